"""The exceptions and the warning that the package raises."""

from __future__ import annotations

import os
import re
import sys
import warnings
from typing import Any

_READING_OPTION = re.compile(r"\b(format|source|relation|sheet|delimiter|header|decimal|encoding)=")


class NetMaxEntError(Exception):
    """Base of every error that netmaxent raises on purpose."""


class InputError(NetMaxEntError, ValueError):
    """The data or an option is wrong. The message names the cause and the way out."""


class InfeasibleError(InputError):
    """No network of the requested kind has these expected degrees."""


class TooLargeError(InputError):
    """The request passes a stated limit, or would not fit in memory."""


class ConvergenceError(NetMaxEntError):
    """A fit missed its tolerance. ``report`` says how far it came."""

    def __init__(self, message: str, report: Any = None) -> None:
        super().__init__(message)
        self.report = report


class NetMaxEntWarning(UserWarning):
    """The data was changed on the way in, or a result needs care."""


def _entry() -> tuple[str, int]:
    """The function through which the user called the package, and how many frames up the user's own is."""
    package = os.path.dirname(__file__) + os.sep
    frame, name, level = sys._getframe(), "", 0
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, name, level = frame.f_back, frame.f_code.co_name, level + 1
    return name, level


def with_reader(message: str) -> str:
    """Add where an option of reading belongs, if the message names one and the user's call takes none."""
    if not _READING_OPTION.search(message) or _entry()[0] in ("as_network", "read", "main", "<module>"):
        return message
    return f"{message}. Give such options to nm.as_network, or nm.read for a file, and pass on its result"


def warn(message: str) -> None:
    """Issue a `NetMaxEntWarning` that points at the first caller outside the package."""
    warnings.warn(with_reader(message), NetMaxEntWarning, stacklevel=_entry()[1])
