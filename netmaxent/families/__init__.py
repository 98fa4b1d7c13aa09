"""The families of laws that a cell can follow, one to a file, and the choice among them."""

from __future__ import annotations

from netmaxent._util.checks import one_of
from netmaxent.errors import InputError
from netmaxent.families.base import Family, SimpleLaw
from netmaxent.families.bernoulli import Bernoulli
from netmaxent.families.exponential import Exponential
from netmaxent.families.gaussian import Gaussian
from netmaxent.families.geometric import Geometric
from netmaxent.families.hurdle import HurdleExponential, HurdleGeometric
from netmaxent.families.poisson import Poisson
from netmaxent.messages import Hint, Option, Without

FAMILIES: tuple[Family, ...] = (
    Bernoulli,
    Geometric,
    Exponential,
    HurdleGeometric,
    HurdleExponential,
    Poisson,
    Gaussian,
)
#: The families that ``law=`` can name, in place of the domain's own.
LAWS: dict[str, Family] = {Poisson.name: Poisson, Gaussian.name: Gaussian}
_OF_DOMAIN = {family.domain: family for family in (Bernoulli, Geometric, Exponential)}
_WITH_HURDLE = {family.parts[1]: family for family in (HurdleGeometric, HurdleExponential)}


def default_family(domain: str) -> type[SimpleLaw]:
    """The family of most entropy on a domain, given the mean."""
    one_of("domain", domain, _OF_DOMAIN)
    return _OF_DOMAIN[domain]


def family_for(domain: str, law: str | None) -> type[SimpleLaw]:
    """The family that ``law`` names, or else the domain's own, for a fit of each node's sum."""
    one_of("law", law, [None, *LAWS])
    family = default_family(domain) if law is None else LAWS[law]
    if not issubclass(family, SimpleLaw):
        raise InputError(
            Without(law=law) + " keeps each node's sum of squares too, so it can be fitted only to the "
            "weights themselves; give those to fit, or leave it out"
        )
    return family


def with_hurdle(family: type[SimpleLaw]) -> Family:
    """The family that keeps the presence of an edge as well as its weight."""
    if not family.weighted:
        raise InputError(
            Option(constraints="degree+strength")
            + " needs weights, and the data is binary; pass "
            + Hint(weight=...)
        )
    return _WITH_HURDLE[family]
