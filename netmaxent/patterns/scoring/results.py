"""Tiles, subgraphs and rankings of them."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from netmaxent._util.display import Items, PValue, Tabular
from netmaxent.messages import Hint, Option, Text

_RATIOS = "ratio: those bits for each bit of its description. added: the same beyond the patterns above it"
_ADDED = "added: the bits that it adds to the tiles above it, for each bit of its description"
_SEARCH_NOTE = (
    "search_pvalue: the chance that the same search finds as good a pattern in noise with these degrees."
)
_SEARCH_CAVEAT = "It does not show that the columns go together: rows that hold little else score too."
_SUPPORT_NOTE = (
    "support: the rows that hold all the columns. expected: how many would by chance, given the sums of the "
    "rows and of the columns. pvalue (support_pvalue): the chance of as many, not corrected for the search. "
    "The columns go together only if it is small."
)
_UNTESTED_SUPPORT = (
    "Whether the columns go together is not tested: the null of support_pvalue knows of no forbidden pairs "
    "and no baseline."
)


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
        own = [each for each in fields(cls) if each.name not in scores]
        names = [each.name for each in own if not each.kw_only]
        names += [name for name in scores if name != "search_pvalue"]
        names += ["ratio", "added_ratio", "log_pvalue"]
        if _tested(patterns):
            names.append("search_pvalue")
        names += [each.name for each in own if each.kw_only]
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


def _have_support(patterns: Sequence[Pattern]) -> bool:
    """Whether they are tiles whose support is tested."""
    return any(isinstance(each, Tile) and not math.isnan(each.expected_support) for each in patterns)


def _support_notes(patterns: Sequence[Pattern]) -> list[Text]:
    if _have_support(patterns):
        return [_SUPPORT_NOTE]
    is_counted = any(isinstance(each, Tile) and each.support is not None for each in patterns)
    return [_UNTESTED_SUPPORT] if is_counted else []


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
        With ``null_samples``: the chance that the same search finds as good a pattern in noise. It does not
        show that the columns go together, since a tile can also score by the rows that hold it.
    support : int or None
        The number of the data's rows that hold all the columns. A mined tile has just those rows.
    expected_support, support_pvalue : float
        The mean of that number given the sums of the rows and of the columns, whatever the model, and the
        chance of at least as many. That is not corrected for the search. Unless the data is binary and
        bipartite, both are NaN and ``support`` is None; so too in a categorical table. Under a model with
        forbidden pairs or a baseline both are NaN.
    """

    rows: list[Any]
    columns: list[Any]
    # These follow from the columns, and NaN would make a tile differ from its copy.
    support: int | None = field(default=None, kw_only=True, compare=False)
    expected_support: float = field(default=math.nan, kw_only=True, compare=False)
    support_pvalue: float = field(default=math.nan, kw_only=True, compare=False)

    def _title(self) -> str:
        size = f"{len(self.rows):,} x {len(self.columns):,}"
        return f"Tile of {size}, described in {self.description_length:.1f} bits"

    @classmethod
    def _brief(cls, patterns: Sequence[Tile]) -> dict[str, list[Any]]:
        brief = super()._brief(patterns)
        if any(tile.support != len(tile.rows) or math.isnan(tile.expected_support) for tile in patterns):
            brief["size"] = [f"{len(tile.rows)} x {len(tile.columns)}" for tile in patterns]
        if _have_support(patterns):
            brief["support"] = [tile.support for tile in patterns]
            brief["expected"] = [_rounded(tile.expected_support) for tile in patterns]
            brief["pvalue"] = [PValue(tile.support_pvalue) for tile in patterns]
        rows = [tile.rows for tile in patterns]
        columns = [tile.columns for tile in patterns]
        numbered = _are_numbers(rows)
        if not _have_support(patterns) and numbered == _are_numbers(columns):  # as in a graph
            return brief | {"columns": columns, "rows": rows}
        brief["columns"] = list(map(Items, columns))
        if not numbered:  # the numbers of baskets would only take room from their items
            brief["rows"] = rows
        return brief

    def _notes(self) -> list[Text]:
        return _support_notes([self])


def _rounded(count: float) -> float:
    return round(count, 1) if count >= 1 else float(f"{count:.2g}")


def _are_numbers(lists: list[list[Any]]) -> bool:
    return all(isinstance(label, numbers.Integral) for labels in lists for label in labels)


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
        self,
        pattern_type: type[P],
        patterns: Sequence[P],
        how: str,
        p: float,
        min_support: int | None = None,
        *,
        testable: bool = True,
    ) -> None:
        self._type = pattern_type
        self._patterns = list(patterns)
        self._how = how
        self._testable = testable
        self.p = p
        self.min_support = min_support

    def __len__(self) -> int:
        return len(self._patterns)

    def __getitem__(self, index: Any) -> Any:
        return self._patterns[index]

    def __eq__(self, other: object) -> bool:
        return self._patterns == list(other) if isinstance(other, Ranking | list) else NotImplemented

    def _title(self) -> Text:
        noun = self._type.__name__.lower()
        plural = "" if len(self) == 1 else "s"
        title = f"{len(self):,} {noun}{plural} by {self._how}"
        if self.min_support is None:
            return title
        return f"{title}, mined at " + Option(min_support=self.min_support)

    def _notes(self) -> list[Text]:
        if not self:
            return []
        have_support = _have_support(self)
        notes: list[Text] = [
            f"bits: how surprising the pattern is under the model. {_ADDED if have_support else _RATIOS}; "
            "below 1, it takes more to describe than it tells. To favour smaller patterns, pass less than "
            + Option(p=float(f"{self.p:.3g}"))
            + "."
        ]
        notes += _support_notes(self)
        if not self._testable:
            notes.append("A search finds patterns in noise too, and this model has no exact null to test it.")
        elif not _tested(self):
            notes.append(
                "A search finds patterns in noise too. To tell them apart, pass "
                + Hint(null_samples=19)
                + " or more."
            )
        elif have_support:
            notes.append(f"{_SEARCH_NOTE} {_SEARCH_CAVEAT}")
        else:
            notes.append(_SEARCH_NOTE)
        single = sum(isinstance(each, Tile) and len(each.columns) == 1 for each in self)
        if self.min_support is not None and 2 * single > len(self):
            notes.append(
                f"{single} of these tiles are one item. For items that go together, pass "
                + Hint(min_items=2)
                + " or more."
            )
        return notes

    def _columns(self) -> Mapping[str, Any]:
        return self._type._table(self)

    def _shown(self) -> Mapping[str, Any]:
        brief = self._type._brief(self)
        scores = {"bits": brief.pop("bits"), "ratio": brief.pop("ratio")}
        if _have_support(self):  # the items need its room
            del scores["ratio"]
        return scores | {"added": [each.added_ratio for each in self]} | brief
