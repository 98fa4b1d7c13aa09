"""The null model with exact degrees."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterator
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import true_or_false, whole_number
from netmaxent.errors import TooLargeError, public
from netmaxent.messages import Hint, Option, Text
from netmaxent.models.allowed import network_and_allowed
from netmaxent.models.model import Model, specification_of
from netmaxent.models.null import NullModel
from netmaxent.models.sequences import Sequences, read_degrees, read_margins, whole_and_feasible
from netmaxent.models.swap_chains import ChainOptions, chain_for, data_for
from netmaxent.models.swap_masks import check_movement
from netmaxent.network import export
from netmaxent.network.allowed import Allowed
from netmaxent.network.frame import frame_of
from netmaxent.network.loops import loops_in_words, split_loops, warn_of_full_diagonal, with_loops
from netmaxent.network.network import Network
from netmaxent.network.records import Options
from netmaxent.sampling.chains.departure import Yardstick
from netmaxent.sampling.chains.length import pilot_length, sparse_length
from netmaxent.sampling.chains.mask import without_diagonal
from netmaxent.sampling.chains.mixing import Mixing, trace
from netmaxent.sampling.chains.realisation import realised

_MAX_SWEEPS = 10**9
_MAX_ATTEMPTS = 10**12
#: Along one chain, so many samples are taken in the sweeps of a burn-in.
_SAMPLES_PER_LENGTH = 10


@public
class SwapModel(NullModel):
    """The uniform law on all networks with exactly the data's degrees, sampled by Markov chains.

    Every sample is the end of its own chain, which starts at the data.

    Parameters
    ----------
    data : networkx or igraph graph, SciPy sparse matrix, 2-D array, DataFrame, Network or path
    weight, domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    method : {"swap", "curveball"}, optional
        By default the faster that applies. Curveball's trades apply neither to undirected graphs with
        self-loops nor to ``keep="strength"``.
    sweeps : int, optional
        The length of each chain: attempts per edge, or rounds of trades or of δ-swaps. By default a pilot
        run fixes it when it is first needed.
    keep : {"strength", "degree+strength", "topology+strength", "degree", "topology", "rank"}, optional
        What samples of weighted data have in common with it.

        - ``"strength"``, the default: the strengths. Samples are usually far denser than the data.
        - ``"degree+strength"``: the degrees, the list of weights, and nearly the strengths. `significance`
          tests weights against this.
        - ``"topology+strength"``: the same, on the data's own edges.
        - ``"degree"``: the degrees and the list of weights.
        - ``"topology"``: the edges and the list of weights.
        - ``"rank"``, with ``covariates``: the degrees, and the list of weights in the order of the first
          covariate. The k-th shortest edge has the weight of the data's k-th shortest.

        With ``domain="signed"`` the default is ``"degree+strength"``, and ``"strength"`` and ``"rank"`` do
        not apply. Each node keeps its positive and its negative degree, except under ``"topology"``.
    weight_ratio : float, optional
        For the two that keep strengths nearly, of which it implies the first: the most by which two weights
        of one class may differ, as a factor. With 1, each node keeps its own weights, and so its exact
        strength. A wider one lets more edges move. By default it is chosen from the data.
    law : {"poisson"}, optional
        Uniform on the matchings of stubs, in place of the networks: the Poisson model given its strengths.
        Weights must be whole, and samples hold counts.
    constraints : {"reciprocity", "out-degree", "in-degree", "degree+strength"}, optional
        Keep each node's one-way out, one-way in and mutual ties; or the sums of one side alone, which in
        bipartite data are those of the rows or of the columns. The last is the ``keep`` of that name.
    blocks : optional
        Keep the number of edges between each pair of blocks too. They are given as in `fit`. With
        ``keep="degree+strength"``, that number is kept in each class of weights.
    covariates : dict of matrices, optional
        Weigh each network by exp(β · x), summed over its edges, for the coefficients that `fit` finds.
    connected : bool
        Only the connected networks; if directed, weakly. The data must be one.
    forbidden : pairs, graph, boolean matrix or "missing", optional
        Only the networks with no edge in these pairs. They are given as in `fit`.
    baseline : matrix or graph, optional
        Weigh each network by the product of its cells over the edges, or under ``law="poisson"`` over the
        units of weight. Its zeros are forbidden. With ``keep="strength"`` it must be 0 or 1.

    See Also
    --------
    rewire : One sample.
    fit : The model with expected degrees, which has probabilities of edges.

    Notes
    -----
    A swap turns the edges a-b and c-d into a-d and c-b. A Curveball trade deals anew the neighbours that two
    nodes do not share. A δ-swap moves weight around a rectangle of four cells, which keeps the strengths.
    Where few pairs are allowed, edges or weight move around alternating cycles of any length.

    ``keep="degree+strength"`` cuts the weights into classes of equal width in log w, and samples uniformly
    the networks in which each node has the data's number of edges in each class. Every model of the form
    P(w_ij = w) ∝ h(w) f_i(w) f_j(w) is uniform given those numbers, so this is the exact test of the
    geometric, exponential, Poisson and degree-and-strength models where a class holds one value, and nearly
    so where it is narrow. From 30 edges on, samples also keep how often active nodes join each other.

    References
    ----------
    B. K. Fosdick, D. B. Larremore, J. Nishimura and J. Ugander (2018), Configuring random graph models with
    fixed degree sequences, SIAM Review 60, 315-355.

    T. De Bie (2010), Maximum entropy models and subjective interestingness: an application to tiles in
    binary databases. It defines the δ-swap.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.karate_club_graph()
    >>> model = nm.SwapModel(G)
    >>> all(dict(H.degree) == dict(G.degree) for H in model.samples(3, seed=1))
    True
    """

    def __init__(
        self,
        data: Any,
        *,
        weight: Hashable | None = None,
        domain: str | None = None,
        directed: bool | None = None,
        bipartite: Any = None,
        self_loops: bool | None = None,
        method: str | None = None,
        sweeps: int | None = None,
        keep: str | None = None,
        weight_ratio: float | None = None,
        law: str | None = None,
        constraints: str | None = None,
        blocks: Any = None,
        covariates: Any = None,
        connected: bool = False,
        forbidden: Any = None,
        baseline: Any = None,
    ) -> None:
        options = ChainOptions(
            method, keep, law, constraints, blocks, covariates, connected, weight_ratio, forbidden, baseline
        )
        reading = Options(weight, domain, directed, bipartite, self_loops)
        self._data, self._allowed = network_and_allowed(data, forbidden, baseline, reading)
        warn_of_full_diagonal(self._data)
        self._sweeps = None if sweeps is None else _checked_sweeps(sweeps, 0, self._data)
        self._law = law
        self._data = data_for(self._data, options)
        self._frame = frame_of(self._data)
        self._chain = chain_for(self._data, options, self._allowed)
        if self._allowed is not None:
            check_movement(self._chain, self._data, self._allowed, has_length=sweeps is not None)
        self._loops: Network | None = None  # those that the chain does not see

    @classmethod
    def from_degrees(
        cls,
        degrees: Any,
        in_degrees: Any = None,
        *,
        nodes: Any = None,
        self_loops: bool = False,
        connected: bool = False,
    ) -> SwapModel:
        """The uniform law on the graphs with exactly these degrees. Samples are `Network` objects.

        Parameters
        ----------
        degrees, in_degrees, nodes, self_loops
            As in `fit_degrees`, but the degrees must be whole. An undirected loop counts twice.
        connected : bool
            Only the connected graphs; if directed, weakly.

        Returns
        -------
        SwapModel

        Raises
        ------
        InfeasibleError
            If no graph has these degrees.

        See Also
        --------
        from_margins
        fit_degrees : The model with these expected degrees.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> ring = nm.SwapModel.from_degrees([2] * 9, connected=True).sample(seed=1, output="networkx")
        >>> nx.is_isomorphic(ring, nx.cycle_graph(9))
        True
        """
        connected = true_or_false("connected", connected)
        return cls._of_sequences(read_degrees(degrees, in_degrees, nodes, self_loops, "binary"), connected)

    @classmethod
    def from_margins(
        cls, row_sums: Any, column_sums: Any, *, rows: Any = None, columns: Any = None
    ) -> SwapModel:
        """The uniform law on the binary tables with exactly these sums.

        Parameters
        ----------
        row_sums, column_sums, rows, columns
            As in `fit_margins`, but the sums must be whole.

        Returns
        -------
        SwapModel
            Its samples are `Network` objects by default.

        Raises
        ------
        InfeasibleError
            If no binary table has these sums.

        See Also
        --------
        from_degrees
        fit_margins : The model with these expected sums.

        Examples
        --------
        >>> import netmaxent as nm
        >>> nm.SwapModel.from_margins([2, 1], [2, 1, 0]).sample(output="numpy").tolist()
        [[1, 1, 0], [1, 0, 0]]
        """
        return cls._of_sequences(read_margins(row_sums, column_sums, rows, columns, "binary"), False)

    @classmethod
    def _of_sequences(cls, sequences: Sequences, connected: bool) -> SwapModel:
        start = realised(sequences.frame, *whole_and_feasible(sequences), connected)
        sweeps = None if connected else sparse_length(start)
        return cls(start, connected=connected, sweeps=sweeps, method=None if sweeps is None else "swap")

    @property
    def method(self) -> str:
        """The moves that the chains make: "swap" or "curveball"."""
        return self._chain.method

    @property
    def keep(self) -> str:
        """What every sample has in common with the data, as the option of this name says it."""
        return self._chain.keep

    @property
    def weight_ratio(self) -> float | None:
        """The most by which two weights of one class differ, as a factor; ``None`` without classes."""
        return self._chain.weight_ratio

    @property
    def sweeps(self) -> int:
        """The length of each chain. If none was given, the first use runs the pilot."""
        if self._sweeps is None:
            self._sweeps = pilot_length(self._chain)
        return self._sweeps

    def mixing(self, *, sweeps: int | None = None, seed: Any = None) -> Mixing:
        """Run one chain, and show by sweep its distance from the data and its acceptance rate.

        Parameters
        ----------
        sweeps : int, optional
            By default as many as a sample takes.
        seed : int, Generator, SeedSequence, RandomState or random.Random, optional

        Returns
        -------
        Mixing
            It has the arrays ``distance`` and ``acceptance``, and prints as a table.

        See Also
        --------
        sweeps

        Notes
        -----
        A chain is too short if its distance is still rising at the end.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> mixing = nm.SwapModel(nx.cycle_graph(500)).mixing(sweeps=20, seed=1)
        >>> bool(mixing.distance[0] < 0.9 < mixing.distance[-1])
        True
        """
        state = seeds.state(seeds.root(seed))
        sweeps = max(self.sweeps, 1) if sweeps is None else _checked_sweeps(sweeps, 1, self._data)
        return trace(self._chain, sweeps, self.sweeps, state)

    def _draw(self, root: int, index: int, output: str = "network") -> Network:
        return next(self._walk(root, index, output, self.sweeps, self.sweeps))

    def _prepared_edges(self) -> float:
        return self._chain.edges if self.sweeps else len(self._data.source)

    def _walk(self, root: int, index: int, output: str, burn_in: int, spacing: int) -> Iterator[Network]:
        """Endless samples along chain number ``index``. None shares memory with the model or the chain."""
        chain = self._chain
        state = seeds.state(root, index)
        way_out: Text = "use a smaller network"
        if self.keep == "strength" and self._law is None:
            way_out = "use " + Hint(keep="degree")
        export.require_room(self._frame, output, chain.edges, way_out)
        network = chain.start
        for sweeps in itertools.chain([burn_in], itertools.repeat(spacing)):
            sample = self._data
            if sweeps or chain.rigid:
                network = chain.run(network, sweeps, state)
                sample = with_loops(chain.finish(network, state), self._loops)
            weight = None if sample.weight is None else sample.weight.copy()
            yield Network(self._frame, sample.source.copy(), sample.target.copy(), weight)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_sweeps": self.sweeps}  # so that worker processes do not repeat the pilot

    def __repr__(self) -> str:
        length = "sweeps to be fixed by a pilot run" if self._sweeps is None else f"{self._sweeps:,} sweeps"
        return f"<SwapModel: {self._frame}; {swap_words(self)}; {self.method}, {length}>"


def with_loops_in_place(data: Network, **options: Any) -> SwapModel:
    """A `SwapModel` of the edges that are no loops. Its samples have the data's loops too."""
    forbidden = options.pop("forbidden", None)
    baseline = options.pop("baseline", None)
    reading = Options(domain=options.pop("domain", None))
    data, allowed = network_and_allowed(data, forbidden, baseline, reading)
    others, loops = split_loops(data)
    if allowed is not None:
        name = "forbidden" if baseline is None else "baseline"
        options[name] = allowed if loops is None else without_diagonal(allowed)
    model = SwapModel(others, **options)
    model._allowed = allowed
    model._loops = loops
    model._data = with_loops(model._data, loops)
    model._frame = frame_of(model._data)
    return model


