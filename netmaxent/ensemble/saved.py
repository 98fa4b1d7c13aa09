"""What an ensemble gets back from a model file. docs/model-format.md describes the arrays.

Each ensemble has `to_arrays` and `from_saved`. The latter checks everything through, since the compiled
samplers trust what they are given.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent.families.base import Family
from netmaxent.network.allowed import Allowed, CellList
from netmaxent.network.frame import Frame
from netmaxent.network.layout import Layout

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class Saved:
    """A file's arrays, and what its header says of them."""

    arrays: Arrays
    frame: Frame
    family: Family
    covariates: tuple[Hashable, ...]  #: their names
    #: Whether the groups were fitted to their degrees alone. The format has no other mark of a hub's blocks.
    plain_groups: bool
    allowed: Allowed | None

    def indices(self, name: str) -> np.ndarray:
        """An array that must hold whole numbers."""
        return self.arrays[name].astype(np.intp, casting="safe")

    def reals(self, name: str) -> np.ndarray:
        return self.arrays[name].astype(float, copy=False)


def prefixes(layout: Layout) -> tuple[str, ...]:
    """How the names start of the arrays of each side that has its own. The last serves the columns."""
    return ("row",) if layout.symmetric else ("row", "column")


def allowed_to_arrays(allowed: Allowed) -> Arrays:
    """What the file of any kind of model holds of its forbidden pairs and its baseline."""
    name = "forbidden_pair" if allowed.lists_forbidden else "allowed_pair"
    arrays = {name: np.array([allowed.listed.source, allowed.listed.target])}
    if allowed.log_baseline is not None:
        arrays["log_baseline"] = allowed.log_baseline
    return arrays


def allowed_from_arrays(arrays: Arrays, frame: Frame) -> Allowed | None:
    """The inverse of `allowed_to_arrays`."""
    lists_forbidden = "forbidden_pair" in arrays
    if not lists_forbidden and "allowed_pair" not in arrays:
        return None
    pairs = arrays["forbidden_pair" if lists_forbidden else "allowed_pair"].astype(np.intp, casting="safe")
    require(pairs.ndim == 2 and np.all((pairs.T >= 0) & (frame.shape > pairs.T)), "nodes and pairs")
    listed = CellList.of(frame.layout, frame.shape, *pairs.astype(np.int32))
    require(np.array_equal(pairs, [listed.source, listed.target]), "the pairs")
    log_baseline = arrays.get("log_baseline")
    if log_baseline is not None:
        require(not lists_forbidden and log_baseline.shape == (len(listed),), "pairs and baseline")
        require(np.isfinite(log_baseline).all(), "the baseline's values")
        log_baseline = log_baseline.astype(float)
    return Allowed(listed, lists_forbidden, log_baseline)


def require(condition: Any, what: str) -> None:
    """Report damage unless a condition holds."""
    if not condition:
        raise ValueError(f"{what} do not fit together")
