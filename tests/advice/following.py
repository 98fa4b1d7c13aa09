"""Provokes hints and follows them, in Python and on the command line.

A `Case` is a call that shows some hints: in an error, in a warning, or in its result's text. Each is then
followed on its own. The call must succeed, and must not give the same hint again.
"""

import ast
import contextlib
import io
import operator
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import netmaxent as nm
from netmaxent.cli.flags import in_flags, words_for
from netmaxent.cli.main import build_parser, main
from netmaxent.messages import A_FIT, HOMES, Call, Hint, Without, flattened, in_python

PACKAGE = Path(nm.__file__).parent
#: The command that does what a function does. Reading has none of its own.
COMMANDS = {
    "read": "fit",
    "as_network": "fit",
    "fit": "fit",
    "SwapModel": "rewire",
    "rewire": "rewire",
    "significance": "test",
    "report": "report",
    "backbone": "backbone",
    "project": "project",
    "rank_tiles": "tiles",
    "dense_subgraphs": "subgraphs",
}


@dataclass(frozen=True)
class File:
    """Data in a file. ``content`` is its text or its bytes, or a function that writes to a path."""

    name: str
    content: str | bytes | Callable

    def written(self):
        if callable(self.content):
            self.content(self.name)
        elif isinstance(self.content, bytes):
            Path(self.name).write_bytes(self.content)
        else:
            Path(self.name).write_text(self.content, encoding="utf-8")
        return self.name


@dataclass
class Case:
    """``nm.<function>(data, **options)``. With a `File` for its data, it also runs as a command."""

    function: str
    data: object
    options: dict = field(default_factory=dict)
    #: The values of the options that a hint leaves to the user.
    choices: dict = field(default_factory=dict)
    #: The values that some options have on the command line, if they differ.
    in_shell: dict = field(default_factory=dict)
    #: What to do with the function's result, such as to draw from it.
    then: Callable = lambda result: result
    #: The command and any first words, in place of those of `COMMANDS` and the file. Empty for no command.
    command: list | None = None
    #: Makes a context in which to provoke the hints, such as one with little memory.
    context: Callable = contextlib.nullcontext

    def __str__(self):
        data = self.data.name if isinstance(self.data, File) else type(self.data).__name__
        return f"{self.function}({data}, {', '.join(self.options)})"


@dataclass
class Outcome:
    failed: bool
    text: str
    hints: list  #: those that the text shows, each with the file and the line that made it


@contextlib.contextmanager
def _hints_made():
    """Afterwards, the hints that were spelled. Some are made ahead for an error that never comes."""
    places = {}
    made = []
    plain = Hint.__init__

    def record(hint, **options):
        plain(hint, **options)
        caller = sys._getframe(1)
        places[hint] = (Path(caller.f_code.co_filename), caller.f_lineno)

    def spelled(text, choose):
        for part in flattened(text, choose):
            if part in places:
                made.append((part, places.pop(part)))
            yield part

    with (
        mock.patch.object(Hint, "__init__", record),
        mock.patch("netmaxent.messages.flattened", spelled),
        mock.patch("netmaxent.cli.flags.flattened", spelled),
    ):
        yield made


def _value(value):
    return value.written() if isinstance(value, File) else value


def _called(case, options, elsewhere):
    """The call, with the options ``elsewhere`` given to the functions that the advice names for them."""
    data = _value(case.data)
    options = {name: _value(value) for name, value in options.items()}
    for name, value in options.items():
        if isinstance(value, Call):
            own = {key: case.choices[key] if item is ... else item for key, item in value.options.items()}
            options[name] = getattr(nm, value.function)(data, **own)
    for home in HOMES:
        own = {name: value for name, value in elsewhere.items() if name in home.options}
        if own and home.function == "as_network":
            own = {name: options.pop(name) for name in home.options if name in options} | own
            data = (nm.read if isinstance(case.data, File) else nm.as_network)(data, **own)
        elif own:
            reading = {name: options[name] for name in HOMES[0].options if name in options}
            options["model"] = getattr(nm, home.function)(data, **reading, **own)
    return case.then(operator.attrgetter(case.function)(nm)(data, **options))


