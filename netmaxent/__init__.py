"""Maximum-entropy null models for networks: is what I see more than the degrees explain?"""

from netmaxent.errors import (
    ConvergenceError,
    InfeasibleError,
    InputError,
    NetMaxEntError,
    NetMaxEntWarning,
    TooLargeError,
)
from netmaxent.files.gate import as_network
from netmaxent.files.read import read
from netmaxent.inference.edges import EdgePValues, backbone, edge_pvalues
from netmaxent.inference.projection import project
from netmaxent.inference.result import Significance
from netmaxent.inference.significance import significance
from netmaxent.models.fit import fit, fit_degrees, fit_margins
from netmaxent.models.model import Model
from netmaxent.network.network import Network
from netmaxent.patterns.itemsets import Itemsets, closed_itemsets
from netmaxent.patterns.results import Ranking, Subgraph, Tile
from netmaxent.patterns.subgraphs import dense_subgraphs
from netmaxent.patterns.tiles import rank_tiles, score_tile

__all__ = [
    "ConvergenceError",
    "EdgePValues",
    "InfeasibleError",
    "InputError",
    "Itemsets",
    "Model",
    "NetMaxEntError",
    "NetMaxEntWarning",
    "Network",
    "Ranking",
    "Significance",
    "Subgraph",
    "Tile",
    "TooLargeError",
    "as_network",
    "backbone",
    "closed_itemsets",
    "dense_subgraphs",
    "edge_pvalues",
    "fit",
    "fit_degrees",
    "fit_margins",
    "project",
    "read",
    "rank_tiles",
    "score_tile",
    "significance",
]
