"""The hints of `significance` for signed data. They are checked together with its others."""

import networkx as nx
import numpy as np

import netmaxent as nm
from netmaxent.messages import Call
from tests.advice.following import Case, File
from tests.io.helpers import DATASETS

FEUDS = File("feuds.csv", (DATASETS / "alliances.csv").read_text())
_HOUSES = nm.read(DATASETS / "alliances.csv", domain="signed")
_GRAPH = _HOUSES.to_networkx()
_BOTH_WAYS = File(
    "both_ways.csv",
    "source,target,sign\n" + "".join(f"{a},{b},{s}\n" for a, b, s in _GRAPH.to_directed().edges(data="sign")),
)
_FEW = {"samples": 19, "seed": 1}
_SIGNED = {"domain": "signed", **_FEW}
_SHUFFLE = Call("SwapModel", {"domain": "signed", "keep": "topology"}, flags={"keep": "topology"})
_SIGNS = _HOUSES.to_scipy().toarray()
_TREE = nx.to_numpy_array(nx.balanced_tree(2, 5)) * np.outer(*[(-1) ** np.arange(63)] * 2)
_ARCS = nm.SwapModel(_GRAPH.to_directed(), domain="signed", keep="topology+strength")

CASES_OF_SIGNS = [
    Case("significance", FEUDS, {"statistic": "balance", **_FEW}),
    Case("significance", FEUDS, {"statistic": "weighted_clustering", **_SIGNED}),
    Case("significance", _SIGNS[:9], {"statistic": "weighted_nodf", **_SIGNED}),
    Case("significance", FEUDS, {"statistic": "balance", "model": "swap", **_SIGNED}),
    Case("significance", FEUDS, {"statistic": "balance", "model": _SHUFFLE, **_SIGNED}),
    Case("significance", _BOTH_WAYS, {"statistic": "balance", "directed": True, **_SIGNED}),
    Case("significance", _GRAPH.to_directed(), {"statistic": "balance", "model": _ARCS, **_SIGNED}),
    Case("significance", _BOTH_WAYS, {"statistic": "triads", "directed": True, "weight": "sign", **_SIGNED}),
    Case("significance", _TREE, {"statistic": "path_length", **_SIGNED}),
    Case("significance", _TREE, {"statistic": "signed_triangles", **_SIGNED}),
    Case("small_world", _GRAPH, {"weight": "sign", **_SIGNED}),
]