def moves_loops(model: NullModel) -> bool:
    """Whether a null is one of swaps that can turn loops into other edges."""
    if not isinstance(model, SwapModel):
        return False
    return model.self_loops and model._loops is None and not model.keep.startswith("topology")


def matches_stubs(model: SwapModel) -> bool:
    """Whether the model was given a ``law``."""
    return model._law is not None


def swap_words(model: SwapModel) -> str:
    """The model's law in words."""
    given = "" if model._allowed is None else f", given {model._allowed.words}"
    return model._chain.words + given + loops_in_words(model._loops)


def allowed_of(model: SwapModel) -> Allowed | None:
    """What the model's ``forbidden`` and ``baseline`` say."""
    return model._allowed


def caveat_of(model: NullModel) -> str:
    """What a test against a null of either kind must assume, beyond its own law."""
    return model._chain.caveat if isinstance(model, SwapModel) else ""


def keeps_reciprocity(model: NullModel) -> bool:
    """Whether a null of either kind keeps each node's mutual ties."""
    if isinstance(model, SwapModel):
        return model._chain.keeps_reciprocity or model.keep.startswith("topology")
    return isinstance(model, Model) and specification_of(model).constraints == "reciprocity"


def yardstick_of(model: NullModel) -> Yardstick | None:
    """What measures how far a null's samples lie from its data, if a result must say so."""
    if not isinstance(model, SwapModel) or model._chain.classes is None or model.keep == "degree":
        return None
    loops_stay = model._loops is not None
    return Yardstick(model._data, model._chain.classes, loops_stay, model._chain.edges_stay)


