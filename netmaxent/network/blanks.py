"""The pairs that data names without an edge: those with the weight 0, and those with no value at all."""

from __future__ import annotations

import enum
from typing import NamedTuple

from netmaxent.errors import caller_takes
from netmaxent.messages import Hint, Option, Text, Worded
from netmaxent.network.allowed import CellList


class Gaps(enum.Enum):
    """What becomes of a value that is NaN, masked or absent."""

    REFUSED = enum.auto()
    #: It is noted, and must lie in a forbidden cell.
    TOLERATED = enum.auto()
    #: It makes its cell forbidden. An empty cell of a matrix in text is then a gap too, and not 0.
    MEANT = enum.auto()


class Blanks(NamedTuple):
    """What a network remembers of them."""

    #: The rows with the weight 0, if the data was a table of weighted edges.
    zeros: CellList | None = None
    #: The pairs with no value, if there are any. They include the diagonal, which a model may have.
    gaps: CellList | None = None


def if_unobserved() -> Text:
    """The way out of an error about a gap, for the function or the command that was called."""
    option: Text = Hint(forbidden="missing")
    if not caller_takes("forbidden"):
        option = Worded(
            python=Option(forbidden="missing") + " of nm.fit or nm.SwapModel",
            shell="--forbidden missing of netmaxent fit or test",
        )
    way_out = "if the pair was not observed, " + option + " leaves it out of the model"
    if caller_takes("model") and not caller_takes("forbidden"):
        way_out += ", which you can then pass as " + Option(model=...)
    return way_out
