"""Pictures of a fit and of a chain."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from netmaxent.io.gate import conform
from netmaxent.models.model import Model, ensemble_of
from netmaxent.network.frame import frame_of
from netmaxent.plot import canvas
from netmaxent.sampling.chains.mixing import Mixing
from netmaxent.solve.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def degrees(model: Model, data: Any = None, *, ax: Axes | None = None) -> Axes:
    """Observed against expected degrees.

    Parameters
    ----------
    model : Model
    data : graph, matrix, Network or path, optional
        Whose degrees are the observed ones, such as a sample. By default those that the model was fitted to.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    netmaxent.fit : Makes the model.
    convergence : How the fit got there.

    Notes
    -----
    The degrees that the model was fitted to lie on the diagonal, and those of a sample scatter around it.
    With weights, the strengths are drawn.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> model = nm.fit(nx.karate_club_graph())
    >>> nm.plot.degrees(model, model.sample(seed=1)).get_xlabel()
    'expected degree'
    """
    canvas.require(model, Model, "fit")
    if data is None:
        return against_expected(model, model.degrees, ax)
    network = conform(data, frame_of(model), allowed=ensemble_of(model).allowed)
    return against_expected(model, network.degrees(), ax)


def against_expected(model: Model, observed: Any, ax: Axes | None) -> Axes:
    """`degrees`, for observed ones in the form that `Model.degrees` has."""
    noun = "strength" if frame_of(model).weighted else "degree"
    expected = model.expected_degrees()
    if model.bipartite:
        names = ["rows", "columns"]
    elif model.directed:
        names = ["out", "in"]
    else:
        names = ["nodes"]
        expected = [expected]
        observed = [observed]
    ax = canvas.axes(ax, str(frame_of(model)), f"expected {noun}", f"observed {noun}")
    canvas.against(ax, list(zip(names, canvas.COLORS, expected, observed, strict=False)))
    return ax


def against_power_law(
    degrees: np.ndarray, asked: np.ndarray, exponent: float, maximum: float | None, ax: Axes
) -> Axes:
    """The share of the nodes that reach each degree, beside the power law from which those ``asked`` came."""
    ax = canvas.axes(ax, "Degrees against their law", "degree d", "share of nodes with at least d")
    values, counts = np.unique(degrees[degrees > 0], return_counts=True)
    ax.loglog(values, np.cumsum(counts[::-1])[::-1] / len(degrees), ".", color=canvas.color(0), label="drawn")
    # The least degree may have only a part of its weight, so the law starts at the next.
    distinct = np.unique(asked)
    start = distinct[:2][-1]
    step = np.diff(distinct[:2]).sum()
    places = np.geomspace(
        start, max(start, min(maximum or np.inf, max(values.max(initial=0), distinct[-1]))), 200
    )
    top = (maximum or np.inf) + max(step, 1e-9) / 2
    beyond = (places - step / 2) ** (1 - exponent) - top ** (1 - exponent)
    ax.loglog(
        places,
        np.mean(asked >= start) * beyond / beyond[0],
        color=canvas.color(1),
        label=f"exponent {exponent:g}",
    )
    ax.set_ylim(0.5 / len(degrees), 2)
    canvas.legend(ax)
    return ax


def convergence(fits: Model | Report | Mapping[Any, Model | Report], *, ax: Axes | None = None) -> Axes:
    """The error of a fit at each step.

    Parameters
    ----------
    fits : Model, its report or that of a `ConvergenceError`, or a dict of them by name
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    netmaxent.fit : Its ``solver``, ``tol`` and ``max_iter`` decide the course.
    degrees : The result of the fit, node by node.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> fits = {name: nm.fit(nx.karate_club_graph(), solver=name) for name in ("newton", "gradient")}
    >>> len(nm.plot.convergence(fits).lines)
    2
    """
    named = fits if isinstance(fits, Mapping) else {"": fits}
    reports: list[Any] = [fit.report if isinstance(fit, Model) else fit for fit in named.values()]
    for report in reports:
        canvas.require(report, Report, "fit")
    ax = canvas.axes(ax, "Convergence of the fit", "step", "largest relative error")
    lines = [
        ax.semilogy(np.maximum(report.history, np.finfo(float).eps), ".-", color=canvas.color(k))[0]
        for k, report in enumerate(reports)
    ]
    ax.locator_params("x", integer=True, min_n_ticks=1)
    if named is fits and lines:  # the space keeps matplotlib from hiding a name that starts with _
        canvas.legend(ax, handles=lines, labels=[f" {canvas.short(name)}" for name in named])
    return ax


def mixing(course: Mixing, *, ax: Axes | None = None) -> Axes:
    """A chain's distance from the data and its acceptance rate, by sweep, from `SwapModel.mixing`.

    Parameters
    ----------
    course : Mixing
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    netmaxent.SwapModel.mixing : Makes ``course``.

    Notes
    -----
    The distance levels off once the chain has left the data behind. A dotted line marks the length of the
    chain of one sample, if that is at most twice the sweeps that are drawn.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> nm.plot.mixing(nm.SwapModel(nx.karate_club_graph()).mixing(seed=1)).get_xlabel()
    'sweep'
    """
    canvas.require(course, Mixing, "SwapModel.mixing")
    ax = canvas.axes(ax, f"Mixing of the {course.method} chain", "sweep", "share")
    ax.plot([0, *course.sweep], [0, *course.distance], color=canvas.color(0), label="distance from the data")
    ax.plot(course.sweep, course.acceptance, color=canvas.color(1), label="attempts accepted")
    if course.length <= 2 * course.sweep[-1]:
        ax.axvline(course.length, color="black", linestyle=":", label=f"a sample: {course.length:,} sweeps")
    ax.set_ylim(-0.02, 1.02)
    ax.locator_params("x", integer=True)
    canvas.legend(ax, frameon=True, edgecolor="none")
    return ax
