"""What the model expects of each pair of nodes, in tables that the climbs can read.

Similar nodes form a cluster, and a table has a value for each two clusters. A pair with a cell that the
model lists, as forbidden or as allowed, has values of its own. Reported scores use the model itself.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.families.base import Law

_MOST_CLUSTERS = 768  # of nodes that the search tells apart
_LANDMARKS = 24


class ListedPairs(NamedTuple):
    """Sorted lists of each node's listed partners. All are empty if no pair is listed."""

    first: np.ndarray  #: each node's first pair
    partner: np.ndarray
    values: np.ndarray  #: by pair: its mean, its dispersion, and the share of its cells that are allowed


class Expectation(NamedTuple):
    """What the model expects of each pair of nodes, and which pairs are covered."""

    cluster: np.ndarray  #: by node
    mean: np.ndarray  #: by two clusters: the pair's expected weight
    dispersion: np.ndarray  #: by two clusters: the largest ratio of variance to mean in the pair's cells
    within: np.ndarray  #: by node: a bit for each earlier subgraph that holds it, 63 to a word
    listed: ListedPairs
    share: float  #: 1 if the pairs that are not listed are allowed, and else 0


def expectation_of(ensemble: Ensemble) -> Expectation:
    """With no pair covered."""
    n = ensemble.shape[0]
    uncovered = np.zeros((n, 0), np.int64)
    listed = _listed_pairs(ensemble)
    if ensemble.allowed is not None and not ensemble.allowed.lists_forbidden:
        return Expectation(np.zeros(n, np.int64), np.zeros((1, 1)), np.zeros((1, 1)), uncovered, listed, 0.0)
    cluster, groups = _clusters(ensemble)
    mean, dispersion = map(np.ascontiguousarray, _tables(ensemble, groups))
    return Expectation(cluster, mean, dispersion, uncovered, listed, 1.0)


def pair_means(ensemble: Ensemble, expected: Expectation, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """The expected weight between a few broadcasting nodes, both ways together."""
    if ensemble.allowed is None:
        return expected.mean[expected.cluster[u], expected.cluster[v]]
    there = ensemble.law(u, v).mean
    return there + ensemble.law(v, u).mean if ensemble.layout.directed else there


def _dispersion(law: Law) -> np.ndarray:
    mean = law.mean
    return np.divide(law.variance, mean, out=np.zeros_like(mean), where=mean > 0)


def _listed_pairs(ensemble: Ensemble) -> ListedPairs:
    allowed = ensemble.allowed
    if allowed is None:
        return ListedPairs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 3)))
    one_way = allowed.listed.matrix(np.ones(len(allowed.listed), bool))
    pairs = sparse.csr_array(one_way + one_way.T).sorted_indices()
    u = np.repeat(np.arange(pairs.shape[0]), np.diff(pairs.indptr))
    v = pairs.indices.astype(np.int64)
    ways = [(u, v), (v, u)] if ensemble.layout.directed else [(u, v)]
    laws = [ensemble.law(*way) for way in ways]
    mean = np.sum([law.mean for law in laws], axis=0)
    dispersion = np.max([_dispersion(law) for law in laws], axis=0)
    share = np.mean([~allowed.forbids(*way) for way in ways], axis=0)
    return ListedPairs(pairs.indptr.astype(np.int64), v, np.column_stack([mean, dispersion, share]))


def _clusters(ensemble: Ensemble) -> tuple[np.ndarray, np.ndarray]:
    """Each node's cluster, and two groups that stand for each. Similar groups merge if there are many."""
    group = ensemble.groups[0].astype(np.int64)
    groups = np.arange(group.max() + 1)
    if len(groups) <= _MOST_CLUSTERS:
        return group, np.stack([groups, groups])
    # Describe a group by its expected weights to and from a few others, and halve the widest box of groups.
    landmarks = np.linspace(0, len(groups) - 1, _LANDMARKS).astype(np.int64)
    profile = _profile(ensemble, groups, landmarks)
    boxes = [groups]
    spans = np.zeros((_MOST_CLUSTERS, len(profile)))
    spans[0] = np.ptp(profile, axis=1)
    while len(boxes) < _MOST_CLUSTERS and spans.max() > 1e-3:
        k, axis = divmod(int(spans.argmax()), len(profile))
        values = profile[axis, boxes[k]]
        low = values <= (values.min() + values.max()) / 2
        boxes.append(boxes[k][~low])
        boxes[k] = boxes[k][low]
        for changed in (k, len(boxes) - 1):
            spans[changed] = np.ptp(profile[:, boxes[changed]], axis=1)
    cluster = np.empty(len(groups), np.int64)
    for k, box in enumerate(boxes):
        cluster[box] = k
    return cluster[group], np.array(
        [box[[(len(box) - 1) // 2, (len(box) + 1) // 2 % len(box)]] for box in boxes]
    ).T


def _profile(ensemble: Ensemble, groups: np.ndarray, landmarks: np.ndarray) -> np.ndarray:
    """The logarithm of each group's expected weight to each landmark, and from it, in alternate rows."""
    profile = np.empty((2 * len(landmarks), len(groups)), np.float32)
    for way, ends in enumerate([(groups, landmarks[:, None]), (landmarks[:, None], groups)]):
        mean = _filled(ensemble, ends, ensemble.group_law(*ends).mean)
        profile[way::2] = np.log(np.clip(mean, 1e-300, 1e300))
    return profile


def _tables(ensemble: Ensemble, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For two clusters of node: the pair's expected weight, and its cells' largest variance-to-mean ratio."""
    partners = np.where(np.eye(groups.shape[1], dtype=bool), groups[1], groups[0])  # a group may be one node
    ends = groups[0][:, None], partners
    law = ensemble.group_law(*ends)
    mean = _filled(ensemble, ends, law.mean)
    dispersion = _filled(ensemble, ends, _dispersion(law))
    if ensemble.layout.directed:
        return mean + mean.T, np.maximum(dispersion, dispersion.T)
    return mean, dispersion


def _filled(ensemble: Ensemble, ends: tuple[np.ndarray, np.ndarray], table: np.ndarray) -> np.ndarray:
    """A table between groups that stand for others too, so that a forbidden cell must not leave a 0 in it.

    Such a cell gets the mean of its row times that of its column, over that of the table.
    """
    if ensemble.allowed is None or not table.any():
        return table
    is_forbidden = ensemble.allowed.forbids(*ends)  # each node is a group of its own
    by_row, by_column = (table.sum(axis) / np.maximum((~is_forbidden).sum(axis), 1) for axis in (1, 0))
    return np.where(is_forbidden, np.outer(by_row / table[~is_forbidden].mean(), by_column), table)
