"""The statistics that `significance` knows by name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from netmaxent.errors import InputError
from netmaxent.messages import Hint
from netmaxent.network.layout import Layout
from netmaxent.network.network import Network
from netmaxent.statistics import (
    balance,
    bipartite,
    centrality,
    clustering,
    homophily,
    mixing,
    modularity,
    motifs,
    paths,
)
from netmaxent.statistics.attribute import Attribute

_ONE_MODE = ("undirected", "directed")
_TWO_MODE = ("bipartite",)
_ANY = _ONE_MODE + _TWO_MODE
_READ_AS = {
    "undirected": {"directed": False},
    "directed": {"directed": True},
    "bipartite": {"bipartite": True},
}


@dataclass(frozen=True)
class BuiltIn:
    """A statistic of a `Network`, and what a test must know about it."""

    function: Callable[..., Any]
    #: The data that it is defined on.
    layouts: tuple[str, ...]
    #: It looks at the weights. The others look at which edges exist.
    weighted: bool = False
    #: Of the weights it looks at the signs alone, and so needs signed data. No other weighted one takes that.
    signs_only: bool = False
    #: The layouts for which igraph does the work. It holds the GIL, so that threads gain nothing.
    by_igraph: tuple[str, ...] = ()
    #: In directed data it depends on how many ties are mutual, which the degrees do not fix.
    by_pairs: bool = False
    #: It leaves out the pairs that no path joins, which the degrees do not fix either.
    by_paths: bool = False
    #: If the function takes an ``attribute`` too: refuses a useless one, and says how any other is taken.
    by_attribute: Callable[[Network, Attribute], str] | None = None
    #: What the keys of its dict are, if they are "node", "groups" (a pair of them) or "k" (a degree).
    keyed_by: str | None = None


BUILT_IN = {
    "triangles": BuiltIn(clustering.triangles, _ONE_MODE, by_pairs=True),
    "transitivity": BuiltIn(clustering.transitivity, _ONE_MODE, by_pairs=True),
    "clustering": BuiltIn(clustering.clustering, _ONE_MODE, by_pairs=True),
    "assortativity": BuiltIn(mixing.assortativity, _ANY),
    "reciprocity": BuiltIn(mixing.reciprocity, ("directed",)),
    "rich_club": BuiltIn(mixing.rich_club, _ONE_MODE, keyed_by="k"),
    "modularity": BuiltIn(modularity.modularity, _ANY, by_igraph=_ONE_MODE, by_pairs=True),
    "path_length": BuiltIn(paths.path_length, _ANY, by_paths=True),
    "triads": BuiltIn(motifs.triads, ("directed",), by_pairs=True),
    "motifs4": BuiltIn(motifs.motifs4, _ONE_MODE, by_pairs=True),
    "butterflies": BuiltIn(bipartite.butterflies, _TWO_MODE),
    "c_score": BuiltIn(bipartite.c_score, _TWO_MODE),
    "nodf": BuiltIn(bipartite.nodf, _TWO_MODE),
    "weighted_clustering": BuiltIn(clustering.weighted_clustering, _ONE_MODE, weighted=True, by_pairs=True),
    "weighted_nodf": BuiltIn(bipartite.weighted_nodf, _TWO_MODE, weighted=True),
    "weighted_rich_club": BuiltIn(mixing.weighted_rich_club, _ONE_MODE, weighted=True, keyed_by="k"),
    "weighted_modularity": BuiltIn(
        modularity.weighted_modularity, _ANY, weighted=True, by_igraph=_ONE_MODE, by_pairs=True
    ),
    "weighted_path_length": BuiltIn(paths.weighted_path_length, _ANY, weighted=True, by_paths=True),
    "signed_triangles": BuiltIn(balance.signed_triangles, _ONE_MODE, weighted=True, signs_only=True),
    "balance": BuiltIn(balance.balance, _ONE_MODE, weighted=True, signs_only=True),
    "homophily": BuiltIn(homophily.homophily, _ANY, by_pairs=True, by_attribute=homophily.check_homophily),
    "group_edges": BuiltIn(
        homophily.group_edges,
        _ANY,
        by_pairs=True,
        by_attribute=homophily.check_group_edges,
        keyed_by="groups",
    ),
    "betweenness": BuiltIn(
        centrality.betweenness, _ANY, by_igraph=_ANY, by_pairs=True, by_paths=True, keyed_by="node"
    ),
    "closeness": BuiltIn(
        centrality.closeness, _ANY, by_igraph=_ANY, by_pairs=True, by_paths=True, keyed_by="node"
    ),
    "pagerank": BuiltIn(centrality.pagerank, _ANY, by_pairs=True, keyed_by="node"),
    "coreness": BuiltIn(centrality.coreness, _ANY, by_igraph=_ANY, by_pairs=True, keyed_by="node"),
    "local_clustering": BuiltIn(clustering.local_clustering, _ONE_MODE, by_pairs=True, keyed_by="node"),
}


def built_in(name: Any, layout: Layout) -> BuiltIn:
    """The statistic of this name, or an error that lists those which suit the data."""
    have = layout.name
    suitable = ", ".join(repr(each) for each, record in BUILT_IN.items() if have in record.layouts)
    if not isinstance(name, str) or name not in BUILT_IN:
        raise InputError(f"statistic must be a function or, for {have} data, one of {suitable}; not {name!r}")
    needs = BUILT_IN[name].layouts
    if have not in needs:
        reading = {"bipartite": False} if layout.bipartite else _READ_AS[needs[0]]
        raise InputError(
            f"{name!r} needs {' or '.join(needs)} data, and this is {have}; "
            "read it with " + Hint(**reading) + f", or choose from {suitable}"
        )
    return BUILT_IN[name]
