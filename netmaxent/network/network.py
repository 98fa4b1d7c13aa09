"""The one inner form of all data."""

from __future__ import annotations

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import named
from netmaxent.errors import InputError, public, warn
from netmaxent.messages import Option
from netmaxent.network import export
from netmaxent.network.allowed import CellList
from netmaxent.network.blanks import Blanks
from netmaxent.network.edge_attributes import EdgeAttributes, named_apart
from netmaxent.network.frame import Frame, Framed
from netmaxent.network.to_tables import edge_table


@public
class Network(Framed):
    """Labelled nodes and a list of distinct edges. `read`, `as_network` and the samplers make them.

    Attributes
    ----------
    source, target : ndarray of int32
        The ends of each edge, as positions in `nodes`, or in `rows` and `columns` if bipartite.
        An undirected edge stands once, with ``source <= target``. Edges come in no fixed order.
    weight : ndarray or None
        int64 or float64 by `domain`, and ``None`` if binary. They are never 0, and positive unless signed.
    nodes, rows, columns : list
        The labels of all the nodes, and of each side.
    directed, bipartite, self_loops : bool
        Which pairs of nodes can have an edge.
    domain : {"binary", "integer", "real", "signed"}
        The type of the weights.
    reading : str
        How the data was read.

    See Also
    --------
    as_network : Makes one from a graph, a matrix or a table.
    read : Makes one from a file.

    Notes
    -----
    It holds the edges as arrays, so it is the most compact form of a sample: ask for it with
    ``output="network"``. Every function that takes data takes a Network. The constructor is not public.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> network = nm.as_network(nx.path_graph("abc"))
    >>> network
    <Network: undirected, no self-loops, binary; 3 nodes, 2 edges>
    >>> network.degrees().tolist()
    [1, 2, 1]
    """

    def __init__(
        self,
        frame: Frame,
        source: np.ndarray,
        target: np.ndarray,
        weight: np.ndarray | None = None,
        *,
        read_as: str = "",
        attributes: EdgeAttributes | None = None,
        blanks: Blanks | None = None,
    ) -> None:
        self._frame = frame
        self._read_as = read_as
        self._attributes = attributes or {}
        self._blanks = blanks or Blanks()
        self.source = source.astype(np.int32, copy=False)
        self.target = target.astype(np.int32, copy=False)
        self.weight: np.ndarray | None = (
            None if weight is None else weight.astype(frame.weight_type, copy=False)
        )

    @property
    def reading(self) -> str:
        """One line that says which format, columns, weights and direction were taken."""
        frame = self._frame
        origin = self._frame.origin
        if not frame.weighted:
            unused = origin.unused_weight
            weights = "no weights" if unused is None else f"no weights ({unused!r} is not used)"
        elif origin.multiplicities:
            weights = "repeats counted as weights"
        else:
            weights = f"{frame.domain} weights" + (
                "" if origin.weight is None else f" from {origin.weight!r}"
            )
        return f"{self._read_as or 'made by netmaxent'}; {weights}; {frame.layout.name}"

    def degrees(self) -> Any:
        """The degrees, or the strengths if weighted.

        Returns
        -------
        ndarray or tuple of two ndarrays
            One array if undirected, ``(out, in)`` if directed, and ``(rows, columns)`` if bipartite.

        Examples
        --------
        >>> import netmaxent as nm
        >>> out, into = nm.as_network([("a", "b"), ("a", "c")], directed=True).degrees()
        >>> out.tolist(), into.tolist()
        ([2, 0, 0], [0, 1, 1])
        """
        return self._frame.layout.per_side(*margins_of(self))

    def to_networkx(self, *, weight: Hashable | None = None) -> Any:
        """A networkx graph with the same nodes, node attributes and weights.

        Parameters
        ----------
        weight : str, optional
            The edge attribute that gets the weights, which are ones if the network is binary. By default it
            has the data's own name, such as ``Weight``. networkx's functions look for ``"weight"``, and
            take an edge without it to weigh 1.

        Returns
        -------
        networkx.Graph or networkx.DiGraph

        Examples
        --------
        >>> import netmaxent as nm
        >>> roads = nm.as_network({"from": ["a", "b"], "to": ["b", "c"], "km": [5, 2]}, weight="km")
        >>> roads.to_networkx(weight="weight").degree("b", weight="weight")
        7
        """
        return exported(_with_weights_called(self, weight), "networkx")

    def to_igraph(self, *, weight: str | None = None) -> Any:
        """An igraph graph. Labels other than positions are in the attribute ``name``.

        Parameters
        ----------
        weight : str, optional
            The edge attribute that gets the weights, as in `to_networkx`.

        Returns
        -------
        igraph.Graph
        """
        return exported(_with_weights_called(self, weight), "igraph")

    def to_scipy(self) -> Any:
        """The adjacency or biadjacency matrix.

        Returns
        -------
        scipy.sparse.csr_array
            In the order of `rows` and `columns`. An undirected loop stands once on the diagonal.
        """
        return exported(self, "scipy")

    def to_pandas(self) -> Any:
        """The edge table: two columns of labels, and one of weights if there are any.

        Returns
        -------
        pandas.DataFrame
            The columns are called ``source``, ``target`` and ``weight``, or what the data called them.
            Isolated nodes have no row. A backbone or a projection also has its edges' other attributes.
        """
        export.require_room(self._frame, "edge table", len(self.source))
        return edge_table(self._frame, self.source, self.target, self.weight, "pandas", self._attributes)

    def write(self, path: str | os.PathLike[str], *, format: str | None = None, note: bool = True) -> None:
        """Write a file, whole or not at all.

        Parameters
        ----------
        path : str or path
            The file to write.
        format : str, optional
            By default it follows the file's ending.
        note : bool, default True
            ``False`` leaves out the comments that hold what the format cannot, such as an edge list's
            direction and isolated nodes.

        See Also
        --------
        read : Reads the file back.

        Examples
        --------
        >>> import netmaxent as nm, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "arcs.csv")
        ...     nm.as_network([("a", "b"), ("b", "c")], directed=True).write(path)
        ...     nm.read(path)
        <Network: directed, no self-loops, binary; 3 nodes, 2 edges>
        """
        from netmaxent.io.write import write

        write(self, path, format=format, note=note)

    def __repr__(self) -> str:
        return f"<Network: {self._frame}, {len(self.source):,} edges>"


