"""A walk over open pairs that takes those of large blocks as rectangles.

A list of pairs spends most of its time on its indices. But all rows of a block have the same columns: those
of the blocks with which it is open. That rectangle is the block's *band*. Its θ is a sum of two vectors, and
its sums and products are those of a dense matrix.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netmaxent._util.arrays import ranges
from netmaxent.ensemble.parameters import Parameters
from netmaxent.ensemble.sums.pairs import AllPairs, OpenPairs, Segments, Strip, Values, Walk
from netmaxent.ensemble.terms import Predictor

#: A block gets a band if it has at least so many rows and so many pairs.
_FEWEST_ROWS = 8
_FEWEST_PAIRS = 12_000
_STRIP = 24_000


def walk_of(predictor: Predictor) -> Walk:
    """A walk that can `add`."""
    term = predictor.block_term
    if term.pairs.shape == (1, 1):
        return AllPairs(predictor)
    rows, columns = (np.bincount(term.blocks[side], minlength=term.pairs.shape[side]) for side in (0, 1))
    near, far = term.pairs.ends
    is_visited = (far >= near) | (not predictor.layout.symmetric)
    widths = np.bincount(near, columns[far] * is_visited, len(rows))
    is_banded = (rows >= _FEWEST_ROWS) & (rows * widths >= _FEWEST_PAIRS)
    return Bands(predictor, is_banded) if is_banded.any() else OpenPairs(predictor)


class _Band(NamedTuple):
    rows: np.ndarray
    columns: np.ndarray  #: block by block
    starts: np.ndarray  #: where each of those blocks starts
    own: int  #: in a triangle, how many of the first columns are of the rows' own block
    row_segments: np.ndarray  #: rows x blocks of columns
    column_segments: np.ndarray
    first: int  #: its first place in a room

    def matrix(self, room: np.ndarray) -> np.ndarray:
        """Its values in a room."""
        size = len(self.rows) * len(self.columns)
        return room[self.first : self.first + size].reshape(len(self.rows), -1)


@dataclass
class _BandStrip(Strip):
    """The ``part`` of a band's rows."""

    band: _Band

    def find(self, mate: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
        rows, columns = np.nonzero(mate[self.g] == self.h)
        return self.g[rows, 0], (rows, columns)

    def theta(self, parameters: Parameters) -> np.ndarray:
        return parameters.natural_in_block(self.g[:, 0], self.band.columns)


@dataclass
class _BandedValues(Values):
    """The listed pairs, and the values of each band."""

    bands: list[tuple[_Band, np.ndarray]]

    def times(self, vector: np.ndarray, side: int) -> np.ndarray:
        result = super().times(vector, side)
        for band, matrix in self.bands:
            if self.symmetric or side == 0:
                result[band.rows] += matrix @ vector[band.columns]
            if self.symmetric or side == 1:
                result[band.columns] += vector[band.rows] @ matrix
        return result

    def dense(self) -> np.ndarray:
        result = super().dense()
        for band, matrix in self.bands:
            result[np.ix_(band.rows, band.columns)] += matrix
            if self.symmetric:
                result[np.ix_(band.columns, band.rows)] += matrix.T
        return result


class Bands(OpenPairs):
    """`OpenPairs`, with a band for each block of rows that ``is_banded``. In a room they follow the list."""

    def __init__(self, predictor: Predictor, is_banded: np.ndarray) -> None:
        super().__init__(predictor, left_out=is_banded)
        self._listed = self.size
        self._bands = []
        segments = self.segments(0)
        for block in np.flatnonzero(is_banded).tolist():
            band = self._band(block, segments)
            self._bands.append(band)
            self.size += len(band.rows) * len(band.columns)

    def _band(self, block: int, segments: Segments) -> _Band:
        pairs = self._term.pairs
        rows = np.flatnonzero(self._term.blocks[0] == block)
        order, starts = pairs.by_block[0]
        open_pairs = order[starts[block] : starts[block + 1]]
        # A row has a segment for each of those pairs, in their order.
        visited = np.flatnonzero((pairs.ends[1][open_pairs] >= block) | (not self._symmetric))
        row_segments = np.searchsorted(segments.point, rows)[:, None] + visited

        pair = open_pairs[visited]
        far = pairs.ends[1][pair]
        lengths = self._members[far]
        columns = self._columns[ranges(self._block_starts[far], lengths)]
        column_segments = self._first_segment[columns] + np.repeat(self._place_in_block[pair], lengths)
        own = len(rows) if self._symmetric and far[0] == block else 0
        return _Band(
            rows, columns, np.cumsum(lengths) - lengths, own, row_segments, column_segments, self.size
        )

    def strips(self) -> Iterator[Strip]:
        yield from super().strips()
        for band in self._bands:
            height = max(_STRIP // len(band.columns), _FEWEST_ROWS)
            for top in range(0, len(band.rows), height):
                part = slice(top, top + height)
                yield _BandStrip(band.rows[part, None], band.columns[None], part, band)

    def add(
        self, strip: Strip, values: np.ndarray, mass: Sequence[np.ndarray], sums: list[np.ndarray]
    ) -> None:
        if not isinstance(strip, _BandStrip):
            super().add(strip, values, mass, sums)
            return
        band = strip.band
        values[:, :, : band.own] /= 2
        of_rows = mass[0][band.rows[strip.part]]
        of_columns = mass[1][band.columns]
        row_segments = band.row_segments[strip.part]
        for table, by_row, by_column in zip(values, *sums, strict=True):
            by_row[row_segments] += np.add.reduceat(table * of_columns, band.starts, axis=1)
            by_column[band.column_segments] += of_rows @ table

    def keep(self, strip: Strip, values: np.ndarray, room: np.ndarray) -> None:
        if isinstance(strip, _BandStrip):
            strip.band.matrix(room)[strip.part] = values
        else:
            super().keep(strip, values, room)

    def values(self, room: np.ndarray) -> Values:
        listed = self._matrix(room[: self._listed])
        bands = [(band, band.matrix(room)) for band in self._bands]
        return _BandedValues(listed, listed.T, self._symmetric, bands)
