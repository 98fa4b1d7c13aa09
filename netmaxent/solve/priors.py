"""Prior knowledge beyond the degrees, measured on the data: neighbours, blocks and known patterns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from netmaxent._util.checks import one_of, require_memory
from netmaxent.ensemble.groups import group, per_group
from netmaxent.errors import InputError
from netmaxent.network.adapters import is_instance
from netmaxent.network.frame import Frame, Missing, frame_of
from netmaxent.network.network import Network
from netmaxent.solve.problem import BlockTotals, Targets

Pattern = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Knowledge:
    """What a model was told beyond the degrees."""

    words: str = ""
    constraints: int = 0  #: independent ones on blocks, for each statistic


def measure(network: Network, constraints: str | None, blocks: Any, known: Any) -> tuple[Targets, Knowledge]:
    """The targets that the options ask for, and what they add to the degrees."""
    one_of("constraints", constraints, [None, "degree+strength"])
    frame, ends = frame_of(network), (network.source, network.target)
    statistics, words = [network.weight], []
    if constraints:
        if network.weight is None:
            raise InputError(
                'constraints="degree+strength" needs weights, and the data is binary; pass weight='
            )
        statistics = [None, network.weight - (frame.domain == "integer")]
        words.append("degree and strength")
    margins = [frame.layout.margins(frame.shape, *ends, values) for values in statistics]
    sides = np.array([pair[0] for pair in margins]), np.array([pair[1] for pair in margins])
    communities = None if blocks is None else _communities(frame, blocks)
    patterns = [] if known is None else _patterns(frame, known)
    if communities is not None:
        words.append(f"{len(np.unique(np.concatenate(communities))):,} blocks")
    if patterns:
        words.append(f"{len(patterns):,} known pattern{'s' * (len(patterns) > 1)}")
    if (communities is None and not patterns) or not len(network.source):
        return Targets(sides), Knowledge(", ".join(words))
    kinds, shape, design = _design(frame, communities, patterns)
    totals = []
    for values in statistics:
        sums = np.bincount(kinds[0][ends[0]] * shape[1] + kinds[1][ends[1]], values, shape[0] * shape[1])
        totals.append(design @ sums)
    measured = BlockTotals(kinds, shape, design, np.array(totals))
    return Targets(sides, measured), Knowledge(", ".join(words), _independent(frame, measured, len(patterns)))


def _independent(frame: Frame, blocks: BlockTotals, patterns: int) -> int:
    """How many of the constraints do not follow from the degrees and from each other."""
    m, n = blocks.shape
    exists = np.ones((m, n))
    if frame.layout.hollow:
        np.fill_diagonal(exists, np.bincount(blocks.kinds[0]) > 1)
    by_row, by_column = (
        sparse.kron(sparse.eye(m), np.ones((1, n))),
        sparse.kron(np.ones((1, m)), sparse.eye(n)),
    )
    degrees = by_row + by_column if frame.layout.symmetric else sparse.vstack([by_row, by_column])
    degrees, design = (sparse.csr_array(rows.multiply(exists.ravel())) for rows in (degrees, blocks.design))
    pairs = design[: design.shape[0] - patterns]  # those of communities are disjoint, so easy to project out
    others, sizes = sparse.vstack([design[design.shape[0] - patterns :], degrees]), pairs.sum(axis=1)
    shared = others @ pairs.T
    remainder = others @ others.T - shared.multiply(1 / np.maximum(sizes, 1)) @ shared.T
    with_blocks, without = (
        np.linalg.matrix_rank(gram.toarray(), 1e-7, hermitian=True)
        for gram in (remainder, degrees @ degrees.T)
    )
    return int(np.count_nonzero(sizes) + with_blocks - without)


def _communities(frame: Frame, blocks: Any) -> tuple[np.ndarray, np.ndarray]:
    """A number for the block of each row and each column."""
    labels, codes = _block_labels(frame, blocks), {}  # type: ignore[var-annotated]
    for position, label in enumerate(labels):
        if label is Missing.VALUE or label is None or (isinstance(label, float) and np.isnan(label)):
            raise InputError(f"node {frame.nodes[position]!r} has no block; give every node one")
    try:
        numbers = np.array([codes.setdefault(label, len(codes)) for label in labels], np.intp)
    except TypeError as error:
        raise InputError(f"blocks must give one hashable label a node: {error}") from error
    m = len(frame.rows)
    return (numbers[:m], numbers[m:]) if frame.layout.bipartite else (numbers, numbers)


def _block_labels(frame: Frame, blocks: Any) -> list[Any]:
    """The block of each of ``frame.nodes``, in any of the forms that users have."""
    if isinstance(blocks, str):
        if blocks not in (attributes := frame.origin.attributes):
            have = ", ".join(map(repr, attributes)) or "no attributes"
            raise InputError(f"blocks={blocks!r} is not an attribute of the nodes, which have {have}")
        return list(attributes[blocks])
    if is_instance(blocks, "igraph", "Clustering"):
        blocks = blocks.membership
    if is_instance(blocks, "pandas", "Series") or isinstance(blocks, Mapping):
        mapping = dict(blocks.items())
        return [mapping.get(node, Missing.VALUE) for node in frame.nodes.values]
    if not isinstance(blocks, Iterable):
        raise InputError(f"blocks must be an attribute's name, a mapping or one label a node, not {blocks!r}")
    labels = blocks.tolist() if isinstance(blocks, np.ndarray) else list(blocks)
    if labels and all(isinstance(members, set | frozenset) for members in labels):  # networkx's communities
        mapping = {node: k for k, members in enumerate(labels) for node in members}
        if len(mapping) < sum(map(len, labels)):
            raise InputError("the blocks overlap; pass sets that overlap as known=")
        return _block_labels(frame, mapping)
    if len(labels) != frame.size:
        raise InputError(f"blocks has {len(labels):,} labels, but there are {frame.size:,} nodes")
    return labels if frame.origin.order is None else [labels[k] for k in np.argsort(frame.origin.order)]


def _patterns(frame: Frame, known: Any) -> list[Pattern]:
    """The rows and columns of each known pattern, as positions."""
    if not isinstance(known, Iterable) or isinstance(known, str):
        known = [known]
    result = []
    for pattern in known:
        if hasattr(pattern, "rows") and hasattr(pattern, "columns"):
            pattern = pattern.rows, pattern.columns
        elif (
            hasattr(pattern, "nodes") or isinstance(pattern, set | frozenset)
        ) and not frame.layout.bipartite:
            pattern = (list(getattr(pattern, "nodes", pattern)),) * 2
        pair = isinstance(pattern, tuple | list) and len(pattern) == 2
        if not pair or not all(isinstance(side, Iterable) and not isinstance(side, str) for side in pattern):
            raise InputError(
                f"known must list tiles, subgraphs or (rows, columns) pairs of lists, and has {pattern!r}"
            )
        names = frame.side_names
        result.append(
            (frame.rows.positions(pattern[0], names[0]), frame.columns.positions(pattern[1], names[1]))
        )
    return result


def _design(
    frame: Frame, communities: tuple[np.ndarray, np.ndarray] | None, patterns: list[Pattern]
) -> tuple[tuple[np.ndarray, np.ndarray], tuple[int, int], sparse.csr_array]:
    """Nodes that no constraint tells apart are of one kind. Each constraint marks its pairs of kinds."""
    keys = []
    for side, size in enumerate(frame.shape):
        marks = [np.bincount(pattern[side], minlength=size) > 0 for pattern in patterns]
        keys.append(marks if communities is None else [communities[side], *marks])
    grouped = [group(key) for key in keys] if frame.layout.bipartite else [group(keys[0] + keys[1])] * 2
    (rows, m), (columns, n) = grouped
    require_memory(200.0 * m * n, f"a model with {m:,} x {n:,} blocks", "use fewer blocks or known patterns")
    parts = []
    if communities is not None:
        left, right = per_group(communities[0], rows, m)[:, None], per_group(communities[1], columns, n)
        if frame.layout.symmetric:
            left, right = np.minimum(left, right), np.maximum(left, right)
        pair, count = group([(left * (right.max() + 1) + right).ravel()])
        parts.append(sparse.csr_array((np.ones(m * n), (pair, np.arange(m * n))), (count, m * n)))
    for own_rows, own_columns in patterns:
        covered = np.zeros((m, n), bool)
        covered[np.ix_(np.unique(rows[own_rows]), np.unique(columns[own_columns]))] = True
        covered = covered | covered.T if frame.layout.symmetric else covered
        parts.append(sparse.csr_array(covered.reshape(1, -1), dtype=float))
    return (rows, columns), (m, n), sparse.csr_array(sparse.vstack(parts))
