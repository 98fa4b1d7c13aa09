"""The plain data behind a model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from netmaxent.models.parameters import Parameters
from netmaxent.models.report import Report
from netmaxent.network.frame import Frame


@dataclass(frozen=True)
class Knowledge:
    """What a model was told beyond the degrees."""

    words: str = ""
    constraints: int = 0  #: independent ones on blocks, for each statistic


@dataclass(frozen=True)
class Fitted:
    """All that a fit produces and a model file holds. Pairs are for rows and columns."""

    frame: Frame
    degrees: tuple[np.ndarray, np.ndarray]
    parameters: Parameters
    groups: tuple[np.ndarray, np.ndarray]
    report: Report
    knowledge: Knowledge = Knowledge()
