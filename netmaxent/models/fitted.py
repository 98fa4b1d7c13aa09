"""The plain data behind a model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from netmaxent.ensemble.parameters import Parameters
from netmaxent.network.frame import Frame
from netmaxent.solve.priors import Knowledge
from netmaxent.solve.report import Report


@dataclass(frozen=True)
class Fitted:
    """All that a fit produces and a model file holds. Pairs are for rows and columns."""

    frame: Frame
    degrees: tuple[np.ndarray, np.ndarray]
    parameters: Parameters
    groups: tuple[np.ndarray, np.ndarray]
    report: Report
    knowledge: Knowledge = Knowledge()
