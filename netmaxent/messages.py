"""Messages that name options, which Python and the command line each spell in their own way.

A message is written as a sum of text and options::

    raise InputError("two columns have one name; rename one, or pass " + Hint(header=False))

Python shows ``header=False``, and the command line ``--no-header``. No code reads a message's text.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple


class Words:
    """Text with options in it. It joins other text by ``+`` alone, since an f-string would lose them."""

    def __add__(self, other: Text) -> Message:
        return Message((*_parts(self), *_parts(other)))

    def __radd__(self, other: str) -> Message:
        return Message((other, *_parts(self)))

    def __format__(self, specification: str) -> str:
        raise TypeError("join a message to other text with +, or spell it with in_python")


Text = str | Words
#: Among the options that a hint leaves out: a fitted ``model``, or the flags that stand for it.
A_FIT = "fit"


@dataclass(frozen=True)
class Message(Words):
    """A sum of text and options."""

    parts: tuple[Text, ...]

    def __bool__(self) -> bool:
        return any(self.parts)


class Option(Words):
    """Options that a message speaks of, with their values. The value ``...`` stands for any."""

    def __init__(self, /, **options: Any) -> None:
        self.options = options


class Hint(Option):
    """A way out: the same call succeeds with these options. The user chooses a value that is ``...``.

    `tests/advice/` provokes every hint, and follows it.
    """

    #: The options that the call must lose as well.
    left_out: tuple[str, ...] = ()

    def with_no(self, *names: str) -> Text:
        """This hint, for a call that loses these options too. `A_FIT` stands for all those of a fit."""
        self.left_out = names
        if not names:
            return self
        fit = Worded(python="fitted model", shell="option of a fit")
        spelled = [fit if name == A_FIT else Option(**{name: ...}) for name in names]
        return self + " with no " + joined(" or ", spelled)


class Without(Hint):
    """A way out: the same call succeeds if these options are left out."""


@dataclass(frozen=True)
class Worded(Words):
    """Words that differ in more than the spelling of options. Either may be empty."""

    python: Text
    shell: Text


@dataclass(frozen=True)
class Call:
    """An option's value that Python makes by ``nm.<function>(data, **options)``.

    On the command line, the options in ``flags`` stand for it.
    """

    function: str
    options: Mapping[str, Any]
    flags: Mapping[str, Any]
    #: For `Hint.with_no`.
    left_out: tuple[str, ...] = ()


class Home(NamedTuple):
    """Where some options go if the function that the user called does not take them."""

    function: str
    options: list[str]
    advice: str


HOMES = [
    Home(
        "as_network",
        ["format", "source", "target", "nodes", "relation", "sheet", "delimiter", "header", "decimal"]
        + ["encoding", "weight", "domain", "directed", "bipartite", "self_loops"],
        "Give such options to nm.as_network, or nm.read for a file, and pass on its result",
    ),
    Home(
        "fit",
        ["law", "solver", "tol", "max_iter", "bins", "constraints", "blocks", "known", "covariates"]
        + ["forbidden", "baseline"],
        "Give such options to nm.fit, and use its result as the model",
    ),
    Home(
        "SwapModel",
        ["method", "sweeps", "keep", "weight_ratio", "connected"],
        "Give such options to nm.SwapModel, and use its result as the model",
    ),
]


def _parts(text: Text) -> tuple[Text, ...]:
    return text.parts if isinstance(text, Message) else (text,)


def joined(separator: str, texts: Iterable[Text]) -> Message:
    """As ``separator.join(texts)``."""
    parts: list[Text] = []
    for text in texts:
        parts += [separator, *_parts(text)]
    return Message(tuple(parts[1:]))


def flattened(text: Text, choose: Callable[[Worded], Text]) -> Iterator[str | Option]:
    """The plain text and the options of a message, with one wording chosen wherever it has two."""
    for part in _parts(text):
        if isinstance(part, Worded):
            yield from flattened(choose(part), choose)
        else:
            assert isinstance(part, str | Option)
            yield part


def in_python(text: Text, taken: Collection[str] | None = None) -> str:
    """A message as Python shows it. If a hint needs options beyond those ``taken``, it says where they go."""
    parts = list(flattened(text, lambda worded: worded.python))
    result = "".join(part if isinstance(part, str) else _keywords(part.options, " and ") for part in parts)
    if taken is None:
        return result
    needed = {name for part in parts if type(part) is Hint for name in part.options}
    for home in HOMES:
        if needed.intersection(home.options).difference(taken):
            result = f"{result.removesuffix('.')}. {home.advice}"
    return result


def _keywords(options: Mapping[str, Any], separator: str) -> str:
    return separator.join(f"{name}={literal(value)}" for name, value in options.items())


def literal(value: Any) -> str:
    """Python's code for a value. Text has double quotes where that needs no escape."""
    if value is ...:
        return ""
    if isinstance(value, Call):
        keywords = [f"{name}={literal(item) or '...'}" for name, item in value.options.items()]
        return f"nm.{value.function}({', '.join(['data', *keywords])})"
    if isinstance(value, dict):
        items = ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items())
        return f"{{{items}}}"
    if isinstance(value, str):
        code = repr(str(value))
        return code if '"' in code else f'"{code[1:-1]}"'
    return str(value)
