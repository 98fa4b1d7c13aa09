"""The ``netmaxent`` command: finds the subcommand, and turns failures into one line and a status."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from netmaxent import __version__
from netmaxent._util.display import printable
from netmaxent.cli.common import given, say, writes_to_stdout
from netmaxent.cli.endings import check_endings
from netmaxent.cli.flags import in_flags
from netmaxent.errors import ConvergenceError, InputError, NetMaxEntError, NetMaxEntWarning, message_of

#: Modules of this package. Each has ``register(subparsers)``, which adds a parser and sets its default
#: ``run`` to a function of the parsed arguments.
COMMANDS = [
    "report",
    "fit",
    "sample",
    "rewire",
    "significance",
    "backbone",
    "project",
    "tiles",
    "subgraphs",
    "generate",
    "compile",
]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"netmaxent: error: {printable(message)}; see {self.prog} --help\n")


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    parser = _Parser(
        prog="netmaxent", description="Null models for networks. Start with: netmaxent report FILE"
    )
    parser.add_argument(
        "--version", action="version", version=f"netmaxent {__version__}", help="show the version and exit"
    )
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    for name in COMMANDS:
        importlib.import_module(f"netmaxent.cli.{name}").register(subparsers)
    for command in subparsers.choices.values():
        command.set_defaults(parser=command)  # for the flags in messages
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, 2 for bad input, 1 for a fit that fails, and 128 + n for signal n."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        with _plain_warnings(args), _tidy_termination():
            _check_output(args)
            check_endings(args)
            args.run(args)
            sys.stdout.flush()
            if hasattr(args, "reading") and not sys.stderr.isatty():
                say("reading", args.reading)
    except KeyboardInterrupt:
        print("netmaxent: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again as it exits
        return 141
    except NetMaxEntError as error:
        _say("error", error, args)
        return 1 if isinstance(error, ConvergenceError) else 2
    except OSError as error:
        say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return 2
    except MemoryError:
        say("error", "out of memory; use a smaller network or a larger machine")
        return 2
    return 0


def _check_output(args: argparse.Namespace) -> None:
    """Refuse an ``-o`` that would replace the input, and let only one thing take standard output."""
    output = getattr(args, "output", None)
    if writes_to_stdout(args):
        if args.json:
            args.output = None
        elif getattr(args, "count", 1) > 1:
            raise InputError("--count needs -o to name files, and standard output is only one")
    elif output and os.path.isfile(output):
        for file in given(args, ("file", "nodes", "forbidden", "baseline")).values():
            if isinstance(file, str) and os.path.isfile(file) and os.path.samefile(file, output):
                raise InputError(
                    f"-o {output} would replace the data that is being read; choose another name"
                )


def _say(topic: str, trouble: object, args: argparse.Namespace) -> None:
    say(topic, in_flags(message_of(trouble), args.parser))


@contextmanager
def _plain_warnings(args: argparse.Namespace) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("default", NetMaxEntWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # those of other packages are for programmers
        warnings.showwarning = lambda message, *_, **__: _say("warning", message, args)
        yield


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """Unwind on SIGTERM, so that a file half written is removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
