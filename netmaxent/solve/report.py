"""How a fit went."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Report:
    """How a fit went.

    Attributes
    ----------
    iterations : int
        Steps of the solver.
    error : float
        The largest relative error of a constraint. With ``bins``, against the binned degrees.
    groups : int
        Sets of nodes that share their multipliers; in bipartite data, on both sides together.
    history : tuple of float
        The error at the start and after each step.
    binning_error : float
        The largest relative change that ``bins`` made to a degree; 0 without bins.
    seconds : float
    """

    iterations: int
    error: float
    groups: int
    history: tuple[float, ...] = field(repr=False)
    binning_error: float
    seconds: float
