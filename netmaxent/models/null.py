"""What all null models share: seeded draws, one or many."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import whole_number
from netmaxent.errors import public
from netmaxent.network import export
from netmaxent.network.frame import Framed
from netmaxent.network.network import Network, exported


class NullModel(Framed, ABC):
    """A law on networks with fixed nodes."""

    @abstractmethod
    def _draw(self, root: int, index: int, output: str = "network") -> Network:
        """Draw number ``index`` of the stream ``root``, refusing first if ``output`` cannot hold it."""

    @abstractmethod
    def _prepared_edges(self) -> float:
        """See `prepared_edges`."""

    def sample(self, *, seed: Any = None, output: str | None = None) -> Any:
        """One random network: the first of `samples` with the same seed.

        Parameters
        ----------
        seed : int, Generator, SeedSequence, RandomState or random.Random, optional
            By default the draws differ from call to call.
        output : {"networkx", "igraph", "scipy", "numpy", "pandas", "network"}, optional
            By default the input's type, with its node attributes; a `Network` for files and sequences.

        Returns
        -------
        graph, matrix, table or Network

        See Also
        --------
        samples

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.SwapModel(nx.cycle_graph(9))
        >>> model.sample(seed=1).size()
        9
        """
        return next(self.samples(1, seed=seed, output=output))

    def samples(self, count: int, *, seed: Any = None, output: str | None = None) -> Iterator[Any]:
        """Independent random networks, made one at a time. Draw k depends on the seed and k alone.

        Parameters
        ----------
        count : int
        seed, output : optional
            As in `sample`.

        Returns
        -------
        iterator
            Of graphs, matrices, tables or `Network` objects.

        See Also
        --------
        sample
        significance : Tests a statistic against many samples.

        Examples
        --------
        >>> import netmaxent as nm, networkx as nx
        >>> model = nm.SwapModel(nx.cycle_graph(9))
        >>> [graph.size() for graph in model.samples(2, seed=1)]
        [9, 9]
        """
        return self._stream(self._draw, count, seed, output)

    def _stream(
        self, make: Callable[[int, int, str], Network], count: int, seed: Any, output: str | None
    ) -> Iterator[Any]:
        count = whole_number("count", count)
        form = export.resolve(self._frame, output)
        root = seeds.root(seed)
        return (_exported_draw(make, root, index, form) for index in range(count))


@public
def _exported_draw(make: Callable[[int, int, str], Network], root: int, index: int, output: str) -> Any:
    """It runs after the call that the user made has returned, so it needs a guard of its own."""
    return exported(make(root, index, output), output)


def draw(model: NullModel, root: int, index: int, output: str = "network") -> Network:
    """Item ``index`` of the model's samples for the seed ``root``, refused if ``output`` cannot hold it."""
    return model._draw(root, index, output)


def prepared_edges(model: NullModel) -> float:
    """About how many edges a draw has. What all draws share is made on the way, so no worker repeats it."""
    return model._prepared_edges()
