"""The hints about missing values, and about reading forbidden pairs and baselines."""

import numpy as np
import pandas as pd

from tests.advice.following import Case, File

SIZE = 7
FLOWS = pd.DataFrame(np.random.default_rng(1).poisson(3.0, (SIZE, SIZE)) * (1 - np.eye(SIZE)))
KM = pd.DataFrame(np.abs(np.subtract.outer(range(SIZE), range(SIZE))) ** 0.5)
IS_GAP = np.zeros((SIZE, SIZE), bool)
IS_GAP[[0, 2], [3, 6]] = True
GAPS = FLOWS.mask(IS_GAP)
ROWS = pd.DataFrame(
    [(i, j, GAPS[j][i], KM[j][i]) for i in range(SIZE) for j in range(SIZE) if i != j],
    columns=["source", "target", "flow", "km"],
)
EMPTY_WEIGHTS = File("empty.csv", ROWS.to_csv(index=False))
FEWER_ROWS = File("fewer.csv", ROWS.dropna().to_csv(index=False))
ANSWERS = File(
    "answers.csv", ROWS[["source", "target"]].assign(tie=(ROWS.flow > 2).astype(int)).to_csv(index=False)
)
GRAVITY = {"weight": "flow", "directed": True, "law": "poisson"}
RING = File("ring.csv", "source,target\n" + "".join(f"{k},{(k + 1) % SIZE}\n" for k in range(SIZE)))
MASK_FILE = File("mask.csv", pd.DataFrame(IS_GAP).to_csv())

GAP_CASES = [
    Case("fit", GAPS.to_numpy()),
    Case("fit", np.ma.masked_invalid(GAPS)),
    Case("fit", File("blank.csv", GAPS.to_csv())),
    Case("rewire", File("na.csv", GAPS.to_csv(na_rep="NA"))),
    Case("fit", EMPTY_WEIGHTS, {"weight": "flow", "directed": True}),
]

ALLOWED_CASES = [
    Case("fit", EMPTY_WEIGHTS, {"directed": True, "forbidden": "missing"}),
    Case("fit", ANSWERS, {"weight": "tie", "directed": True}),
    Case("fit", RING, {"forbidden": "missing"}),
    Case("fit", RING, {"forbidden": "unlisted"}),
    Case("fit_degrees", [1, 1, 1, 1], {"forbidden": "missing"}),
    Case("fit", RING, {"forbidden": pd.DataFrame(IS_GAP)}, in_shell={"forbidden": MASK_FILE}),
    Case(
        "fit",
        FEWER_ROWS,
        GRAVITY | {"covariates": {"km": KM}},
        in_shell={"covariates": File("km.csv", KM.to_csv())},
    ),
    Case("fit", FEWER_ROWS, GRAVITY | {"covariates": {"km": KM.mask(IS_GAP)}}, in_shell={"covariates": "km"}),
    Case(
        "fit",
        File("flows.csv", GAPS.fillna(0).to_csv()),
        {"covariates": {"km": KM.mask(IS_GAP)}},
        choices={"forbidden": MASK_FILE},
        in_shell={"covariates": File("km.csv", KM.mask(IS_GAP).to_csv())},
    ),
]
