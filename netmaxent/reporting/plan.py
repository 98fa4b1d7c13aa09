"""Which tests a report runs, and on how many samples.

Every choice depends on the layout, the degrees and the attributes alone. The samples share those with the
data, so no choice can favour it, and one seed gives one report on any machine.
"""

from __future__ import annotations

import enum
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from netmaxent.network.frame import frame_of
from netmaxent.network.loops import count_loops
from netmaxent.network.network import Network, weights_of
from netmaxent.reporting.correction import fewest_samples
from netmaxent.statistics.attribute import Attribute
from netmaxent.statistics.balance import SIGNED_TRIANGLES
from netmaxent.statistics.built_in import BUILT_IN

#: Above so many edges, the samples are divided by so much. They never fall below `_FEWEST_SAMPLES` by that.
_DIVISORS = ((1_000_000, 10), (10_000, 5), (2_000, 2))
_FEWEST_SAMPLES = 99
#: A sample that keeps the mutual ties has a chain of its own, and counts as so many times its edges.
_OWN_CHAIN = 5
#: The most edges among which communities and dense subgraphs are searched for, and tiles.
MOST_EDGES_SEARCHED = 50_000
MOST_EDGES_MINED = 200_000
#: The most nodes times edges for the length of paths.
_MOST_PATH_WORK = 10**8
#: The most steps for the signed triangles, where an edge takes the lesser degree of its ends.
_MOST_TRIANGLE_WORK = 10**8
#: The rich club is a tenth of the nodes, within these bounds.
_SMALLEST_CLUB = 5
_LARGEST_CLUB = 100
#: Given each node's mutual and one-way ties, these fix the counts of the other nine.
CLOSED_TRIADS = ("030T", "030C", "120D", "120U", "120C", "210", "300")

#: Each is run if it suits the layout and the weights.
_STATISTICS = (
    *("triangles", "clustering", "butterflies", "c_score", "nodf", "reciprocity", "triads", "assortativity"),
    *("rich_club", "modularity", "path_length"),
    *("weighted_clustering", "weighted_nodf", "weighted_rich_club", "weighted_modularity"),
    *("balance", "signed_triangles"),
)


class Keeps(enum.Enum):
    """What the samples of a batch have in common with the data."""

    DEGREES = enum.auto()
    #: Also each node's mutual ties, which alone would make most triads and the like significant.
    MUTUAL_TIES = enum.auto()
    STRENGTHS = enum.auto()
    #: The edges themselves, and each node's number of negative ones.
    SIGNS = enum.auto()


@dataclass(frozen=True)
class Question:
    """One test: a built-in statistic, or one of its entries."""

    statistic: str
    entry: Hashable | None = None
    attribute: Attribute | None = None

    @property
    def name(self) -> str:
        suffix = self.entry if self.attribute is None else self.attribute.name
        return self.statistic if suffix is None else f"{self.statistic}:{suffix}"


@dataclass(frozen=True)
class Batch:
    """Tests that share their samples."""

    keeps: Keeps
    questions: list[Question]
    samples: int


@dataclass(frozen=True)
class Plan:
    """All that a report will do."""

    batches: list[Batch]
    #: Whether dense subgraphs, or tiles, are searched for.
    searches: bool
    #: The statistics that would suit the data, and "search", where they would take too long.
    too_slow: list[str]
    #: As the user asked for them.
    samples: int

    @property
    def families(self) -> int:
        """Among how many sets of tests, each with its own samples, the level is shared."""
        return len(self.batches) + self.searches

    @property
    def has_too_few_samples(self) -> bool:
        """Whether no test could be a finding, whatever the data."""
        return bool(self.batches) and self.samples < fewest_samples(self.families)


