"""A statistic's observed value among its values under the null."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from netmaxent._util.display import ROWS_SHOWN, Tabular, printable
from netmaxent.errors import warn
from netmaxent.inference.correction import ALTERNATIVES, adjusted
from netmaxent.inference.nulls import Null, stuck_in_words
from netmaxent.inference.resampling.loop import tail_pvalue
from netmaxent.inference.significance import entries
from netmaxent.inference.significance.entries import USUAL_LEVEL
from netmaxent.inference.significance.statistic import Statistic
from netmaxent.inference.significance.values import Table
from netmaxent.messages import Hint, Text, in_python, joined
from netmaxent.network.frame import frame_of
from netmaxent.sampling.chains.departure import Departure

NOT_CALIBRATED = (
    "This p-value is not calibrated: the model was fitted to the data under test, and finds structure in "
    "noise."
)
#: The two of a pair of groups, if their order means nothing.
BETWEEN = ("between", "and")
_TIE = 1e-12


def _compare(observed: np.ndarray, null: np.ndarray, alternative: str) -> dict[str, np.ndarray]:
    """Every field of `Significance`, for each column."""
    with np.errstate(all="ignore"):  # an entry that no sample defines comes out NaN
        defined = np.count_nonzero(~np.isnan(null), axis=0)
        # Sums of floats differ in their last digits with the order of the edges. Whole numbers do not.
        finite = np.nan_to_num(np.vstack([observed, null]), posinf=0, neginf=0)
        scale = np.maximum(np.abs(finite[0]), np.median(np.abs(finite), axis=0))
        slack = np.where(np.all(finite == np.rint(finite), axis=0), 0, _TIE * scale)
        above = np.count_nonzero(null >= observed - slack, axis=0)
        below = np.count_nonzero(null <= observed + slack, axis=0)
        greater = tail_pvalue(above, defined)
        less = tail_pvalue(below, defined)
        both = np.minimum(2 * np.minimum(greater, less), 1)
        pvalue = dict(zip(ALTERNATIVES, (both, greater, less), strict=True))[alternative]
        pvalue = np.where(~np.isnan(observed) & (defined > 0), pvalue, np.nan)
        mean = np.where(np.isnan(null), 0, null).sum(axis=0) / defined
        squares = np.where(np.isnan(null), 0, np.square(null - mean)).sum(axis=0)
        std = np.where(defined > 1, np.sqrt(squares / (defined - 1)), np.nan)
        largest = np.fmax.reduce(null)
        flat = (defined > 1) & (largest - np.fmin.reduce(null) <= slack)
        mean = np.where(flat, largest, mean)
        std = np.where(flat, 0, std)
        # The band ends at values that were drawn, which stays right where some are infinite.
        ordered = np.sort(null, axis=0)
        last = np.maximum(defined - 1, 0)
        columns = np.arange(len(observed))
        return {
            "observed": observed,
            "mean": mean,
            "std": std,
            "z": np.where(np.minimum(above, below) == defined, np.nan, (observed - mean) / std),
            "pvalue": pvalue,
            "low": ordered[last // 20, columns],
            "high": ordered[last - last // 20, columns],
            "zeros": np.count_nonzero(null == 0, axis=0),
            "undefined": len(null) - defined,
            "adjusted_pvalue": pvalue.copy(),
        }


class Significance(Tabular):
    """What `significance` returns.

    The fields from ``observed`` to ``absent`` have the form of the statistic: a number, an array or a dict.

    Attributes
    ----------
    observed : the statistic of the data
    mean, std : those of the samples, with ``ddof=1``
    z : ``(observed - mean) / std``; NaN if every sample ties with the data
    pvalue : ``(count + 1) / (samples + 1)``, ties included; if two-sided, twice the smaller tail
    adjusted_pvalue : ``pvalue`` after the ``correction`` for all entries and statistics; the same without one
    low, high : the 5% and 95% points of the samples, each the nearest drawn value on the outer side
    zeros : how many samples gave 0
    undefined : how many gave NaN or None; the other fields rest on the remaining samples
    absent : how many lacked the key or index, and count as `missing`
    null_values : an array with one row a sample, or a dict of arrays
    null : str
        The null, in words.
    calibrated : bool
        False if the null is a MaxEnt model fitted to this very data, whose p-values can be far too small.
    effective_samples : int
        How many independent samples the null values are worth: the least over the entries.
    moved : float or None
        Under a null that keeps classes of weights, or their ranks: the mean share of the edges that are no
        longer where, and about as heavy as, the data has them. An edge with the other sign has moved. Loops
        that stay in place do not count.
    strength_error : float or None
        Under the same nulls: the largest relative error of a node's strength in any sample.
    note : str
        How an attribute was taken, and any caveats. It is printed with the result, and may be empty.
    missing : float
    statistic, alternative : str
    correction : str or None
    samples : int
    """

    def __init__(
        self,
        statistic: Statistic,
        table: Table,
        null: Null,
        autocorrelation: np.ndarray,
        alternative: str,
        departure: Departure | None = None,
    ) -> None:
        self._departure = departure
        self._moves_signs_alone = null.moves_signs_alone
        self.moved = None if departure is None else departure.moved
        self.strength_error = None if departure is None else departure.strength_error
        self.statistic = statistic.name
        self._layout = frame_of(null.model).layout
        self._keyed_by = statistic.keyed_by
        if statistic.likeness is not None:
            self._keyed_by = entries.guess_keys(statistic.name, table, frame_of(null.model))
        #: How many tests the correction allows for.
        self._tests = 0
        self.null = null.words
        self.calibrated = null.calibrated
        self.alternative = alternative
        self.correction: str | None = None
        self.missing = table.missing
        self.samples = len(table.cells) - 1
        self._table = table
        self.note = ""
        #: The note with its options, which the command line spells as flags.
        self._note: Text = ""
        self._fields = _compare(table.cells[0], table.cells[1:], alternative)
        self._fields["absent"] = table.absent[1:].sum(axis=0)
        worth = (self.samples - self._fields["undefined"]) / autocorrelation
        tested = ~np.isnan(self._fields["pvalue"])
        self.effective_samples = math.ceil(worth[tested].min() if tested.any() else worth.max(initial=0))
        field = {name: table.shaped(values) for name, values in self._fields.items()}
        self.observed = field["observed"]
        self.mean = field["mean"]
        self.std = field["std"]
        self.z = field["z"]
        self.pvalue = field["pvalue"]
        self.low = field["low"]
        self.high = field["high"]
        self.zeros = field["zeros"]
        self.undefined = field["undefined"]
        self.absent = field["absent"]
        self.adjusted_pvalue = field["adjusted_pvalue"]
        self.null_values = table.shaped(table.cells[1:])

    def _title(self) -> Text:
        return joined("\n", [heading(self.statistic, self), *null_in_lines(self)])

    def _columns(self) -> dict[str, Any]:
        keys = self._table.keys
        shape = self._table.shape
        if keys is not None:
            return {"key": keys, **self._fields}
        if shape:
            return {"index": [k if len(k) > 1 else k[0] for k in np.ndindex(shape)], **self._fields}
        return dict(self._fields)

    def _shown(self) -> dict[str, Any]:
        """Without the columns that say nothing, and with the rows that say most first."""
        columns = self._columns()
        keys = columns.get("key", columns.get("index"))
        fields = {name: self._fields[name] for name in shown_fields(self)}
        order = self._order()
        if order is not None:  # these would leave the names too little room
            fields = {name: x for name, x in fields.items() if name not in ("low", "high", "zeros")}
        if keys is None:
            return fields
        if self._keyed_by == "groups":
            sides = zip(*keys, strict=True)
            shown = dict(zip(sides_named(self), map(list, sides), strict=True)) | fields
        else:
            shown = {self._keyed_by or next(iter(columns)): keys} | fields
        if self._keyed_by == "k":
            shown["significant"] = np.array(["", "above", "below"])[entries.sides_of(self._fields)]
        return shown if order is None else {name: [x[k] for k in order] for name, x in shown.items()}

    def _order(self) -> list[int] | None:
        """The rows as they are printed, unless the statistic's own order is the one to read."""
        keys = self._table.keys or []
        is_long = len(keys) > ROWS_SHOWN
        if self._keyed_by == "k":
            ordinary = entries.sides_of(self._fields) == 0
            return np.argsort(ordinary & is_long, kind="stable").tolist()
        if self._keyed_by == "node" or (is_long and not entries.are_numbers(keys)):
            return entries.by_surprise(self._fields["z"]).tolist()
        return list(range(len(keys))) if self._keyed_by == "groups" else None

    def _notes(self) -> list[Text]:
        corrected = self.correction is not None
        if self._keyed_by == "k":
            return [entries.ranges_in_words(self._table.keys or [], self._fields, corrected)]
        if self._keyed_by is not None:
            things = "nodes" if self._keyed_by == "node" else "pairs"
            return [entries.count_in_words(self._fields, things, corrected)]
        return []


