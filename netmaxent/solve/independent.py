"""Splits a dual with many communities into two that share no cell.

Communities that no chain of open pairs joins are separate problems. A real network has one large such
component and hundreds of tiny ones. The tiny ones need the most steps, and their walls shorten the steps of
all others, but the large one makes each step dear. So the tiny ones are solved apart.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netmaxent.solve.dual import Dual

#: A component with so many groups is large.
_LARGE = 500


class Part(NamedTuple):
    """A dual on some of the groups. It has all constraints on blocks, and those of other parts are empty."""

    dual: Dual
    places: np.ndarray  #: where its unknowns stand among those of the whole
    is_own: np.ndarray  #: which of them are of no other part


def independent_parts(dual: Dual) -> list[Part]:
    """The large components and the others, or nothing unless there are both."""
    predictor = dual.predictor
    term = predictor.block_term
    if not term.pairs.many or term.size != term.communities:
        return []
    from scipy.sparse.csgraph import connected_components

    # Unless bipartite, a block of rows is the block of columns that has its number.
    offset = term.pairs.shape[0] if predictor.layout.bipartite else 0
    blocks = offset + term.pairs.shape[1]
    rows, columns = term.pairs.ends
    joined = sparse.csr_matrix((np.ones(len(rows)), (rows, offset + columns)), (blocks, blocks))
    count, component = connected_components(joined, directed=False)
    of_groups = component[term.blocks[0]], component[offset + term.blocks[1]]
    first_pair = term.design.indices[term.design.indptr[:-1]]
    of_constraints = component[rows[first_pair]]

    sizes = np.minimum(*(np.bincount(own, minlength=count) for own in of_groups))
    kinds = sizes >= _LARGE, sizes < _LARGE
    if not all(kind[of_constraints].any() for kind in kinds):
        return []
    return [_part(dual, [kind[own] for own in of_groups], kind[of_constraints]) for kind in kinds]


def _part(dual: Dual, has_group: list[np.ndarray], has_constraint: np.ndarray) -> Part:
    predictor = dual.predictor
    groups = [np.flatnonzero(mask) for mask in has_group]
    template = dual.template.with_sides(
        *(side.take(own) for side, own in zip(dual.template.sides, groups, strict=True))
    )
    nodes = np.concatenate([predictor.sides[side].start + groups[side] for side in predictor.distinct_sides])
    places = np.concatenate([nodes, np.arange(predictor.blocks.start, predictor.size)])
    is_own = np.concatenate([np.ones(len(nodes), bool), has_constraint])
    return Part(Dual(template, dual.targets[:, places] * is_own), places, is_own)
