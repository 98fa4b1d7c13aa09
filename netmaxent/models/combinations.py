"""Which options of `fit` and of `SwapModel` do not go together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from netmaxent.errors import InputError
from netmaxent.messages import Without
from netmaxent.network.one_side import ONE_SIDED

#: The options with which a chain keeps more than the degrees.
RICHER = ("constraints", "blocks", "covariates", "connected")
_MASKS = ("forbidden", "baseline")
_ANY = ()


class _Conflict(NamedTuple):
    option: str
    values: tuple[str, ...]  #: of the option, or `_ANY`
    others: tuple[str, ...]  #: the options that do not go with it then
    #: Where both have the options: ``True`` if they conflict in swaps alone, and ``False`` if in fits alone.
    of_swaps: bool | None = None


_CONFLICTS = [
    _Conflict("covariates", _ANY, ("constraints", "blocks", "known", "bins")),
    _Conflict("constraints", ("reciprocity", *ONE_SIDED), ("blocks", "known", "bins", "weight_ratio")),
    _Conflict("constraints", ("reciprocity",), ("law",)),
    _Conflict("constraints", ("degree+strength",), ("law", "keep")),
    _Conflict("constraints", tuple(ONE_SIDED), ("connected",)),
    _Conflict("law", _ANY, ("blocks", "covariates", "connected"), of_swaps=True),
    _Conflict("keep", ("degree", "topology", "rank"), ("law", "weight_ratio")),
    _Conflict("keep", ("strength",), ("weight_ratio",)),
    _Conflict("keep", ("topology",), RICHER),
    _Conflict("keep", ("degree+strength",), ("law", "constraints", "covariates")),
    _Conflict("keep", ("topology+strength",), ("law", *RICHER)),
    _Conflict("weight_ratio", _ANY, ("law", "covariates")),
    _Conflict("method", ("curveball",), ("law", "weight_ratio", *RICHER, *_MASKS)),
    _Conflict("constraints", ("reciprocity", *ONE_SIDED), _MASKS, of_swaps=True),
    _Conflict("keep", ("topology", "topology+strength"), ("baseline",)),
    *(_Conflict(mask, _ANY, ("constraints", "blocks", "known", "bins"), of_swaps=False) for mask in _MASKS),
]


def check_combination(options: Mapping[str, Any], *, of_swaps: bool) -> None:
    """Refuse two options that conflict. Those that are ``None`` or ``False`` were not given."""
    given = as_given(options)
    for conflict in _CONFLICTS:
        if conflict.option not in given or conflict.of_swaps not in (None, of_swaps):
            continue
        if conflict.values is not _ANY and given[conflict.option] not in conflict.values:
            continue
        for other in conflict.others:
            if other in given:
                first, second = (Without(**{name: given[name]}) for name in (conflict.option, other))
                raise InputError(first + " together with " + second + " is not supported; leave one out")


def as_given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, as a message names them: it shows no value but text and ``True``."""
    return {
        name: value if isinstance(value, str) or value is True else ...
        for name, value in options.items()
        if value is not None and value is not False
    }
