"""Finds the cells of other data, such as a list of forbidden pairs, among a frame's by their labels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from netmaxent.errors import InputError
from netmaxent.network.frame import Frame
from netmaxent.network.labels import Labels
from netmaxent.network.matching import SPELLINGS
from netmaxent.network.records import Records


class Placed(NamedTuple):
    """Pairs on a frame's positions, in any order and with any repeats, and perhaps a value of each."""

    source: np.ndarray
    target: np.ndarray
    values: np.ndarray | None
    #: True for arcs and a matrix's cells, False for pairs that hold both ways, ``None`` if it goes unsaid.
    directed: bool | None

    def take(self, which: np.ndarray) -> Placed:
        """The pairs that a mask picks."""
        if which.all():
            return self
        values = None if self.values is None else self.values[which]
        return Placed(self.source[which], self.target[which], values, self.directed)

    def flipped(self) -> Placed:
        """The mirror images."""
        return self._replace(source=self.target, target=self.source)

    def joined(self, other: Placed) -> Placed:
        """These pairs, and then the others."""
        values = None
        if self.values is not None and other.values is not None:
            values = np.concatenate([self.values, other.values])
        source = np.concatenate([self.source, other.source])
        target = np.concatenate([self.target, other.target])
        return Placed(source, target, values, self.directed)


def placed(records: Records, values: np.ndarray | None, frame: Frame) -> Placed:
    """The records in the frame. A label that the frame lacks is an error, unless a matrix has all of its."""
    own = records.labels, records.labels if records.column_labels is None else records.column_labels
    by_nodes = frame.layout.bipartite and _names_nodes(records.labels, frame)
    sides = (frame.nodes, frame.nodes) if by_nodes else (frame.rows, frame.columns)
    rows = _places(own[0], sides[0])
    columns = rows if own[1] is own[0] and sides[1] is sides[0] else _places(own[1], sides[1])
    is_matrix = records.entries is not None
    may_have_more = is_matrix and not records.axes_differ and _are_all(rows, columns, sides)
    if not may_have_more:
        names = ("node", "node") if by_nodes else frame.side_names
        for k, (places, ends) in enumerate([(rows, records.source), (columns, records.target)]):
            unknown = np.flatnonzero(places < 0)
            unknown = unknown if is_matrix else unknown[np.isin(unknown, ends)]
            sides[k].positions(own[k].take(unknown[:1]), names[k])  # raises, and suggests a label
    pairs = Placed(rows[records.source], columns[records.target], values, records.directed)
    if may_have_more:
        pairs = pairs.take((pairs.source >= 0) & (pairs.target >= 0))
    return _across(pairs, frame) if by_nodes else pairs


def _are_all(rows: np.ndarray, columns: np.ndarray, sides: tuple[Labels, Labels]) -> bool:
    """Whether the places that were found are all there are."""
    if sides[0] is sides[1]:
        return np.count_nonzero(np.union1d(rows, columns) >= 0) == len(sides[0])
    return (np.count_nonzero(rows >= 0), np.count_nonzero(columns >= 0)) == (len(sides[0]), len(sides[1]))


def _names_nodes(labels: Labels, frame: Frame) -> bool:
    """Whether labels tell their own side. Where the two sides share some, a pair is (row, column)."""
    if not len(labels) or not len(frame.rows):
        return False
    return frame.nodes[0] == frame.rows[0] or labels[0] in frame.nodes.index


def _across(pairs: Placed, frame: Frame) -> Placed:
    """Pairs of nodes as rows and columns. Those within a side are no cells, as in a graph's complement."""
    rows = np.minimum(pairs.source, pairs.target)
    columns = np.maximum(pairs.source, pairs.target) - len(frame.rows)
    crosses = (rows < len(frame.rows)) & (columns >= 0)
    if len(crosses) and not crosses.any():
        pair = frame.nodes[pairs.source[0]], frame.nodes[pairs.target[0]]
        raise InputError(f"the data is bipartite, and each pair, such as {pair!r}, lies within one side")
    return Placed(rows, columns, pairs.values, True).take(crosses)


def _places(own: Labels, wanted: Labels) -> np.ndarray:
    """Where each label stands among the wanted ones, or -1. A file may spell a number as text."""
    if own.values == wanted.values:
        return np.arange(len(own), dtype=np.int32)
    if own.integers is not None and wanted.integers is not None and len(wanted):
        order = np.argsort(wanted.integers).astype(np.int32)
        near = np.searchsorted(wanted.integers[order], own.integers).clip(max=len(order) - 1)
        return np.where(wanted.integers[order[near]] == own.integers, order[near], -1)
    places = np.fromiter((wanted.index.get(label, -1) for label in own.values), np.int32, len(own))
    for spelled in SPELLINGS[1:]:
        if places.min(initial=0) >= 0:
            break
        free = {spelled(wanted[k]): k for k in np.setdiff1d(np.arange(len(wanted)), places).tolist()}
        for k in np.flatnonzero(places < 0).tolist():
            places[k] = free.pop(spelled(own[k]), -1)
    return places
