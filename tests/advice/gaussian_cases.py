"""The hints of Gaussian fits, which are followed with those of the other models."""

import numpy as np

from tests.advice.following import Case, File

RANDOM = np.random.default_rng(1)
SIGNED = {"domain": "signed"}
GAUSSIAN = {"law": "gaussian"}


def matrix_file(name, matrix):
    return File(name, lambda path: np.savetxt(path, matrix, delimiter=","))


TABLE = matrix_file("table.csv", RANDOM.normal(size=(8, 9)))
CORRELATIONS = matrix_file("correlations.csv", np.corrcoef(RANDOM.normal(size=(12, 30))))
GAUSSIAN_CASES = [
    Case("fit", TABLE, {**GAUSSIAN, "domain": "binary"}),
    Case("fit", TABLE, {**SIGNED, "law": "poisson"}),
    Case("fit", TABLE, {**SIGNED, "bins": 3, "constraints": "degree+strength"}),
    Case("fit", TABLE, {**GAUSSIAN, "constraints": "out-degree"}),
    Case("fit", TABLE, {**SIGNED, "baseline": matrix_file("baseline.csv", 1 + RANDOM.random((8, 9)))}),
    Case("fit", CORRELATIONS, SIGNED),
    Case("fit_degrees", [1, 2, 2, 1], GAUSSIAN),
]