def shown_fields(result: Significance) -> list[str]:
    """The fields that say something."""
    idle = {name for name in ("zeros", "undefined", "absent") if not result._fields[name].any()}
    if result.correction is None:
        idle.add("adjusted_pvalue")
    return [name for name in result._fields if name not in idle]


def add_to_note(result: Significance, *remarks: Text) -> None:
    """Append those of the remarks that are not empty."""
    result._note = joined(" ", filter(None, [result._note, *remarks]))
    result.note = in_python(result._note)


def note_of(result: Significance) -> Text:
    """The ``note`` as a message."""
    return result._note


def keyed_by(result: Significance) -> str | None:
    """As in `BuiltIn`."""
    return result._keyed_by


def band_of(result: Significance) -> tuple[np.ndarray, np.ndarray]:
    """The ends of each entry's `ordinary_range`. Unlike ``low`` and ``high``, they suit the alternative."""
    return entries.ordinary_range(result._table, result.alternative)


def is_stuck(result: Significance) -> bool:
    """Whether its null keeps classes of weights, and moves too little."""
    return result._departure is not None and bool(stuck_in_words(result._departure))


def sides_named(result: Significance) -> tuple[str, str]:
    """What to call the first and the second of a pair of groups."""
    if result._layout.bipartite:
        return "rows", "columns"
    return ("from", "to") if result._layout.directed else BETWEEN


