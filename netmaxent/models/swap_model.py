"""The null model with exact degrees."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import one_of, whole_number
from netmaxent.errors import InputError, TooLargeError
from netmaxent.io.gate import as_network
from netmaxent.models.null import NullModel
from netmaxent.network import export
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.network.weights import MAX_INTEGER
from netmaxent.sampling.chains.chain import Chain
from netmaxent.sampling.chains.degree_chain import DegreeChain
from netmaxent.sampling.chains.length import pilot_length
from netmaxent.sampling.chains.mixing import Mixing, trace
from netmaxent.sampling.chains.strength_chain import StrengthChain
from netmaxent.sampling.chains.stub_chain import StubChain
from netmaxent.sampling.chains.weight_chain import WeightChain

METHODS = ("swap", "curveball")
KEEPS = ("strength", "degree", "topology")
LAWS = ("poisson",)
_MAX_SWEEPS = 10**9
_SAMPLES_PER_LENGTH = 10  # along one chain, so many samples are taken in the sweeps of a burn-in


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
    keep : {"strength", "degree", "topology"}, optional
        For weighted data. ``"strength"``, the default, makes δ-swaps, whose samples are usually far denser
        than the data. ``"degree"`` moves the edges, and the weights among them. ``"topology"`` leaves the
        edges and permutes their weights.
    law : {"poisson"}, optional
        Uniform on the matchings of stubs, in place of the networks: the Poisson model given its strengths.
        Weights must be whole, and samples hold counts.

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
        law: str | None = None,
    ) -> None:
        one_of("method", method, [None, *METHODS])
        one_of("keep", keep, [None, *KEEPS])
        one_of("law", law, [None, *LAWS])
        self._sweeps = None if sweeps is None else _checked_sweeps(sweeps, 0)
        self._data = as_network(
            data, weight=weight, domain=domain, directed=directed, bipartite=bipartite, self_loops=self_loops
        )
        if law is not None:
            self._data = _as_counts(self._data)
        self._frame, self._chain = frame_of(self._data), _chain_for(self._data, method, keep, law)

    @property
    def method(self) -> str:
        """The moves that the chains make: "swap" or "curveball"."""
        return self._chain.method

    @property
    def keep(self) -> str:
        """What every sample has in common with the data: "degree", "strength" or "topology"."""
        return self._chain.keep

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

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> mixing = nm.SwapModel(nx.cycle_graph(500)).mixing(sweeps=20, seed=1)
        >>> bool(mixing.distance[0] < 0.9 < mixing.distance[-1])
        True
        """
        state = seeds.state(seeds.root(seed))
        sweeps = max(self.sweeps, 1) if sweeps is None else _checked_sweeps(sweeps, 1)
        return trace(self._chain, sweeps, self.sweeps, state)

    def _draw(self, root: int, index: int, output: str = "network") -> Network:
        return next(self._walk(root, index, output, self.sweeps, self.sweeps))

    def _prepared_edges(self) -> float:
        return self._chain.edges if self.sweeps else len(self._data.source)

    def _walk(self, root: int, index: int, output: str, burn_in: int, spacing: int) -> Iterator[Network]:
        """Endless samples along chain number ``index``. None shares memory with the model or the chain."""
        chain, state = self._chain, seeds.state(root, index)
        way_out = 'use keep="degree"' if self.keep == "strength" else "use a smaller network"
        export.require_room(self._frame, output, chain.edges, way_out)
        network = chain.start
        for sweeps in itertools.chain([burn_in], itertools.repeat(spacing)):
            sample = self._data
            if sweeps or chain.rigid:
                network = chain.run(network, sweeps, state)
                sample = chain.finish(network, state)
            weight = None if sample.weight is None else sample.weight.copy()
            yield Network(self._frame, sample.source.copy(), sample.target.copy(), weight)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_sweeps": self.sweeps}  # so that worker processes do not repeat the pilot

    def __repr__(self) -> str:
        length = "sweeps to be fixed by a pilot run" if self._sweeps is None else f"{self._sweeps:,} sweeps"
        return f"<SwapModel: {self._frame}; {self._chain.words}; {self.method}, {length}>"


def swap_words(model: SwapModel) -> str:
    """The model's law in words."""
    return model._chain.words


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


def _chain_for(data: Network, method: str | None, keep: str | None, law: str | None) -> Chain:
    if law is not None and keep not in (None, "strength"):
        raise InputError(f'law="{law}" keeps the strengths and nothing else; leave out keep="{keep}"')
    if data.weight is None and keep == "topology":
        raise InputError('keep="topology" permutes the weights, and the data has none; pass weight=True')
    if data.weight is None or keep == "degree":
        return DegreeChain(data, method)
    if method == "curveball":
        raise InputError(
            'trades move edges, and cannot keep strengths or the topology; use method="swap", '
            'or keep="degree"'
        )
    if keep == "topology":
        return WeightChain(data)
    return StrengthChain(data) if law is None else StubChain(data)


def _as_counts(data: Network) -> Network:
    """The data with integer weights. An edge without a weight counts once."""
    frame, weight = frame_of(data), np.ones(len(data.source)) if data.weight is None else data.weight
    if np.any(weight != np.floor(weight)) or weight.sum() > MAX_INTEGER:
        raise InputError(
            'law="poisson" matches stubs, so the weights must be counts; round them, '
            'or use nm.fit(law="poisson"), which takes real weights'
        )
    origin = replace(frame.origin, ignored_weights=frame.origin.ignored_weights or data.weight is None)
    return Network(replace(frame, domain="integer", origin=origin), data.source, data.target, weight)


def _checked_sweeps(sweeps: Any, minimum: int) -> int:
    if whole_number("sweeps", sweeps, minimum) > _MAX_SWEEPS:
        raise TooLargeError(f"sweeps={sweeps} passes the limit of {_MAX_SWEEPS:,}; a sweep tries every edge")
    return int(sweeps)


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
    law: str | None = None,
) -> Any:
    """One uniformly random network with exactly the data's degrees. The data is not changed.

    For many samples make a `SwapModel`, which runs its pilot only once.

    Parameters
    ----------
    data : networkx or igraph graph, SciPy sparse matrix, 2-D array, DataFrame, Network or path
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
    output : {"networkx", "igraph", "scipy", "numpy", "pandas", "network"}, optional
        By default the input's type, and a `Network` for a file.
    weight, domain, directed, bipartite, self_loops, method, sweeps, keep, law : optional
        As in `SwapModel`.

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
        law=law,
    )
    return model.sample(seed=seed, output=output)
