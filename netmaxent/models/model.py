"""A fitted model: its cells, its totals, its likelihood and its draws."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import named, real_number, require_memory
from netmaxent._util.threads import free_cores, interruptibly
from netmaxent.ensemble.ensemble import Ensemble, Sampler
from netmaxent.ensemble.moments import MeanAndStd, exact_moments
from netmaxent.errors import InputError, TooLargeError, public, warn
from netmaxent.families.base import Family, Law
from netmaxent.io.gate import conform
from netmaxent.messages import Hint, Text, Without, Worded
from netmaxent.models.null import NullModel
from netmaxent.models.specification import ModelSpecification
from netmaxent.models.storage import ModelRecord, read_model, write_model
from netmaxent.network import export
from netmaxent.network.dyads import MUTUAL
from netmaxent.network.frame import Frame
from netmaxent.network.network import Network
from netmaxent.network.weights import MAX_INTEGER

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

_CHUNK = 2**18
_EDGES_A_THREAD = 100_000
#: Parts with equally many edges do not take equally long, so each thread gets several.
_PARTS_A_THREAD = 6


@public
class Model(NullModel):
    """The maximum-entropy law on networks with given expected degrees. `fit` and its kin make it.

    Nodes are named by their labels: one label (a tuple is one), or lists or arrays that broadcast.
    Values of all nodes come as one array (undirected), ``(out, in)`` or ``(rows, columns)``.

    Attributes
    ----------
    report : Report
        How the fit went.

    See Also
    --------
    fit, fit_degrees, fit_margins, fit_categorical, load : The ways to get one.
    SwapModel : The null model with exact degrees.

    Notes
    -----
    Cells are independent, and the cell (i, j) has the weight w with a chance in proportion to exp(θ w),
    where θ = λ(i) + μ(j) is the sum of two `multipliers`. Richer priors add terms to θ; see `fit`. Under
    reciprocity the independent unit is a pair of nodes, and in a categorical model an attribute of a row.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> model = nm.fit(nx.les_miserables_graph())
    >>> round(model.probability("Valjean", "Javert"), 2)
    0.84
    >>> type(model.sample(seed=1)).__name__
    'Graph'
    """

    def __init__(self, record: ModelRecord) -> None:
        self._record = record
        self._frame = record.frame
        self._ensemble = record.ensemble
        self.report = record.report

    @property
    def degrees(self) -> Any:
        """The degrees or strengths that the model was fitted to."""
        return self._frame.layout.per_side(*(side.copy() for side in self._record.degrees))

    def expected_degrees(self) -> Any:
        """The model's expected degrees; for weights, its expected strengths.

        Returns
        -------
        ndarray or pair of ndarrays
            One for undirected data; else ``(out, in)`` or ``(rows, columns)``.

        See Also
        --------
        degrees : Those that it was fitted to.
        expected_neighbors : The same without weights.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> model.expected_degrees().round(6).tolist()
        [2.0, 2.0, 2.0, 2.0, 2.0]
        """
        return self._frame.layout.per_side(*self._ensemble.node_sums(lambda law: law.mean))

    def expected_neighbors(self) -> Any:
        """The expected number of edges at each node, whatever their weights.

        Returns
        -------
        ndarray or pair of ndarrays
            One for undirected data; else ``(out, in)`` or ``(rows, columns)``.

        See Also
        --------
        expected_degrees : The same with weights.

        Examples
        --------
        >>> import netmaxent as nm
        >>> model = nm.fit_degrees([8] * 5, domain="integer")
        >>> model.expected_neighbors().round(2).tolist()
        [2.67, 2.67, 2.67, 2.67, 2.67]
        """
        return self._frame.layout.per_side(*self._ensemble.node_sums(lambda law: law.probability))

    @property
    def multipliers(self) -> Any:
        """The Lagrange multipliers of the degrees: a cell that is not forced has the sum of its two.

        A node whose cells are all forced has -inf if its degree is 0, and inf otherwise.
        """
        return self._frame.layout.per_side(*self._ensemble.multipliers())

    @property
    def coefficients(self) -> dict[Hashable, float]:
        """The coefficient β of each covariate: a cell's θ gains β times its value. Empty without any."""
        return self._by_covariate("coefficients")

    @property
    def standard_errors(self) -> dict[Hashable, float]:
        """The standard error of each of the `coefficients`, if the cells follow the model's law."""
        return self._by_covariate("standard_errors")

    @property
    def robust_standard_errors(self) -> dict[Hashable, float]:
        """As `standard_errors`, whatever the variances of the cells: the sandwich estimate, HC0.

        Use these for flows, which vary far more than counts do. They still take the cells as independent.
        """
        covariates = self._ensemble.covariates
        if covariates is not None and covariates.robust_standard_errors is None:
            raise InputError(
                "robust standard errors need the data, and this model's file was saved without them by an "
                "earlier release; fit the data again"
            )
        return self._by_covariate("robust_standard_errors")

    def _by_covariate(self, field: str) -> dict[Hashable, float]:
        covariates = self._ensemble.covariates
        if covariates is None:
            return {}
        return dict(zip(covariates.names, getattr(covariates, field).tolist(), strict=True))

    def probability(self, u: Any, v: Any) -> Any:
        """The probability of an edge from ``u`` to ``v``, of any weight.

        Parameters
        ----------
        u, v : label, or list or array of labels
            Two nodes; in bipartite data, a row and a column. Several of each broadcast.

        Returns
        -------
        float or ndarray

        See Also
        --------
        mean, variance, mutual_probability
        edge_pvalues : How surprising each edge of the data is.

        Notes
        -----
        For binary data it is 1 / (1 + exp(-θ)). A loop has the probability 0, unless the model has loops.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> model.probability(0, [0, 1, 2]).round(2).tolist()
        [0.0, 0.5, 0.5]
        """
        return _plain(self._labelled_law(u, v).probability)

    def mutual_probability(self, u: Any, v: Any) -> Any:
        """The probability of edges both ways between ``u`` and ``v``, in directed data.

        Parameters
        ----------
        u, v : label, or list or array of labels
            Two nodes. Several of each broadcast.

        Returns
        -------
        float or ndarray

        See Also
        --------
        probability

        Notes
        -----
        It is the product of the two edges' probabilities, unless the fit had ``constraints="reciprocity"``.

        Examples
        --------
        >>> import netmaxent as nm
        >>> model = nm.fit_degrees([2] * 5, [2] * 5)
        >>> round(model.mutual_probability(0, 1), 2)
        0.25
        """
        if not self.directed:
            raise InputError(f"mutual ties need directed data, and the model is {self._frame.layout.name}")
        i, j = self._positions(u, v)
        groups = self._ensemble.groups[0]
        mutual = self._ensemble.pair_states(groups[i], groups[j])[MUTUAL]
        return _plain(np.where(i == j, 0.0, mutual))

    def mean(self, u: Any, v: Any) -> Any:
        """The expected weight from ``u`` to ``v``. For binary data, that is the `probability`.

        Parameters
        ----------
        u, v : label, or list or array of labels
            Two nodes; in bipartite data, a row and a column. Several of each broadcast.

        Returns
        -------
        float or ndarray

        See Also
        --------
        variance
        mean_matrix, mean_operator : The means of all cells.

        Examples
        --------
        >>> import netmaxent as nm
        >>> model = nm.fit_degrees([8] * 5, domain="integer")
        >>> round(model.mean(0, 1), 2)
        2.0
        """
        return _plain(self._labelled_law(u, v).mean)

    def variance(self, u: Any, v: Any) -> Any:
        """The variance of the weight from ``u`` to ``v``.

        Parameters
        ----------
        u, v : label, or list or array of labels
            Two nodes; in bipartite data, a row and a column. Several of each broadcast.

        Returns
        -------
        float or ndarray

        See Also
        --------
        mean

        Notes
        -----
        A cell of the mean m has the variance m (1 - m) if it is binary, m (1 + m) if geometric, m² if
        exponential, and m if Poisson. Under degree and strength, and under the Gaussian law, the mean alone
        does not fix it.

        Examples
        --------
        >>> import netmaxent as nm
        >>> model = nm.fit_degrees([8] * 5, domain="integer")
        >>> round(model.variance(0, 1), 2)
        6.0
        """
        return _plain(self._labelled_law(u, v).variance)

    def mean_matrix(self) -> np.ndarray:
        """The expected weight of every cell, as a dense array.

        Returns
        -------
        ndarray
            Its rows and columns are in the order of the labels.

        Raises
        ------
        TooLargeError
            If it would not fit in memory.

        See Also
        --------
        mean_operator : The same in linear memory.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> model.mean_matrix()[0].round(2).tolist()
        [0.0, 0.5, 0.5, 0.5, 0.5]
        """
        m, n = self._frame.shape
        require_memory(8.0 * m * n, f"a {m:,} x {n:,} matrix", "use mean_operator() or mean(u, v)")
        result = np.empty((m, n))
        step = max(_CHUNK // max(n, 1), 1)
        for start in range(0, m, step):
            rows = np.arange(start, min(start + step, m))
            result[rows] = self._ensemble.law(rows[:, None], np.arange(n)).mean
        return result

    def mean_operator(self) -> LinearOperator:
        """`mean_matrix` as a SciPy operator that takes memory linear in the nodes.

        Returns
        -------
        scipy.sparse.linalg.LinearOperator

        See Also
        --------
        mean_matrix

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> (model.mean_operator() @ [4, 0, 0, 0, 0]).round(2).tolist()[1:]
        [2.0, 2.0, 2.0, 2.0]
        """
        return self._ensemble.mean_operator()

    def moments(self, statistic: str) -> MeanAndStd:
        """The exact ``mean`` and ``std`` of a count over the model's draws, with no sampling.

        They describe the model. To test the data that it was fitted to, use `significance`.

        Parameters
        ----------
        statistic : {"edges", "weight", "two_paths", "triangles", "triads", "butterflies"}
            All but the first two ignore weights and loops, and only the triads see directions. In bipartite
            data, a two-path joins two rows through a column. The triads give two dicts.

        Returns
        -------
        mean, std : float, or dict for the triads
            As a named tuple.

        Raises
        ------
        TooLargeError
            For a count of subgraphs, if the model has over 5,000 groups of nodes.

        See Also
        --------
        significance

        Notes
        -----
        A count is a polynomial in the independent pairs of nodes. Its variance has all the terms of
        Hoeffding's decomposition, and not those of the first order alone.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> mean, std = nm.fit(nx.karate_club_graph()).moments("triangles")
        >>> round(mean, 2), round(std, 2)
        (52.85, 13.71)
        """
        return exact_moments(self._ensemble, statistic, self._record.specification.takes_bins)

    def entropy(self) -> float:
        """The entropy of the law on networks; for real weights, the differential entropy.

        Returns
        -------
        float
            In nats.

        See Also
        --------
        log_likelihood

        Notes
        -----
        It is -E log P(network). Ten cells with the probability 1/2 have 10 log 2.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> round(model.entropy(), 2)
        6.93
        """
        return self._ensemble.entropy()

    def log_likelihood(self, data: Any) -> float:
        """The log-probability of a network; for real weights, the log of its density.

        Parameters
        ----------
        data : graph, matrix, DataFrame, Network or path
            It is read as the model's own was, and matched by label.

        Returns
        -------
        float
            In nats; -inf if the model cannot draw it.

        See Also
        --------
        aic, bic : To compare models with different numbers of constraints.

        Notes
        -----
        Under the Poisson law a fractional weight w counts with Γ(w + 1) for w!, with a warning.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> round(model.log_likelihood(nx.cycle_graph(5)), 2)
        -6.93
        """
        network = conform(data, self._frame, any_loops=True, allowed=self._ensemble.allowed)
        if self._ensemble.family.discrete and network.weight is not None and np.any(network.weight % 1):
            warn(
                "fractional weights are not counts, so this is a pseudo-likelihood that depends on their unit"
            )
        return self._ensemble.log_likelihood(network.source, network.target, network.weight)

    def aic(self, data: Any) -> float:
        """Akaike's information criterion. Lower is better.

        Parameters
        ----------
        data : graph, matrix, DataFrame, Network or path
            It is read as the model's own was, and matched by label.

        Returns
        -------
        float

        See Also
        --------
        bic, log_likelihood

        Notes
        -----
        It is 2 k - 2 log L, where k counts the independent constraints and L is the likelihood.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> round(model.aic(nx.cycle_graph(5)), 2)
        23.86
        """
        return 2 * self._free_parameters() - 2 * self.log_likelihood(data)

    def bic(self, data: Any) -> float:
        """The Bayesian information criterion. Lower is better.

        Parameters
        ----------
        data : graph, matrix, DataFrame, Network or path
            It is read as the model's own was, and matched by label.

        Returns
        -------
        float

        See Also
        --------
        aic, log_likelihood

        Notes
        -----
        It is k log N - 2 log L, with k and L as in `aic`. N counts the cells, or a categorical model's
        rows.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> round(model.bic(nx.cycle_graph(5)), 2)
        25.38
        """
        penalty = self._free_parameters() * np.log(max(self._ensemble.observations, 1))
        return float(penalty - 2 * self.log_likelihood(data))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, with its labels and node attributes, to a file that `load` opens.

        Parameters
        ----------
        path : str or path
            By custom it ends in ``.nmx``. A file that is there is replaced.

        See Also
        --------
        load

        Notes
        -----
        The file is a zip archive of JSON and NumPy arrays, with no pickle. It is written whole or not at all.

        Examples
        --------
        >>> import netmaxent as nm, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     nm.fit_degrees([2] * 5).save(f"{folder}/ring.nmx")
        """
        write_model(self._record, path)

    def sample(self, *, seed: Any = None, output: str | None = None, min_weight: float | None = None) -> Any:
        """One exact draw: the first of `samples` with this seed.

        Parameters
        ----------
        seed : int, Generator, SeedSequence, RandomState or random.Random, optional
            By default the draws differ from call to call.
        output : {"networkx", "igraph", "scipy", "numpy", "pandas", "network"}, optional
            By default the input's type, with its node attributes; a `Network` for files and sequences.
        min_weight : float, optional
            Keep only the cells whose weight is above this. With real weights every cell is positive,
            so this is the way to a sparse draw.

        Returns
        -------
        graph, matrix, table or Network

        Raises
        ------
        TooLargeError
            If it would not fit in memory.

        See Also
        --------
        samples, sample_dask

        Notes
        -----
        It takes time linear in its nodes and edges. With covariates or Gaussian cells, it visits every cell.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> model.sample(seed=1).number_of_nodes()
        5
        """
        return next(self.samples(1, seed=seed, output=output, min_weight=min_weight))

    def samples(
        self, count: int, *, seed: Any = None, output: str | None = None, min_weight: float | None = None
    ) -> Iterator[Any]:
        """Independent draws, made one at a time. Draw k depends on the seed and k alone.

        Parameters
        ----------
        count : int
        seed, output, min_weight : optional
            As in `sample`.

        Returns
        -------
        iterator
            Of graphs, matrices, tables or `Network` objects.

        See Also
        --------
        sample
        significance : Tests a statistic against many draws.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> [draw.shape for draw in model.samples(2, seed=1, output="numpy")]
        [(5, 5), (5, 5)]
        """
        draws = draws_of(self, min_weight)
        way_out: Text = Worded(python="draw it in parts with sample_dask()", shell="use a smaller network")
        is_dense = export.OUTPUTS[export.resolve(self._frame, output)].cell_bytes > 0
        if draws.family.weighted and not is_dense:
            way_out = "keep only heavy edges with " + Hint(min_weight=...) + ", or " + way_out
        return self._stream(partial(draws.network, way_out=way_out), count, seed, output)

    def sample_dask(
        self, *, seed: Any = None, partitions: int | None = None, min_weight: float | None = None
    ) -> Any:
        """The draw of `sample` in parts, for a network that one process cannot hold. It needs Dask.

        Parameters
        ----------
        seed, min_weight : optional
            As in `sample`.
        partitions : int, optional
            The number of parts, which does not change the draw. By default it grows with the edges.

        Returns
        -------
        dask.dataframe.DataFrame
            A lazy table of ``source``, ``target`` and any ``weight``.

        See Also
        --------
        sample

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.fit(nx.cycle_graph(5))
        >>> len(model.sample_dask(seed=1, partitions=2)) == model.sample(seed=1).size()
        True
        """
        from netmaxent.sampling.dask import sample_dask

        draws = draws_of(self, min_weight)
        state = seeds.state(seeds.root(seed), 0)
        return sample_dask(draws.frame, draws.family, draws.sampler, state, partitions)

    def __repr__(self) -> str:
        report = self.report
        specification = self._record.specification
        noun = "group" if report.groups == 1 else "groups"
        parts = [f"{self._frame} in {report.groups:,} {noun}"]
        if specification.law is not None:
            parts.append(f"{specification.law} law")
        if specification.words:
            parts.append(f"given {specification.words}")
        parts.append(f"relative error {report.error:.1e} after {report.iterations} steps")
        if report.binning_error:
            parts[-1] += f", binned within {report.binning_error:.2g}"
        return f"<Model: {'; '.join(parts)}>"

    def _draw(self, root: int, index: int, output: str = "network") -> Network:
        return draws_of(self).network(root, index, output)

    def _prepared_edges(self) -> float:
        return draws_of(self).sampler.expected_edges

    @cached_property
    def _frame_of_draws(self) -> Frame:
        """A law of counts may be fitted to real weights, and still draws counts."""
        family = self._ensemble.family
        if family.domain == self._frame.domain:
            return self._frame
        if self._record.degrees[0].sum() >= MAX_INTEGER:
            raise TooLargeError(
                "drawn counts must add up to less than 2**53; fit the weights in a larger unit"
            )
        return replace(self._frame, domain=family.domain)

    def _free_parameters(self) -> int:
        return self._ensemble.free_parameters(self._record.specification.beyond_degrees(self._frame.shape))

    def _labelled_law(self, u: Any, v: Any) -> Law:
        return self._ensemble.law(*self._positions(u, v))

    def _positions(self, u: Any, v: Any) -> tuple[np.ndarray, np.ndarray]:
        frame = self._frame
        i = frame.rows.locate(u, frame.side_names[0])
        j = frame.columns.locate(v, frame.side_names[1])
        try:
            size = np.prod(np.broadcast_shapes(i.shape, j.shape), dtype=float)
        except ValueError:
            raise InputError(f"labels in the shapes {i.shape} and {j.shape} do not broadcast") from None
        require_memory(64 * size, f"looking up {size:,.0f} cells", "ask for fewer at a time")
        return i, j


@public
def load(path: str | os.PathLike[str]) -> Model:
    """Open a file that `Model.save` wrote. It gives the same probabilities, and the same draws for a seed.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Model

    Raises
    ------
    InputError
        If the file is not a model, is damaged, or comes from a newer release.

    See Also
    --------
    Model.save

    Notes
    -----
    It opens the files of every earlier release. It checks a file through, and runs no code from it.

    Examples
    --------
    >>> import netmaxent as nm, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nm.fit_degrees({"a": 1, "b": 1}).save(f"{folder}/pair.nmx")
    ...     nm.load(f"{folder}/pair.nmx").probability("a", "b")
    1.0
    """
    return Model(read_model(path))


@dataclass(frozen=True)
class Draws:
    """A model's sampler, with the frame and the family of what it draws."""

    frame: Frame
    family: Family
    sampler: Sampler

    def network(
        self, root: int, index: int, output: str = "network", way_out: Text = "use a smaller network"
    ) -> Network:
        """Draw number ``index`` of the stream ``root``, refusing first if ``output`` cannot hold it."""
        export.require_room(self.frame, output, self.sampler.expected_edges, way_out)
        state = seeds.state(root, index)
        parts = int(self.sampler.expected_edges // _EDGES_A_THREAD)
        if parts < 2 or free_cores() < 2:
            return Network(self.frame, *self.sampler.draw(state))
        threads = free_cores()
        return interruptibly(self._in_parts, state, min(parts, _PARTS_A_THREAD * threads), threads)

    def _in_parts(self, state: np.ndarray, parts: int, threads: int) -> Network:
        """The draw of this state, in parts that some threads take in turn."""
        with ThreadPoolExecutor(threads) as pool:
            drawn = list(pool.map(lambda part: self.sampler.draw(state, part, parts), range(parts)))
        sources, targets, weights = zip(*drawn, strict=True)
        weight = np.concatenate(weights) if self.family.weighted else None
        return Network(self.frame, np.concatenate(sources), np.concatenate(targets), weight)


def draws_of(model: Model, min_weight: float | None = None) -> Draws:
    """The draws of a model, or of its cells above ``min_weight``."""
    ensemble = model._ensemble
    frame = model._frame_of_draws
    if min_weight is None:
        sampler = ensemble.sampler
    elif not ensemble.family.weighted:
        raise InputError(
            named("min_weight")
            + " needs a model with weights, and this one is binary; leave out "
            + Without(min_weight=min_weight)
        )
    elif real_number("min_weight", min_weight) < 0:
        raise InputError(named("min_weight") + f" must not be negative, but is {min_weight!r}")
    else:
        sampler = ensemble.sampler_above(float(min_weight))
    return Draws(frame, ensemble.family, sampler)


def specification_of(model: Model) -> ModelSpecification:
    """What kind of model it is."""
    return model._record.specification


def ensemble_of(model: Model) -> Ensemble:
    """The model on positions. A function, so that it stays out of the public interface."""
    return model._ensemble


def null_in_words(model: Model) -> str:
    """The model as a null hypothesis: its law, and what it knows beyond the degrees."""
    family = model._ensemble.family
    specification = specification_of(model)
    if specification.one_sided:
        return f"maximum entropy with expected {specification.words} ({family.name} law)"
    sums = "strengths" if family.weighted else "degrees"
    if family.signed:
        sums = "sums and sums of squares"
    given = f", given {specification.words}" if specification.words else ""
    return f"maximum entropy with expected {sums} ({family.name} law){given}"


def _plain(values: np.ndarray) -> Any:
    return values if np.ndim(values) else float(values)
