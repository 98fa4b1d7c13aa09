"""Communities and known patterns as one `BlockTerm`, and the number of constraints that they add."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from netmaxent._util.checks import require_memory
from netmaxent.ensemble.groups import group, per_group
from netmaxent.ensemble.terms import BlockTerm
from netmaxent.network.layout import Layout

#: A number for the community of each row and each column.
Communities = tuple[np.ndarray, np.ndarray]
#: The positions of a pattern's rows and columns.
Pattern = tuple[np.ndarray, np.ndarray]


def block_term(
    layout: Layout, shape: tuple[int, int], communities: Communities | None, patterns: list[Pattern]
) -> BlockTerm:
    """A constraint for each pair of communities, and then one for each pattern.

    The blocks are the sets of nodes that lie in the same community and the same patterns.
    """
    keys = []
    for side, size in enumerate(shape):
        marks = [np.bincount(pattern[side], minlength=size) > 0 for pattern in patterns]
        keys.append(marks if communities is None else [communities[side], *marks])
    grouped = [group(key) for key in keys] if layout.bipartite else [group(keys[0] + keys[1])] * 2
    (rows, m), (columns, n) = grouped
    require_memory(200.0 * m * n, f"a model with {m:,} x {n:,} blocks", "use fewer blocks or known patterns")
    parts = []
    if communities is not None:
        left, right = per_group(communities[0], rows, m)[:, None], per_group(communities[1], columns, n)
        if layout.symmetric:
            left, right = np.minimum(left, right), np.maximum(left, right)
        pair, count = group([(left * (right.max() + 1) + right).ravel()])
        parts.append(sparse.csr_array((np.ones(m * n), (pair, np.arange(m * n))), (count, m * n)))
    for own_rows, own_columns in patterns:
        covered = np.zeros((m, n), bool)
        covered[np.ix_(np.unique(rows[own_rows]), np.unique(columns[own_columns]))] = True
        covered = covered | covered.T if layout.symmetric else covered
        parts.append(sparse.csr_array(covered.reshape(1, -1), dtype=float))
    return BlockTerm((rows, columns), (m, n), sparse.csr_array(sparse.vstack(parts)))


def independent_constraints(layout: Layout, term: BlockTerm, patterns: int) -> int:
    """How many constraints of a `block_term` do not follow from the degrees and from each other.

    This is the rank of the constraints with the degrees, less that of the degrees, on the pairs of blocks.
    """
    m, n = term.shape
    exists = np.ones((m, n))
    if layout.hollow:
        np.fill_diagonal(exists, np.bincount(term.blocks[0]) > 1)
    by_row = sparse.kron(sparse.eye(m), np.ones((1, n)))
    by_column = sparse.kron(np.ones((1, m)), sparse.eye(n))
    degrees = by_row + by_column if layout.symmetric else sparse.vstack([by_row, by_column])
    degrees, design = (sparse.csr_array(rows.multiply(exists.ravel())) for rows in (degrees, term.design))
    pairs = design[: term.size - patterns]  # those of communities are disjoint, so easy to project out
    others, sizes = sparse.vstack([design[term.size - patterns :], degrees]), pairs.sum(axis=1)
    shared = others @ pairs.T
    remainder = others @ others.T - shared.multiply(1 / np.maximum(sizes, 1)) @ shared.T
    with_blocks, without = (
        np.linalg.matrix_rank(gram.toarray(), 1e-7, hermitian=True)
        for gram in (remainder, degrees @ degrees.T)
    )
    return int(np.count_nonzero(sizes) + with_blocks - without)
