"""A fitted model: its cells, its totals, its likelihood and its draws."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import real_number, require_memory
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.ensemble.sums.streamed import grid_of
from netmaxent.errors import InputError
from netmaxent.families.cells import Cells
from netmaxent.io.gate import conform
from netmaxent.models.fitted import Fitted
from netmaxent.models.null import NullModel
from netmaxent.models.storage import write_model
from netmaxent.network import export
from netmaxent.network.network import Network
from netmaxent.sampling.plan import Plan, plan_draws

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

_CHUNK = 2**18


class Model(NullModel):
    """The maximum-entropy law on networks with given expected degrees. `fit` and its kin make it.

    Nodes are named by their labels: one label (a tuple is one), or lists or arrays that broadcast.
    Values of all nodes come as one array (undirected), ``(out, in)`` or ``(rows, columns)``.

    Attributes
    ----------
    report : Report
        How the fit went.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> model = nm.fit(nx.les_miserables_graph())
    >>> round(model.probability("Valjean", "Javert"), 2)
    0.84
    >>> type(model.sample(seed=1)).__name__
    'Graph'
    """

    def __init__(self, fitted: Fitted) -> None:
        self._fitted, self.report = fitted, fitted.report
        self._frame, self._parameters, self._groups = fitted.frame, fitted.parameters, fitted.groups
        self._ensemble = Ensemble(fitted.parameters, fitted.groups)

    @property
    def degrees(self) -> Any:
        """The degrees or strengths that the model was fitted to."""
        return self._frame.layout.per_side(*(side.copy() for side in self._fitted.degrees))

    def expected_degrees(self) -> Any:
        """The model's expected degrees; for weights, its expected strengths."""
        return self._per_node(*self._group_sums(lambda cells: cells.mean))

    def expected_neighbors(self) -> Any:
        """The expected number of edges at each node, whatever their weights."""
        return self._per_node(*self._group_sums(lambda cells: cells.probability))

    @property
    def multipliers(self) -> Any:
        """The Lagrange multipliers of the degrees: a cell that is not forced has the sum of its two.

        A node whose cells are all forced has -inf if its degree is 0, and inf otherwise.
        """
        parameters = self._parameters
        free = self._group_sums(
            lambda c: np.isfinite(c.log_present + c.log_absent if c.domain == "binary" else c.theta)
        )
        means = self._group_sums(lambda cells: cells.mean)
        result = []
        for side, count, mean in zip((parameters.rows, parameters.columns), free, means, strict=True):
            value = side.value[-1]
            if parameters.block_value[0].size > 1 and not self._fitted.knowledge.words:  # the hub's form
                value = value + parameters.block_value[-1, 0, 0] * (0.5 - side.kind)
            result.append(np.where(count > 0.5, value, np.where(mean > 0, np.inf, -np.inf)))
        return self._per_node(*result)

    def probability(self, u: Any, v: Any) -> Any:
        """The probability of an edge from ``u`` to ``v``: a float, or an array for several."""
        return _plain(self._labelled_cells(u, v).probability)

    def mean(self, u: Any, v: Any) -> Any:
        """The expected weight from ``u`` to ``v``."""
        return _plain(self._labelled_cells(u, v).mean)

    def variance(self, u: Any, v: Any) -> Any:
        """The variance of the weight from ``u`` to ``v``."""
        return _plain(self._labelled_cells(u, v).variance)

    def mean_matrix(self) -> np.ndarray:
        """The expected weight of every cell, as a dense array in the order of the labels."""
        m, n = self._frame.shape
        require_memory(8.0 * m * n, f"a {m:,} x {n:,} matrix", "use mean_operator() or mean(u, v)")
        result, step = np.empty((m, n)), max(_CHUNK // max(n, 1), 1)
        for start in range(0, m, step):
            rows = np.arange(start, min(start + step, m))
            result[rows] = self._cells(rows[:, None], np.arange(n)).mean
        return result

    def mean_operator(self) -> LinearOperator:
        """`mean_matrix` as a SciPy operator that takes memory linear in the nodes."""
        from netmaxent.ensemble.operator import MeanOperator

        return MeanOperator(self._parameters, self._groups)

    def entropy(self) -> float:
        """The entropy in nats; for real weights, the differential entropy."""
        return self._total(Cells.entropy)

    def log_likelihood(self, data: Any) -> float:
        """The log-probability of the data in nats (a log-density for real weights); -inf if impossible.

        The data is read as the model's own was, and matched by label.
        """
        network = conform(data, self._frame, any_loops=True)
        cells = self._cells(network.source, network.target)
        certain = np.isneginf(self._log_zero(cells))
        if certain.sum() < round(self._total(lambda c: np.isneginf(self._log_zero(c)))):
            return -np.inf
        present = cells.log_pmf(1 if network.weight is None else network.weight)
        empty = self._total(lambda c: np.nan_to_num(self._log_zero(c), neginf=0))
        return float(present.sum() + empty - self._log_zero(cells)[~certain].sum())

    def aic(self, data: Any) -> float:
        """Akaike's criterion, 2k - 2 log L, where k counts the independent constraints. Lower is better."""
        return 2 * self._free_parameters() - 2 * self.log_likelihood(data)

    def bic(self, data: Any) -> float:
        """The Bayesian criterion, k log N - 2 log L, where N counts the cells (if categorical, the rows)."""
        penalty = self._free_parameters() * np.log(max(self._observations(), 1))
        return float(penalty - 2 * self.log_likelihood(data))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model with its labels and node attributes to a versioned file that `load` opens."""
        write_model(self._fitted, path)

    def _observations(self) -> int:
        return self._frame.layout.cells(*self._frame.shape)

    def _free_parameters(self) -> int:
        m, n = self._frame.shape
        degrees = m if self._frame.layout.symmetric else max(m + n - 1, 0)
        each = min(degrees + self._fitted.knowledge.constraints, self._observations())
        return each * len(self._parameters.law.parts)

    def _log_zero(self, cells: Cells) -> np.ndarray:
        """The log-likelihood of the weight 0. The exponential law has a density there, not a mass."""
        if self._parameters.law.parts[0].domain == "real":
            return np.where(cells.theta > -np.inf, np.log(-cells.theta), 0)
        return cells.log_absent

    def sample(self, *, seed: Any = None, output: str | None = None, min_weight: float | None = None) -> Any:
        """One exact draw, in time linear in its nodes and edges: the first of `samples` with this seed.

        Parameters
        ----------
        seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        output : {"networkx", "igraph", "scipy", "numpy", "pandas", "network"}, optional
            By default the input's type, with its node attributes; a `Network` for files and sequences.
        min_weight : float, optional
            Keep only the cells whose weight is above this. With real weights every cell is positive,
            so this is the way to a sparse draw.
        """
        return next(self.samples(1, seed=seed, output=output, min_weight=min_weight))

    def samples(
        self, count: int, *, seed: Any = None, output: str | None = None, min_weight: float | None = None
    ) -> Iterator[Any]:
        """A lazy iterator over independent draws, as in `sample`. Draw k depends on the seed and k alone."""
        return self._stream(partial(self._drawn, self._plan(min_weight)), count, seed, output)

    def sample_dask(
        self, *, seed: Any = None, partitions: int | None = None, min_weight: float | None = None
    ) -> Any:
        """The draw of `sample` as a lazy Dask DataFrame of ``source``, ``target`` and any ``weight``."""
        from netmaxent.sampling.dask import sample_dask

        return sample_dask(self._frame, self._plan(min_weight), seeds.state(seeds.root(seed), 0), partitions)

    def __repr__(self) -> str:
        report = self.report
        binned = f", binned within {report.binning_error:.2g}" if report.binning_error else ""
        knowledge = f"given {self._fitted.knowledge.words}; " if self._fitted.knowledge.words else ""
        return (
            f"<Model: {self._frame} in {report.groups:,} group{'s' * (report.groups != 1)}; {knowledge}"
            f"relative error {report.error:.1e} after {report.iterations} steps{binned}>"
        )

    def _draw(self, root: int, index: int, output: str = "network") -> Network:
        return self._drawn(self._whole_plan, root, index, output)

    def _drawn(self, plan: Plan, root: int, index: int, output: str) -> Network:
        advice = "draw it in parts with sample_dask()"
        if self.domain != "binary":
            advice = f"keep only heavy edges with min_weight=, {advice}"
        export.require_room(self._frame, output, plan.expected_edges, advice)
        return Network(self._frame, *plan.draw(seeds.state(root, index)))

    def _plan(self, min_weight: float | None = None) -> Plan:
        if min_weight is None:
            return self._whole_plan
        if self.domain == "binary":
            raise InputError("min_weight needs a model with weights, and this one is binary")
        if real_number("min_weight", min_weight) < 0:
            raise InputError(f"min_weight must not be negative, but is {min_weight!r}")
        return self._new_plan(float(min_weight))

    @cached_property
    def _whole_plan(self) -> Plan:
        return self._new_plan(0.0)

    def _new_plan(self, min_weight: float) -> Plan:
        least = np.floor(min_weight) + 1 if self.domain != "real" else max(min_weight, 5e-324)
        edges, _ = self._group_sums(lambda cells: np.exp(cells.log_sf(least)))
        return plan_draws(self._parameters, self._groups, edges, min_weight)

    def _labelled_cells(self, u: Any, v: Any) -> Cells:
        frame = self._frame
        i, j = frame.rows.locate(u, frame.side_names[0]), frame.columns.locate(v, frame.side_names[1])
        try:
            size = np.prod(np.broadcast_shapes(i.shape, j.shape), dtype=float)
        except ValueError:
            raise InputError(f"labels in the shapes {i.shape} and {j.shape} do not broadcast") from None
        require_memory(64 * size, f"looking up {size:,.0f} cells", "ask for fewer at a time")
        return self._cells(i, j)

    def _cells(self, i: Any, j: Any) -> Cells:
        """The cells at broadcasting positions."""
        return self._ensemble.law(i, j)

    def _group_cells(self, g: Any, h: Any) -> Cells:
        """The cells between two different nodes of these groups; absent where there are no such two."""
        g, h = np.broadcast_arrays(g, h)
        theta = self._parameters.natural(g, h)
        if self._frame.layout.hollow:
            np.copyto(theta, -np.inf, where=(g == h) & (self._parameters.rows.count[g] == 1))
        return self._parameters.law.cells(theta)

    def _group_sums(self, function: Callable[[Cells], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """A function's sum over the cells of one node, for each row group and each column group."""
        rows, columns = self._parameters.rows, self._parameters.columns
        sums = grid_of(self._parameters).sums(function)
        first = sums.margin(0) / rows.count
        return first, first if rows is columns else sums.margin(1) / columns.count

    def _per_node(self, rows: np.ndarray, columns: np.ndarray) -> Any:
        return self._frame.layout.per_side(rows[self._groups[0]], columns[self._groups[1]])

    def _total(self, function: Callable[[Cells], np.ndarray]) -> float:
        total = grid_of(self._parameters).sums(function).total()
        return total / 2 if self._frame.layout.symmetric else total


def ensemble_of(model: Model) -> Ensemble:
    """The model on positions. A function, so that it stays out of the public interface."""
    return model._ensemble


def null_in_words(model: Model) -> str:
    """The model as a null hypothesis: its law, and what it knows beyond the degrees."""
    family, known = model._ensemble.family, model._fitted.knowledge.words
    sums = "degrees" if model.domain == "binary" else "strengths"
    return f"maximum entropy with expected {sums} ({family.name} law)" + (known and f", given {known}")


def _plain(values: np.ndarray) -> Any:
    return values if np.ndim(values) else float(values)