def plan_for(network: Network, attributes: list[Attribute], samples: int) -> Plan:
    """The tests that suit the data and its size."""
    edges = len(network.source) - count_loops(network)
    if not edges:
        return Plan([], False, [], samples)
    suitable = [name for name in _STATISTICS if _suits(name, network)]
    too_slow = [name for name in suitable if _is_too_slow(name, network, edges)]
    questions = [each for name in suitable if name not in too_slow for each in _questions(name, network)]
    searches = not is_complete(network)
    if searches:
        questions += [Question("homophily", attribute=attribute) for attribute in attributes]
    if searches and edges > (MOST_EDGES_MINED if network.bipartite else MOST_EDGES_SEARCHED):
        searches = False
        too_slow.append("search")
    batches = []
    for keeps in Keeps:
        own = [each for each in questions if keeps in _nulls_of(each.statistic, network)]
        work = edges * _OWN_CHAIN if keeps is Keeps.MUTUAL_TIES else edges
        if own:
            batches.append(Batch(keeps, own, _affordable(samples, work)))
    return Plan(batches, searches, too_slow, samples)


def is_complete(network: Network) -> bool:
    """Whether all pairs are linked, so that only weights can be tested."""
    frame = frame_of(network)
    pairs = replace(frame.layout, self_loops=False).cells(*frame.shape)
    return len(network.source) - count_loops(network) == pairs


def has_both_signs(network: Network) -> bool:
    """Whether there are signs to shuffle. Loops do not count."""
    signs = np.sign(weights_of(network)[network.source != network.target])
    return bool((signs < 0).any() and (signs > 0).any())


def club_of(network: Network) -> tuple[int, int]:
    """The rich club to test: the degree k that its nodes exceed, and how many they are."""
    proper = network.source != network.target
    degrees = np.bincount(np.concatenate([network.source[proper], network.target[proper]]))
    degrees = np.sort(degrees[degrees > 0])[::-1]
    most = min(max(len(degrees) // 10, _SMALLEST_CLUB), _LARGEST_CLUB, len(degrees) // 2)
    k = int(degrees[most])
    return k, int(np.count_nonzero(degrees > k))


def _suits(name: str, network: Network) -> bool:
    record = BUILT_IN[name]
    if frame_of(network).layout.name not in record.layouts:
        return False
    if record.signs_only:
        return has_both_signs(network)
    if record.weighted:
        return network.weight is not None and network.domain != "signed"
    if name == "path_length" and network.bipartite:
        return False
    return not is_complete(network)


def _is_too_slow(name: str, network: Network, edges: int) -> bool:
    nodes = frame_of(network).size
    if BUILT_IN[name].signs_only:
        degree = np.bincount(np.concatenate([network.source, network.target]))
        return np.minimum(degree[network.source], degree[network.target]).sum() > _MOST_TRIANGLE_WORK
    if name == "path_length":
        return nodes * edges > _MOST_PATH_WORK
    return name in ("modularity", "weighted_modularity") and edges > MOST_EDGES_SEARCHED


def _questions(name: str, network: Network) -> list[Question]:
    if name == "triads":
        return [Question(name, triad) for triad in CLOSED_TRIADS]
    if name == "signed_triangles":
        return [Question(name, signs) for signs in SIGNED_TRIANGLES]
    if name in ("rich_club", "weighted_rich_club"):
        k, members = club_of(network)
        return [Question(name, k)] if members > 2 else []
    return [Question(name)]


def _nulls_of(name: str, network: Network) -> list[Keeps]:
    """A statistic with two nulls has the numbers of the first, and is a finding only if it is under both."""
    record = BUILT_IN[name]
    if record.signs_only:
        return [Keeps.SIGNS]
    if record.weighted:
        return [Keeps.STRENGTHS]
    if not (record.by_pairs and network.directed):
        return [Keeps.DEGREES]
    if record.by_attribute:  # it counts the loops, which a null of mutual ties cannot have
        return [Keeps.DEGREES, Keeps.MUTUAL_TIES]
    return [Keeps.MUTUAL_TIES]


def _affordable(samples: int, edges: int) -> int:
    divisor = next((divisor for least, divisor in _DIVISORS if edges > least), 1)
    return max((samples + 1) // divisor - 1, min(samples, _FEWEST_SAMPLES))
