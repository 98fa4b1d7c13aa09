"""A preconditioner for two statistics among many communities, which eliminates the pairs of blocks.

Two communities often have a single edge, and one node can carry nearly all of that pair's variance. Its
multiplier and the pair's then act alike, and Jacobi's preconditioner takes many steps to tell them apart.

Write the Hessian in blocks: A for the nodes, C for the pairs of communities, and B between them. Each entry
is a 2 x 2 matrix. C is diagonal, since the pairs share no cell. So H (x, β) = (r, s) is solved by

    x = M⁻¹ (r - B C⁻¹ s),   β = C⁻¹ (s - Bᵀ x),   where M = A - B C⁻¹ Bᵀ.

Only M is approximated, by a diagonal: a node's total covariance, less Σ R V⁻¹ R over its pairs of blocks,
where V is a pair's covariance and R the node's part of it.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from netmaxent.ensemble.sums.sums import Sums
from netmaxent.ensemble.terms import Predictor
from netmaxent.solve.objective import Preconditioner, block_jacobi

#: M keeps this share of A's diagonal, since nothing else is left of a node that is its whole community.
_RIDGE = 1e-3
#: A smaller problem is quick without this.
_FEWEST_CONSTRAINTS = 1000


def suits_elimination(predictor: Predictor) -> bool:
    """Whether a problem is large, and has many communities and no known pattern."""
    term = predictor.block_term
    return term.pairs.many and term.size == term.communities and predictor.size >= _FEWEST_CONSTRAINTS


def eliminating(covariances: list[Sums], totals: np.ndarray, movable: np.ndarray) -> Preconditioner:
    """For sums whose points are the groups. ``totals`` has each covariance's total for each constraint."""
    predictor = covariances[0].predictor
    nodes = predictor.nodes
    blocks = predictor.blocks
    term = predictor.block_term
    node, pair, parts = _segments(covariances)

    by_pair = np.array([sums.by_pair for sums in covariances])
    inverse = block_jacobi(by_pair, by_pair[::2] > 0)
    first_column = parts[:2]
    second_column = parts[1:]
    solved = inverse.at(pair)
    explained = [
        (first_column * solved(first_column)).sum(axis=0),
        (first_column * solved(second_column)).sum(axis=0),
        (second_column * solved(second_column)).sum(axis=0),
    ]
    left = (1 + _RIDGE) * totals[:, nodes] - [np.bincount(node, row, nodes.stop) for row in explained]
    left[::2] = np.maximum(left[::2], _RIDGE * totals[::2, nodes])  # against rounding
    on_nodes = block_jacobi(left, movable[:, nodes])
    on_pairs = block_jacobi(totals[:, blocks], movable[:, blocks])

    constraint = term.table(np.arange(term.size)[None])[0].astype(np.intp)[pair]
    starts = np.searchsorted(node, np.arange(nodes.stop + 1))
    between = [sparse.csr_array((row, constraint, starts), (nodes.stop, term.size)) for row in parts]
    transposed = [matrix.T for matrix in between]

    def precondition(residual: np.ndarray) -> np.ndarray:
        x = on_nodes(residual[:, nodes] - _times(between, on_pairs(residual[:, blocks])))
        return np.hstack([x, on_pairs(residual[:, blocks] - _times(transposed, x))])

    return precondition


def _segments(covariances: list[Sums]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For the segments of both sides: their node's place among the unknowns, their pair, and R."""
    predictor = covariances[0].predictor
    nodes = []
    pairs = []
    parts = []
    for side in predictor.distinct_sides:
        group, pair = covariances[0].points.segments[side]
        nodes.append(predictor.sides[side].start + group)
        pairs.append(pair)
        parts.append(predictor.counts[side][group] * [sums.segment_sums(side) for sums in covariances])
    return np.hstack(nodes), np.hstack(pairs), np.hstack(parts)


def _times(matrices: list[sparse.csr_array], v: np.ndarray) -> np.ndarray:
    """With the part for statistics s and t at the index s + t."""
    return np.array([matrices[s] @ v[0] + matrices[s + 1] @ v[1] for s in (0, 1)])