def weights_of(network: Network) -> np.ndarray:
    """An edge without a weight has the weight 1."""
    return np.ones(len(network.source), np.int64) if network.weight is None else network.weight


def _with_weights_called(network: Network, name: Hashable | None) -> Network:
    """The same edges with their weights under this name, and never as parallel edges."""
    if name is None:
        return network
    if isinstance(name, bool) or not isinstance(name, Hashable):
        raise InputError(
            named("weight") + f' must be a name for the edge attribute, such as "weight", not {name!r}'
        )
    frame = network._frame
    if (unused := frame.origin.unused_weight) is not None:
        warn("every edge has the weight 1, since the data was read without " + Option(weight=unused))
    attributes = network._attributes
    if name in attributes:
        attributes = dict(named_apart(attributes, [name]))
        warn(f"the weights take the name {name!r}, and the edge attribute of that name gains a final _")
    origin = replace(frame.origin, weight=name, multiplicities=False)
    frame = replace(frame, origin=origin, domain=frame.domain if frame.weighted else "integer")
    return Network(frame, network.source, network.target, weights_of(network), attributes=attributes)


def margins_of(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The row sums and the column sums. In an undirected network both are the degrees."""
    return network._frame.layout.margins(network._frame.shape, network.source, network.target, network.weight)


def blanks_of(network: Network) -> Blanks:
    """The pairs that the data named without an edge."""
    return network._blanks


def listed_cells(network: Network) -> CellList | None:
    """The cells for which a table of weighted edges has a row with a number. ``None`` for other data."""
    zeros, gaps = network._blanks
    if zeros is None:
        return None
    source = np.concatenate([network.source, zeros.source])
    target = np.concatenate([network.target, zeros.target])
    listed = CellList.of(zeros.layout, zeros.shape, source, target)
    return listed if gaps is None else listed.take(gaps.find(listed.source, listed.target) < 0)


def with_blanks(network: Network, blanks: Blanks) -> Network:
    """Give a network that was just made the blanks of the one that it was made from."""
    network._blanks = blanks
    return network


def read_as(network: Network) -> str:
    """The first part of `Network.reading`: the format and the columns."""
    return network._read_as


def exported(network: Network, output: str | None = None) -> Any:
    """The network as the type that ``output`` names; by default, the type that it came from."""
    frame = network._frame
    output = export.resolve(frame, output)
    if (convert := export.OUTPUTS[output].convert) is None:
        return network
    export.require_room(frame, output, len(network.source))
    others = [network._attributes] if export.OUTPUTS[output].holds_attributes else []
    return convert(frame, network.source, network.target, network.weight, *others)
