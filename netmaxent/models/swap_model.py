"""The null model with exact degrees."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import one_of, whole_number
from netmaxent.errors import InputError, TooLargeError
from netmaxent.io.gate import as_network
from netmaxent.models.null import NullModel
from netmaxent.network import export
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.sampling.chains.chain import Chain
from netmaxent.sampling.chains.degree_chain import DegreeChain
from netmaxent.sampling.chains.length import pilot_length
from netmaxent.sampling.chains.mixing import Mixing, trace
from netmaxent.sampling.chains.strength_chain import StrengthChain

METHODS = ("swap", "curveball")
KEEPS = ("strength", "degree")
_MAX_SWEEPS = 10**9
_WORK_PER_CALL = 2 * 10**7  # edges times sweeps; Python sees Ctrl-C only between calls of a kernel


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
    keep : {"strength", "degree"}, optional
        For weighted data. ``"strength"``, the default, makes δ-swaps, whose samples are usually far denser
        than the data. ``"degree"`` moves edges with their weights.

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
    ) -> None:
        one_of("method", method, [None, *METHODS])
        one_of("keep", keep, [None, *KEEPS])
        self._sweeps = None if sweeps is None else _checked_sweeps(sweeps, 0)
        self._data = as_network(
            data, weight=weight, domain=domain, directed=directed, bipartite=bipartite, self_loops=self_loops
        )
        self._frame = frame_of(self._data)
        self._chain: Chain
        if self.domain == "binary" or keep == "degree":
            self._chain = DegreeChain(self._data, method)
        elif method == "curveball":
            raise InputError('trades cannot keep strengths; use method="swap", or keep="degree"')
        else:
            self._chain = StrengthChain(self._data)

    @property
    def method(self) -> str:
        """The moves that the chains make: "swap" or "curveball"."""
        return self._chain.method

    @property
    def keep(self) -> str:
        """What every sample has in common with the data: "degree" or "strength"."""
        return "strength" if isinstance(self._chain, StrengthChain) else "degree"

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
        chain, data = self._chain, self._data
        way_out = 'use keep="degree"' if self.keep == "strength" else "use a smaller network"
        export.require_room(self._frame, output, chain.edges, way_out)
        if chain.rigid or self.sweeps == 0:
            weight = None if data.weight is None else data.weight.copy()
            return Network(self._frame, data.source.copy(), data.target.copy(), weight)
        state = seeds.state(root, index)
        network, step = chain.begin(state), max(_WORK_PER_CALL // chain.edges, 10)
        for done in range(0, self.sweeps, step):
            network = chain.advance(network, min(step, self.sweeps - done), state)[0]
        return chain.finish(network, state)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_sweeps": self.sweeps}  # so that worker processes do not repeat the pilot

    def __repr__(self) -> str:
        length = "sweeps to be fixed by a pilot run" if self._sweeps is None else f"{self._sweeps:,} sweeps"
        return f"<SwapModel: {self._frame}; keeps each {self.keep}; {self.method}, {length}>"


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
) -> Any:
    """One uniformly random network with exactly the data's degrees. The data is not changed.

    For many samples make a `SwapModel`, which runs its pilot only once.

    Parameters
    ----------
    data : networkx or igraph graph, SciPy sparse matrix, 2-D array, DataFrame, Network or path
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
    output : {"networkx", "igraph", "scipy", "numpy", "pandas", "network"}, optional
        By default the input's type, and a `Network` for a file.
    weight, domain, directed, bipartite, self_loops, method, sweeps, keep : optional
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
    )
    return model.sample(seed=seed, output=output)