def heading(name: str, result: Significance) -> str:
    """The first line of a printed result."""
    title = f"{printable(name)} against {result.samples:,} samples, {result.alternative}"
    if result.correction is not None:
        title += f", with the {result.correction} correction"
        if result._tests > len(result._fields["pvalue"]):
            title += f" for all {result._tests:,} tests"
    if result.effective_samples < result.samples:
        title += f"; {result.effective_samples:,} effective samples"
    if result._table.absent.any():
        filler = "are undefined" if math.isnan(result.missing) else f"count as {result.missing:g}"
        title += f"; absent entries {filler}"
    return f"{title}."


def correct(results: Sequence[Significance], correction: str) -> None:
    """Adjust the p-values of some results, of equally many samples, for all of their entries together."""
    pvalues = np.concatenate([result._fields["pvalue"] for result in results])
    tested = ~np.isnan(pvalues)
    tests = int(tested.sum())
    corrected = pvalues.copy()
    corrected[tested] = adjusted(pvalues[tested], tests, correction)
    ends = np.cumsum([len(result._fields["pvalue"]) for result in results])
    for result, part in zip(results, np.split(corrected, ends[:-1]), strict=True):
        result.correction = correction
        result._tests = tests
        result._fields["adjusted_pvalue"] = part
        result.adjusted_pvalue = result._table.shaped(part)
    samples = results[0].samples
    tails = 2 if results[0].alternative == "two-sided" else 1
    beyond_every_sample = np.any(pvalues <= tails / (samples + 1))
    if beyond_every_sample and not np.any(corrected <= USUAL_LEVEL):
        warn(
            f"{samples:,} samples are too few for any of the {tests:,} entries to pass the correction "
            f"at {USUAL_LEVEL}; that can take " + Hint(samples=math.ceil(tails * tests / USUAL_LEVEL) - 1)
        )


def null_in_lines(result: Significance) -> list[Text]:
    """The null of a result, what its samples moved, and the caveats."""
    lines: list[Text] = [f"Null: {printable(result.null)}."]
    departure = result._departure
    if departure is not None and result._moves_signs_alone:
        lines.append(f"In a sample, {departure.moved:.0%} of the edges have changed their sign.")
    elif departure is not None:
        strengths = f"no node's strength is off by more than {_percent_up(departure.strength_error)}"
        lines.append(
            f"In a sample, {departure.moved:.0%} of the edges have moved, with {departure.weight_moved:.0%} "
            f"of the weight; {strengths if departure.strength_error else 'every strength is exact'}."
        )
    if not result.calibrated:
        lines.append(NOT_CALIBRATED)
    if result.note:
        lines.append(note_of(result))
    return lines


def _percent_up(share: float) -> str:
    """A bound as a percentage, rounded up to a tenth."""
    return f"{math.ceil(1000 * share) / 10:,.1f}%"