def _in_python(case, options, elsewhere):
    failed = False
    with _hints_made() as made, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            said = str(_called(case, options, elsewhere))
        except nm.NetMaxEntError as error:
            failed = True
            said = str(error)
    text = " ".join(" ".join([*(str(warning.message) for warning in caught), said]).split())
    return Outcome(failed, text, [(hint, place) for hint, place in made if in_python(hint) in text])


def _followed(hint, case, options):
    if isinstance(hint, Without):
        return {name: value for name, value in options.items() if name not in hint.options}
    left_out = set(hint.left_out)
    if A_FIT in left_out:
        left_out |= {"model", *next(home.options for home in HOMES if home.function == "fit")}
    options = {name: value for name, value in options.items() if name not in left_out}
    return options | {
        name: case.choices[name] if value is ... else value for name, value in hint.options.items()
    }


def _check(first, second, place):
    assert not second.failed, f"{first.text!r} led to {second.text!r}"
    assert place not in [again for _, again in second.hints], f"{first.text!r} led to {second.text!r}"


def follow_in_python(case):
    """Returns the places of the hints that were followed."""
    with case.context():
        first = _in_python(case, case.options, {})
        assert first.hints, f"no hint in {first.text!r}"
        moved = [name for home in HOMES if home.advice in first.text for name in home.options]
        for hint, place in first.hints:
            options = _followed(hint, case, case.options)
            elsewhere = {
                name: options.pop(name) for name in hint.options if name in moved and name in options
            }
            _check(first, _in_python(case, options, elsewhere), place)
    return {place for _, place in first.hints}


def _in_shell(words, parser):
    """A hint for which the command has no flag is not shown as flags, and so does not count."""
    output = io.StringIO()
    with _hints_made() as made, contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        try:
            status = main(words)
        except SystemExit as exit:
            status = exit.code
    text = " ".join(output.getvalue().split())
    as_flags = [(hint, place) for hint, place in made if words_for(hint.options, parser) is not None]
    shown = [(hint, place) for hint, place in as_flags if in_flags(hint, parser) in text]
    return Outcome(status != 0, text, shown)


def follow_in_shell(case):
    """Returns the places of the hints that were followed."""
    command = case.command
    if command is None and isinstance(case.data, File) and case.function in COMMANDS:
        command = [COMMANDS[case.function], case.data.name]
    if not command:
        return set()
    _value(case.data)
    parser = build_parser().parse_known_args([*command, *_needed(case)])[0].parser

    def run(options):
        values = {name: _value(case.in_shell.get(name, value)) for name, value in options.items()}
        return _in_shell([*command, *words_for(values, parser)], parser)

    with case.context():
        first = run(case.options)
        assert first.hints or " in Python" in first.text, f"no hint in {first.text!r}"
        for hint, place in first.hints:
            _check(first, run(_followed(hint, case, case.options)), place)
    return {place for _, place in first.hints}


def _needed(case):
    """The flags without which the command's words cannot be parsed."""
    return ["--statistic", "triangles"] if case.function == "significance" else []


def hints_in(*parts):
    """The file and line of every hint in these packages and modules."""
    for part in parts:
        files = sorted((PACKAGE / part).rglob("*.py")) if (PACKAGE / part).is_dir() else [PACKAGE / part]
        for file in files:
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("Hint", "Without"):
                    yield file, node.lineno


def check_advice(cases, *parts):
    """Follow the hints of all the cases, and check that they are all the hints of these parts."""
    followed = set()
    problems = []
    for case in cases:
        for follow in (follow_in_python, follow_in_shell):
            try:
                followed |= follow(case)
            except (AssertionError, TypeError) as problem:  # the second, for an option that the call lacks
                problems.append(f"{follow.__name__}, {case}: {problem}")
    assert not problems, "\n".join(problems)
    missing = [f"{file.relative_to(PACKAGE)}:{line}" for file, line in set(hints_in(*parts)) - followed]
    assert not missing, f"no case provokes {sorted(missing)}"


def little_memory():
    """A context for a `Case`, in which anything over 34 MB is refused."""
    return mock.patch("netmaxent._util.checks.available_memory", return_value=0)
