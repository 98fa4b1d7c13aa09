"""Walks over the pairs of points that can hold an edge, in strips that stay in the processor's cache.

A function's values F at these pairs are reduced to the sums of its segments, by (4) of the package's notes.
In a triangle F is symmetric, and only about half of the pairs are visited.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from netmaxent._util.arrays import ranges
from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.terms import Predictor

#: About so many pairs make a strip.
_STRIP = 12_000
#: A strip of whole rows has at least so many. A triangle's has at most the second number, since its pairs
#: among those rows are visited twice.
_FEWEST_ROWS = 8
_MOST_ROWS = 64


@dataclass
class Strip:
    """Some pairs of points."""

    g: np.ndarray  #: their rows and columns, which broadcast
    h: np.ndarray
    part: slice  #: where they stand in the walk's own order

    def find(self, mate: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
        """The rows g for which the pair (g, mate[g]) is here, and the index of their values."""
        if self.g.ndim == 1:  # a list of pairs
            index = np.flatnonzero(mate.take(self.g) == self.h)
            return self.g[index], (index,)
        first_column = self.h[0, 0]  # the strip is a rectangle from there to the last column
        rows = np.flatnonzero(mate[self.part] >= first_column)
        columns = mate[self.part][rows] - first_column
        return self.g[rows, 0], (rows, columns)

    def theta(self, parameters: Parameters) -> np.ndarray:
        """θ at these pairs."""
        return parameters.natural(self.g, self.h)


class Segments(NamedTuple):
    """The point and the pair of blocks of each segment of a side."""

    point: np.ndarray
    pair: np.ndarray


@dataclass
class Values:
    """F as an array, of which a triangle uses the upper half; or as a sparse matrix, in a triangle U."""

    matrix: Any
    transposed: Any
    symmetric: bool

    def times(self, vector: np.ndarray, side: int) -> np.ndarray:
        """For the points of a side, the product with a vector over those of the other."""
        if not self.symmetric or not len(vector):
            return (self.transposed if side else self.matrix) @ vector
        if isinstance(self.matrix, np.ndarray):
            return blas.dsymv(1.0, self.transposed, vector, lower=True)
        return self.matrix @ vector + self.transposed @ vector

    def dense(self) -> np.ndarray:
        if sparse.issparse(self.matrix):
            return (self.matrix + self.transposed if self.symmetric else self.matrix).toarray()
        if not self.symmetric:
            return self.matrix
        index = np.arange(len(self.matrix))
        return np.where(index[:, None] >= index, self.transposed, self.matrix)


class Walk(ABC):
    """A walk over the pairs of the groups of a predictor."""

    #: The pairs that are visited, at most.
    size: int

    def __init__(self, predictor: Predictor) -> None:
        self._term = predictor.block_term
        self._symmetric = predictor.layout.symmetric
        self._shape = len(predictor.counts[0]), len(predictor.counts[1])

    @abstractmethod
    def strips(self) -> Iterator[Strip]:
        """Every open pair; in a triangle, in at least one order."""

    @abstractmethod
    def segments(self, side: int) -> Segments:
        """The segments of a side, in the order of their sums."""

    @abstractmethod
    def add(
        self, strip: Strip, values: np.ndarray, mass: Sequence[np.ndarray], sums: list[np.ndarray]
    ) -> None:
        """Add a strip's values, times the other point's ``mass``, to the ``sums`` of each side's segments.

        Values and sums have a row for each function. In a triangle both sides have one array of sums.
        """

    @abstractmethod
    def rooms(self, functions: int) -> list[np.ndarray]:
        """For each function, room to `keep` its values at all pairs."""

    @abstractmethod
    def keep(self, strip: Strip, values: np.ndarray, room: np.ndarray) -> None:
        """Store one function's values in a strip, after `add`."""

    @abstractmethod
    def _matrix(self, room: np.ndarray) -> Any:
        """A filled room as `Values.matrix`."""

    def values(self, room: np.ndarray) -> Values:
        """The values in a filled room."""
        matrix = self._matrix(room)
        return Values(matrix, matrix.T, self._symmetric)


