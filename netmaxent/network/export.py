"""The forms in which a network can be given back, and what each of them costs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from netmaxent._util.checks import one_of, require_memory
from netmaxent.errors import caller_takes
from netmaxent.messages import Hint, Text
from netmaxent.network import to_graphs, to_matrices, to_tables
from netmaxent.network.frame import Frame


class Output(NamedTuple):
    """A form of data. Its bytes are those at the peak, the edge arrays included."""

    #: Takes a frame and the arrays ``source``, ``target`` and ``weight``. A `Network` needs none.
    convert: Callable[..., Any] | None
    edge_bytes: int
    node_bytes: int
    cell_bytes: int = 0
    #: It has no labels, so data in this form meets a model by position.
    by_position: bool = False
    #: It may leave out the nodes that have no edge.
    may_omit_nodes: bool = False
    #: It has one item for each edge, also for an undirected one.
    lists_edges: bool = False
    #: For a form that is a plain list, the ``format`` that reads it back.
    list_format: str | None = None
    #: ``convert`` takes the edges' other attributes too.
    holds_attributes: bool = False


OUTPUTS = {
    "networkx": Output(to_graphs.to_networkx, 500, 600, holds_attributes=True),
    "igraph": Output(to_graphs.to_igraph, 200, 60, holds_attributes=True),
    "scipy": Output(to_matrices.to_scipy, 100, 8, by_position=True),
    "numpy": Output(to_matrices.to_numpy, 100, 8, 8, by_position=True),
    "pandas": Output(to_matrices.to_pandas, 100, 60, 8),
    "network": Output(None, 32, 0, may_omit_nodes=True),
    "table": Output(to_matrices.category_table, 100, 60),
    "sparse pandas": Output(to_matrices.to_sparse_pandas, 100, 1000),
    "wide table": Output(to_matrices.to_wide_table, 100, 60, 16),
    "nested list": Output(to_matrices.to_nested_list, 100, 60, 40, by_position=True, list_format="matrix"),
    "edge table": Output(
        to_tables.to_edge_table, 300, 60, holds_attributes=True, lists_edges=True, may_omit_nodes=True
    ),
    "edge array": Output(to_tables.to_edge_array, 100, 60, lists_edges=True, may_omit_nodes=True),
    "pairs": Output(
        to_tables.to_pairs, 200, 60, lists_edges=True, may_omit_nodes=True, list_format="edgelist"
    ),
    "pairs with dicts": Output(
        to_tables.to_pairs_with_dicts,
        400,
        60,
        holds_attributes=True,
        lists_edges=True,
        may_omit_nodes=True,
        list_format="edgelist",
    ),
    "dict of pairs": Output(to_tables.to_dict_of_pairs, 300, 60, lists_edges=True, may_omit_nodes=True),
    "dict of dicts": Output(to_tables.to_dict_of_dicts, 500, 300, holds_attributes=True, may_omit_nodes=True),
    "dict of weights": Output(to_tables.to_dict_of_weights, 300, 300, may_omit_nodes=True),
    "dict of lists": Output(to_tables.to_dict_of_lists, 150, 300, may_omit_nodes=True),
    "baskets": Output(to_tables.to_baskets, 150, 300, may_omit_nodes=True, list_format="baskets"),
}
#: What users ask for by name. The other forms are given only for data that came in them.
_BY_NAME = ("networkx", "igraph", "scipy", "numpy", "pandas", "network")


def resolve(frame: Frame, output: str | None) -> str:
    """Check ``output``, and fill in the default."""
    if not (isinstance(output, str) and output in OUTPUTS and output != "table"):
        choices = [None, *_BY_NAME]
        if frame.categorical:
            choices.append("table")
        one_of("output", output, choices)
    return output or frame.origin.output


def require_room(frame: Frame, output: str, edges: float, way_out: Text = "use a smaller network") -> None:
    """Refuse a result with this many edges if it cannot fit in memory."""
    form = OUTPUTS[output]
    m, n = frame.shape
    size = edges * form.edge_bytes + frame.size * form.node_bytes + m * n * form.cell_bytes
    if output != "network" and caller_takes("output"):
        way_out += ", or ask for the compact " + Hint(output="network")
    require_memory(size, f"{output} output with {frame.size:,} nodes and {edges:,.0f} edges", way_out)
