"""Random degree sequences with a power-law tail, for benchmarks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import one_of, real_number, require_memory, whole_number
from netmaxent.ensemble.forced import Margins, recession_of
from netmaxent.errors import InfeasibleError, InputError, TooLargeError
from netmaxent.families import default_family
from netmaxent.families.base import SimpleLaw
from netmaxent.network.frame import DOMAINS, MAX_NODES
from netmaxent.network.layout import Layout
from netmaxent.network.weights import MAX_INTEGER

_AT_ONCE = 2**18
#: A law is given up after this many values have been drawn in vain, within these numbers of sequences.
_PATIENCE, _FEWEST_TRIES, _MOST_TRIES = 2 * 10**7, 30, 1000


def power_law_degrees(
    n: int,
    exponent: float = 2.5,
    *,
    minimum: float = 1,
    maximum: float | None = None,
    domain: str = "binary",
    seed: Any = None,
) -> np.ndarray:
    """Draw degrees from P(d) ~ d ** -exponent that `fit_degrees` is sure to accept.

    The values are independent, conditioned on being the expected degrees of some undirected network without
    loops: a sequence that is not is drawn again whole. Nothing is clipped. The sum may be odd.

    Parameters
    ----------
    n : int
        The number of nodes.
    exponent : float
        Above 1.
    minimum : int, or float for real weights
    maximum : int, or float for real weights, optional
        Where the law is cut off. For binary networks it is at most ``n - 1``, which is the default; for an
        exponent below 2, where such sequences are hardly ever feasible, the default is the
        structural cut-off ``2 * sqrt(minimum * n) - minimum - 1``, up to which all are. For weights it is
        ``2**52 / n``, times ``minimum`` if they are real.
    domain : {"binary", "integer", "real"}
        The law is discrete for the first two, and continuous for real weights.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional

    Raises
    ------
    InfeasibleError
        If the law gives no feasible sequence, or so few that none turns up.

    Examples
    --------
    >>> import netmaxent as nm
    >>> degrees = nm.power_law_degrees(10_000, 2.5, minimum=2, seed=1)
    >>> int(degrees.min()), nm.fit_degrees(degrees).report.error < 1e-9
    (2, True)
    """
    n, exponent = whole_number("n", n), real_number("exponent", exponent, 1)
    one_of("domain", domain, DOMAINS)
    family = default_family(domain)
    low, high = _bounds(n, exponent, minimum, maximum, family)
    require_memory(64.0 * n, f"drawing {n:,} degrees", "ask for fewer nodes")
    random = np.random.default_rng(seeds.root(seed))
    degrees = np.empty(n, np.int64 if family.discrete else np.float64)
    draw = _discrete if family.discrete else _continuous
    tries = min(max(_PATIENCE // max(n, 1), _FEWEST_TRIES), _MOST_TRIES)
    for _ in range(tries):
        done = 0
        while done < n:
            values = draw(random, min(n - done, _AT_ONCE), exponent, low, high)
            degrees[done : done + len(values)] = values
            done += len(values)
        if _feasible(degrees, family):
            return degrees
    raise InfeasibleError(
        f"none of {tries:,} sequences of {n:,} degrees from {low:g} to {high:g} with exponent {exponent:g} "
        "belongs to a network: the hubs have too few partners; set a lower maximum= or a higher exponent="
    )


def degrees_with_mean(
    n: int, exponent: float, mean: float, maximum: float | None, domain: str, random: np.random.Generator
) -> np.ndarray:
    """Power-law degrees with exactly this mean: those of a high enough minimum, scaled down.

    Scaling down keeps a sequence feasible, and equal degrees equal.
    """
    exponent, mean = real_number("exponent", exponent, 1), real_number("mean_degree", mean, 0)
    room = n - 1 if default_family(domain).bounded else math.inf
    ceiling = min(room, math.inf if maximum is None else maximum)
    if not mean <= ceiling:
        raise InfeasibleError(f"the mean degree cannot be {mean:g} where no degree is above {ceiling:g}")
    minimum = max(math.floor(mean * (exponent - 2) / (exponent - 1)), 1)
    while True:
        minimum = min(minimum, ceiling)  # type: ignore[assignment]
        degrees = power_law_degrees(n, exponent, minimum=minimum, maximum=maximum, domain=domain, seed=random)
        if (found := degrees.mean()) >= mean or minimum == ceiling:
            return degrees * (mean / found)
        minimum = max(minimum + 1, math.floor(minimum * mean / found))


def _bounds(
    n: int, exponent: float, minimum: Any, maximum: Any, family: type[SimpleLaw]
) -> tuple[float, float]:
    if n > MAX_NODES:
        raise TooLargeError(f"{n:,} nodes pass the limit of {MAX_NODES:,}")

    def checked(name: str, value: Any) -> float:
        if not family.discrete:
            return real_number(name, value, 1e-100, 1e100)
        return whole_number(name, int(value) if isinstance(value, float) and value.is_integer() else value, 1)

    low, high = checked("minimum", minimum), None if maximum is None else checked("maximum", maximum)
    if high is not None and high < low:
        raise InputError(f"maximum={maximum!r} is below minimum={minimum!r}")
    if n == 0:
        return low, low
    if n == 1 or (family.bounded and low > n - 1):
        raise InfeasibleError(f"a degree of {low:g} needs more than {n:,} node{'s' * (n > 1)}; use more")
    if n == 2 and not family.discrete and high != low:
        raise InfeasibleError("two nodes have equal strengths, which real draws never do; use at least three")
    room = MAX_INTEGER // 2 // n
    if not family.discrete:
        return low, high or low * room
    if family.bounded:
        room = n - 1
        high = high or (max(math.isqrt(int(4 * low * n)) - low - 1, low) if exponent < 2 else room)
    elif max(low, high or 0) > room:
        raise TooLargeError(f'{n:,} integer strengths may be at most {room:,} each; use domain="real"')
    return low, min(high or room, room)


def _continuous(random: np.random.Generator, size: int, exponent: float, low: float, high: float) -> Any:
    """Inverts the distribution function of the law on [low, high]."""
    mass = -math.expm1((1 - exponent) * math.log(high / low))
    return low * np.exp(np.log1p(-mass * random.random(size)) / (1 - exponent))


def _discrete(random: np.random.Generator, size: int, exponent: float, low: float, high: float) -> Any:
    """At most ``size`` values: the whole parts of continuous draws, thinned to the exact discrete law."""

    def excess(d: Any) -> Any:  # how much too often d is proposed, up to a constant; it grows with d
        return -d * np.expm1((1 - exponent) * np.log1p(1 / d))

    values = np.floor(_continuous(random, size, exponent, low, high + 1))
    return values[(random.random(size) * excess(values) <= excess(low)) & (values <= high)]


def _feasible(degrees: np.ndarray, family: type[SimpleLaw]) -> bool:
    values, counts = np.unique(degrees, return_counts=True)
    values = values.astype(float)
    try:
        margins = Margins(Layout(), values, values, counts, counts, lambda *_: "a node")
        recession_of(margins, family.bounded)
    except InfeasibleError:
        return False
    return True