def data_of(model: SwapModel) -> Network:
    """The network whose degrees or strengths the model keeps."""
    return model._data


def thinned_draws(model: SwapModel, root: int, index: int, output: str, stretch: int) -> Iterator[Network]:
    """Endless samples along one chain, which cost far fewer sweeps than a chain each, but are correlated.

    The first comes after the model's length, and the others a tenth of that apart; ``stretch`` multiplies
    both. That length lets a chain forget data that lies many standard deviations from the null, whereas a
    sample has only to forget another sample.
    """
    length = model.sweeps
    spacing = min(length, max(math.ceil(length / _SAMPLES_PER_LENGTH), model._chain.cheap_sweeps))
    return model._walk(root, index, output, stretch * length, stretch * spacing)


def _checked_sweeps(sweeps: Any, minimum: int, data: Network) -> int:
    most = min(_MAX_SWEEPS, _MAX_ATTEMPTS // max(len(data.source), 1))
    if whole_number("sweeps", sweeps, minimum) > most:
        raise TooLargeError(
            Option(sweeps=sweeps)
            + f" passes the limit of {most:,} for this network; a sweep tries every edge"
        )
    return int(sweeps)


@public
def rewire(
    data: Any,
    *,
    seed: Any = None,
    output: str | None = None,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    method: str | None = None,
    sweeps: int | None = None,
    keep: str | None = None,
    weight_ratio: float | None = None,
    law: str | None = None,
    constraints: str | None = None,
    blocks: Any = None,
    covariates: Any = None,
    connected: bool = False,
    forbidden: Any = None,
    baseline: Any = None,
) -> Any:
    """One uniformly random network with exactly the data's degrees. The data is not changed.

    For many samples make a `SwapModel`, which runs its pilot only once.

    Parameters
    ----------
    data : networkx or igraph graph, SciPy sparse matrix, 2-D array, DataFrame, Network or path
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
    output : {"networkx", "igraph", "scipy", "numpy", "pandas", "network"}, optional
        By default the input's type, and a `Network` for a file.
    weight, domain, directed, bipartite, self_loops, method, sweeps, keep, weight_ratio, law : optional
        As in `SwapModel`.
    constraints, blocks, covariates, connected, forbidden, baseline : optional
        Likewise.

    Returns
    -------
    graph, matrix, table or Network
        With the data's nodes and their attributes.

    Raises
    ------
    InputError
        If the data or an option is wrong, or two options do not go together.

    See Also
    --------
    SwapModel : Describes the options and the moves.
    significance : Tests a statistic against many such samples.

    Notes
    -----
    It is ``SwapModel(data, ...).sample(seed=seed, output=output)``. The sample is the end of a Markov chain
    that starts at the data, so it is uniform as far as that chain has mixed; see `SwapModel.mixing`.

    References
    ----------
    B. K. Fosdick, D. B. Larremore, J. Nishimura and J. Ugander (2018), Configuring random graph models with
    fixed degree sequences, SIAM Review 60, 315-355.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> G = nx.les_miserables_graph()
    >>> H = nm.rewire(G, weight="weight", seed=1)
    >>> H.degree("Valjean", weight="weight"), G.degree("Valjean", weight="weight")
    (158, 158)
    """
    model = SwapModel(
        data,
        weight=weight,
        domain=domain,
        directed=directed,
        bipartite=bipartite,
        self_loops=self_loops,
        method=method,
        sweeps=sweeps,
        keep=keep,
        weight_ratio=weight_ratio,
        law=law,
        constraints=constraints,
        blocks=blocks,
        covariates=covariates,
        connected=connected,
        forbidden=forbidden,
        baseline=baseline,
    )
    return model.sample(seed=seed, output=output)
