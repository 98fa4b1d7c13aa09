"""Tiles, subgraphs and rankings of them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from netmaxent._util.display import Tabular


@dataclass(frozen=True, repr=False)
class Pattern(Tabular):
    """The scores that tiles and subgraphs share."""

    edges: int
    expected_edges: float
    weight: float
    expected_weight: float
    density: float
    self_information: float
    description_length: float
    added_information: float
    likelihood_ratio: float
    search_pvalue: float | None = field(default=None, kw_only=True)

    @property
    def ratio(self) -> float:
        """The compression ratio: bits of information for each bit of description."""
        return self.self_information / self.description_length

    @property
    def added_ratio(self) -> float:
        """The compression ratio on the cells that no earlier pattern of the ranking covers."""
        return self.added_information / self.description_length

    @property
    def log_pvalue(self) -> float:
        """The natural logarithm of the chance that these very cells hold at least as much."""
        return 0.0 - self.self_information * math.log(2)

    @classmethod
    def _table(cls, patterns: Sequence[Pattern]) -> dict[str, list[Any]]:
        scores = [each.name for each in fields(Pattern)]
        members = [each.name for each in fields(cls) if each.name not in scores]
        names = [
            *members,
            *scores[:-1],
            "ratio",
            "added_ratio",
            "log_pvalue",
            *scores[-1:] * _tested(patterns),
        ]
        return {name: [getattr(pattern, name) for pattern in patterns] for name in names}

    @classmethod
    def _brief(cls, patterns: Sequence[Any]) -> dict[str, list[Any]]:
        return {
            "bits": [pattern.self_information for pattern in patterns],
            "ratio": [pattern.ratio for pattern in patterns],
        } | ({"search_pvalue": [pattern.search_pvalue for pattern in patterns]} if _tested(patterns) else {})

    def _columns(self) -> Mapping[str, Any]:
        return self._table([self])

    def _shown(self) -> Mapping[str, Any]:
        return self._brief([self])


def _tested(patterns: Sequence[Pattern]) -> bool:
    return any(pattern.search_pvalue is not None for pattern in patterns)


@dataclass(frozen=True, repr=False)
class Tile(Pattern):
    """Some rows by some columns, with their scores.

    Attributes
    ----------
    rows, columns : list
        Labels, in the data's order.
    edges, expected_edges, weight, expected_weight
        The number of non-zero cells and their total weight, in the data and under the model.
    density : float
        The share of the cells that are not zero.
    self_information : float
        -log2 P(the cells hold at least the observed total), in bits.
    description_length : float
        The bits that it takes to name the members.
    ratio : float
        ``self_information / description_length``.
    added_information, added_ratio : float
        The same on the cells that no earlier pattern of the ranking covers.
    log_pvalue : float
        The natural logarithm of that probability. It is not corrected for the search.
    likelihood_ratio : float
        The test statistic 2 ln(L1 / L0), where L1 lets theta shift by one amount on all the cells.
    search_pvalue : float or None
        With ``null_samples``: the chance that the same search finds as good a pattern in noise.
    """

    rows: list[Any]
    columns: list[Any]

    def _title(self) -> str:
        size = f"{len(self.rows):,} x {len(self.columns):,}"
        return f"Tile of {size}, described in {self.description_length:.1f} bits"

    @classmethod
    def _brief(cls, patterns: Sequence[Tile]) -> dict[str, list[Any]]:
        return super()._brief(patterns) | {
            "size": [f"{len(tile.rows)} x {len(tile.columns)}" for tile in patterns],
            "columns": [tile.columns for tile in patterns],
            "rows": [tile.rows for tile in patterns],
        }


@dataclass(frozen=True, repr=False)
class Subgraph(Pattern):
    """A set of ``nodes``, with the scores of a `Tile`. Its cells are the pairs of different nodes."""

    nodes: list[Any]

    def _title(self) -> str:
        return f"Subgraph on {len(self.nodes):,} nodes, described in {self.description_length:.1f} bits"

    @classmethod
    def _brief(cls, patterns: Sequence[Subgraph]) -> dict[str, list[Any]]:
        weighted = any(not math.isclose(each.expected_weight, each.expected_edges) for each in patterns)
        total = "weight" if weighted else "edges"
        return super()._brief(patterns) | {
            "size": [len(each.nodes) for each in patterns],
            total: [getattr(each, total) for each in patterns],
            "expected": [each.expected_weight for each in patterns],
            "nodes": [each.nodes for each in patterns],
        }


P = TypeVar("P", bound=Pattern)


class Ranking(Tabular, Sequence[P]):
    """A sequence of tiles or subgraphs, each judged on what those before it leave uncovered.

    Attributes
    ----------
    p : float
        The parameter of the description length: the chance that a row, column or node is in a pattern.
    min_support : int or None
        The support at which the candidate tiles were mined, if they were.
    """

    def __init__(
        self, pattern_type: type[P], patterns: Sequence[P], how: str, p: float, min_support: int | None = None
    ) -> None:
        self._type, self._patterns, self._how = pattern_type, list(patterns), how
        self.p, self.min_support = p, min_support

    def __len__(self) -> int:
        return len(self._patterns)

    def __getitem__(self, index: Any) -> Any:
        return self._patterns[index]

    def __eq__(self, other: object) -> bool:
        return self._patterns == list(other) if isinstance(other, Ranking | list) else NotImplemented

    def _title(self) -> str:
        noun = self._type.__name__.lower() + "s" * (len(self) != 1)
        support = "" if self.min_support is None else f", mined at min_support={self.min_support}"
        return f"{len(self):,} {noun} by {self._how}{support}"

    def _notes(self) -> list[str]:
        if not self:
            return []
        members = "nodes" if self._type is Subgraph else "rows and columns"
        notes = [
            "bits: how surprising the pattern is under the model. ratio: those bits for each bit of its "
            "description; below 1, it takes more to describe than it tells. added: the ratio beyond the "
            f"patterns above it. Descriptions are coded for patterns with about {100 * self.p:.3g}% of the "
            f"{members} (the option p).",
            "search_pvalue: the chance that the same search finds as good a pattern in noise with these "
            "degrees."
            if _tested(self)
            else "A search finds patterns in noise too. To tell them apart, pass null_samples=19 or more.",
        ]
        single = sum(isinstance(each, Tile) and len(each.columns) == 1 for each in self)
        if self.min_support is not None and 2 * single > len(self):
            notes.append(
                f"{single} of these tiles are one item. For items that go together, pass min_items=2 or more."
            )
        return notes

    def _columns(self) -> Mapping[str, Any]:
        return self._type._table(self)

    def _shown(self) -> Mapping[str, Any]:
        brief = self._type._brief(self)
        scores = {"bits": brief.pop("bits"), "ratio": brief.pop("ratio")}
        return scores | {"added": [each.added_ratio for each in self]} | brief
