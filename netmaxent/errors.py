"""The exceptions and the warning that the package raises."""

from __future__ import annotations

import os
import sys
import warnings
from typing import Any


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


def warn(message: str) -> None:
    """Issue a `NetMaxEntWarning` that points at the first caller outside the package."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NetMaxEntWarning, stacklevel=level)