class AllPairs(Walk):
    """All pairs, some whole rows at a time. Only a model without blocks can `add` them as they pass.

    Without ``half``, a triangle's pairs are visited in both orders.
    """

    def __init__(self, predictor: Predictor, half: bool = True) -> None:
        super().__init__(predictor)
        self.size = self._shape[0] * self._shape[1]
        self._symmetric = self._symmetric and half

    def strips(self) -> Iterator[Strip]:
        """From the last rows to the first. In a triangle, a strip starts at the column of its top row."""
        end, width = self._shape
        while end > 0 and width > 0:
            rows = _STRIP // width
            if self._symmetric:
                shortest_row = width - end + 1
                rows = min(_STRIP // shortest_row, _MOST_ROWS)
            top = max(end - max(rows, _FEWEST_ROWS), 0)
            columns = np.arange(top if self._symmetric else 0, width)
            yield Strip(np.arange(top, end)[:, None], columns[None], slice(top, end))
            end = top

    def segments(self, side: int) -> Segments:
        other_blocks = self._term.pairs.shape[1 - side]
        other, point = np.indices((other_blocks, self._shape[side])).reshape(2, -1)
        own = self._term.blocks[side][point]
        pair = self._term.pairs.find(other, own) if side else self._term.pairs.find(own, other)
        return Segments(point, pair)

    def add(
        self, strip: Strip, values: np.ndarray, mass: Sequence[np.ndarray], sums: list[np.ndarray]
    ) -> None:
        left = strip.h[0, 0]
        # A triangle's strip starts with a square. Its pairs stand in both orders, so the rows add them all.
        square = len(strip.g) if self._symmetric else 0
        sums[0][:, strip.part] += values @ mass[1][left:]
        sums[1][:, left + square :] += mass[0][strip.part] @ values[:, :, square:]

    def rooms(self, functions: int) -> list[np.ndarray]:
        # In one piece: malloc then keeps enough for the strips too, and their pages are not faulted in anew.
        return list(np.empty((functions, *self._shape)))

    def keep(self, strip: Strip, values: np.ndarray, room: np.ndarray) -> None:
        room[strip.part, strip.h[0, 0] :] = values

    def _matrix(self, room: np.ndarray) -> np.ndarray:
        return room


class OpenPairs(Walk):
    """The open pairs alone: the segments of the rows one after the other, each with all points of its block.

    In a triangle the pairs within a block are halved, so that the values form a matrix U with F = U + Uᵀ.
    The blocks of rows in the mask ``left_out`` are not walked.
    """

    def __init__(self, predictor: Predictor, left_out: np.ndarray | None = None) -> None:
        super().__init__(predictor)
        pairs = self._term.pairs
        column_block = self._term.blocks[1]
        point, pair = self.segments(0)
        near = pairs.ends[0][pair]
        far = pairs.ends[1][pair]
        is_visited = (far >= near) | (not self._symmetric)
        if left_out is not None:
            is_visited &= ~left_out[near]
        #: The rows' segments that are walked. The arrays below have an item for each of them.
        self._visited = np.flatnonzero(is_visited)
        near = near[self._visited]
        far = far[self._visited]
        pair = pair[self._visited]
        self._rows = point[self._visited]
        self._share = np.where(near == far, 0.5, 1)

        # A segment's columns are a range of all the columns in the order of their blocks.
        self._members = np.bincount(column_block, minlength=pairs.shape[1])
        self._block_starts = np.cumsum(self._members) - self._members
        self._columns = np.argsort(column_block, kind="stable")
        self._first_column = self._block_starts[far]
        self._lengths = self._members[far]
        self._starts = np.concatenate([[0], np.cumsum(self._lengths)])
        self.size = int(self._starts[-1])

        # A column's segment for a pair is its first one, plus the pair's place among those of its block.
        order, starts = pairs.by_block[1]
        self._place_in_block = np.argsort(order) - starts[pairs.ends[1]]
        self._place = self._place_in_block[pair]
        segments_of_column = np.diff(starts)[column_block]
        self._first_segment = np.concatenate([[0], np.cumsum(segments_of_column)])

    def strips(self) -> Iterator[Strip]:
        """Each has whole segments."""
        size = self._starts[-1]
        wanted = [*range(0, size, _STRIP), size]
        cuts = np.unique(np.searchsorted(self._starts, wanted))
        for first, last in pairwise(cuts.tolist()):
            part = slice(first, last)
            yield Strip(self._repeated(self._rows, part), self._columns_of(part), part)

    def _repeated(self, by_segment: np.ndarray, part: slice) -> np.ndarray:
        return np.repeat(by_segment[part], self._lengths[part])

    def _columns_of(self, part: slice) -> np.ndarray:
        return self._columns.take(ranges(self._first_column[part], self._lengths[part]))

    def segments(self, side: int) -> Segments:
        order, starts = self._term.pairs.by_block[side]
        block = self._term.blocks[side]
        count = np.diff(starts)[block]
        return Segments(np.repeat(np.arange(len(block)), count), order[ranges(starts[block], count)])

    def add(
        self, strip: Strip, values: np.ndarray, mass: Sequence[np.ndarray], sums: list[np.ndarray]
    ) -> None:
        if self._symmetric:
            values *= self._repeated(self._share, strip.part)
        starts = self._starts[strip.part] - self._starts[strip.part.start]
        by_segment = np.add.reduceat(values * mass[1].take(strip.h), starts, axis=1)
        sums[0][:, self._visited[strip.part]] += by_segment
        segment = self._first_segment.take(strip.h) + self._repeated(self._place, strip.part)
        for own, row in zip(sums[1], values * mass[0].take(strip.g), strict=True):
            np.add.at(own, segment, row)

    def rooms(self, functions: int) -> list[np.ndarray]:
        return [np.empty(self.size) for _ in range(functions)]

    def keep(self, strip: Strip, values: np.ndarray, room: np.ndarray) -> None:
        part = slice(self._starts[strip.part.start], self._starts[strip.part.stop])
        room[part] = values
        self._indices[part] = strip.h

    @cached_property
    def _indices(self) -> np.ndarray:
        size = self._starts[-1]
        return np.empty(size, np.int32 if size < 2**31 else np.int64)

    def _matrix(self, room: np.ndarray) -> sparse.csr_array:
        first_segment = np.searchsorted(self._rows, np.arange(self._shape[0] + 1))
        starts = self._starts[first_segment]
        return sparse.csr_array((room, self._indices, starts.astype(self._indices.dtype)), self._shape)
