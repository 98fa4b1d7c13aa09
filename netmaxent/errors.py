"""The exceptions and the warning that the package raises."""

from __future__ import annotations

import functools
import inspect
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from netmaxent.messages import Option, Text, Worded, Words, in_python

_T = TypeVar("_T")
#: The options of the public function that the user called, while it runs.
_TAKEN: ContextVar[frozenset[str] | None] = ContextVar("taken", default=None)
#: The option whose value is being read as data, such as a file of forbidden pairs.
_READING: ContextVar[str | None] = ContextVar("reading", default=None)


class _WithMessage(Exception):
    """Its text is Python's spelling of a message, which it keeps for the command line."""

    def __init__(self, *arguments: Any) -> None:
        self._message = arguments[0] if arguments else ""
        if isinstance(self._message, Words):
            arguments = (for_the_caller(self._message), *arguments[1:])
        super().__init__(*arguments)


class NetMaxEntError(_WithMessage):
    """Base of every error that netmaxent raises on purpose."""


class InputError(NetMaxEntError, ValueError):
    """The data or an option is wrong. The message names the cause and the way out."""


class InfeasibleError(InputError):
    """No network of the requested kind has these expected degrees."""


class TooLargeError(InputError):
    """The request passes a stated limit, or would not fit in memory."""


class _OutOfMemoryError(TooLargeError, MemoryError):
    """Memory ran out although the estimate beforehand allowed the request."""


class _OverflowError(InputError, OverflowError):
    """A number does not fit the type that holds it."""


class ConvergenceError(NetMaxEntError):
    """A fit missed its tolerance. ``report`` says how far it came."""

    def __init__(self, message: Text, report: Any = None) -> None:
        super().__init__(message)
        self.report = report


class NetMaxEntWarning(_WithMessage, UserWarning):
    """The data was changed on the way in, or a result needs care."""


def message_of(trouble: object) -> Text:
    """The message of any error or warning, with its options if it has some."""
    if isinstance(trouble, _WithMessage) and isinstance(trouble._message, Words):
        return trouble._message
    return str(trouble)


def reword(error: NetMaxEntError, message: Text) -> None:
    """Give an error that is on its way another message, such as its own with the name of a file."""
    error._message = message
    error.args = (for_the_caller(message), *error.args[1:])


def for_the_caller(message: Text) -> str:
    """A message as Python shows it, with advice that suits the function that the user called."""
    return in_python(message, _TAKEN.get())


def caller_takes(option: str) -> bool:
    """Whether the function that the user called has this option."""
    return option in (_TAKEN.get() or ())


@contextmanager
def taking(options: Iterable[str]) -> Iterator[None]:
    """Tell `caller_takes` the options of a command, as `public` does those of a function."""
    outer = _TAKEN.set(frozenset(options))
    try:
        yield
    finally:
        _TAKEN.reset(outer)


def public(thing: _T) -> _T:
    """Marks a function, or a class's methods, that users call.

    Hints then know which options it takes, and its MemoryError and OverflowError become the package's.
    """
    if isinstance(thing, type):
        for name, method in list(vars(thing).items()):
            if inspect.isfunction(method) and (name == "__init__" or not name.startswith("_")):
                setattr(thing, name, public(method))
            elif isinstance(method, classmethod) and not name.startswith("_"):
                setattr(thing, name, classmethod(public(method.__func__)))
        return thing
    function: Any = thing
    taken = frozenset(inspect.signature(function).parameters)

    @functools.wraps(function)
    def guarded(*arguments: Any, **options: Any) -> Any:
        outer = _TAKEN.set(_TAKEN.get() or taken)
        try:
            return function(*arguments, **options)
        except NetMaxEntError:
            raise
        except MemoryError as error:
            way_out = ", or " + Option(output="network") if "output" in taken else ""
            raise _OutOfMemoryError("memory ran out; use a smaller network" + way_out) from error
        except OverflowError as error:
            raise _OverflowError(f"a number is too large: {error}") from error
        finally:
            _TAKEN.reset(outer)

    return guarded  # type: ignore[return-value]


@contextmanager
def silenced(message: str = "", module: str = "") -> Iterator[None]:
    """Ignore another package's warnings for a while. Unlike ``catch_warnings``, it is safe among threads."""
    entry: Any = ("ignore", re.compile(message), Warning, re.compile(module), 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(entry)


@contextmanager
def about(option: str) -> Iterator[None]:
    """While an option's value is read as data, errors and warnings start with the option's name."""
    outer = _READING.set(option)
    try:
        yield
    except InputError as error:
        reword(error, _about(option, message_of(error)))
        raise
    finally:
        _READING.reset(outer)


def is_about_an_option() -> bool:
    """Whether `about` is in force, so that the options of the reading are not the user's."""
    return _READING.get() is not None


def _about(option: str, message: Text) -> Text:
    """The call's own options are for its data, so any advice is about reading this value beforehand."""
    return Worded(python=option, shell=Option(**{option: ...})) + ": " + in_python(message, taken=())


def _frames_to_the_user() -> int:
    """How many frames up the first caller outside the package is."""
    package = os.path.dirname(__file__) + os.sep
    frame = sys._getframe()
    level = 0
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    return level


def warn(message: Text) -> None:
    """Issue a `NetMaxEntWarning` that points at the first caller outside the package."""
    if (option := _READING.get()) is not None:
        message = _about(option, message)
    warnings.warn(NetMaxEntWarning(message), stacklevel=_frames_to_the_user())
