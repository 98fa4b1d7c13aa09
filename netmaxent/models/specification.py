"""What kind of model a fit was asked for. Code that depends on the kind reads it here."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from netmaxent.ensemble.categorical import CategoricalEnsemble
from netmaxent.ensemble.covariates import CovariateEnsemble
from netmaxent.ensemble.ensemble import Ensemble
from netmaxent.ensemble.gaussian import GaussianEnsemble
from netmaxent.ensemble.grouped import GroupedEnsemble
from netmaxent.ensemble.masked import MaskedEnsemble
from netmaxent.ensemble.reciprocal import ReciprocalEnsemble
from netmaxent.families import family_for, with_hurdle
from netmaxent.families.base import Family
from netmaxent.families.gaussian import Gaussian
from netmaxent.network.one_side import ONE_SIDED


@dataclass(frozen=True)
class ModelSpecification:
    """The options of a fit that say what the model is, without their data. The default is degrees alone."""

    law: str | None = None  #: as in `fit`
    constraints: str | None = None  #: likewise
    has_blocks: bool = False  #: whether it was given communities or known patterns
    #: How many constraints of those do not follow from the degrees or each other, for each statistic.
    block_constraints: int = 0
    covariates: tuple[Hashable, ...] = ()  #: their names
    categorical: bool = False
    masked: bool = False  #: whether it was given forbidden pairs or a baseline
    #: What it knows beyond the degrees, or in their place. It is for display alone.
    words: str = ""

    @property
    def one_sided(self) -> bool:
        """Whether it keeps the sums of the rows alone, or of the columns."""
        return self.constraints in ONE_SIDED

    @property
    def gaussian(self) -> bool:
        """Whether it keeps each node's sum of squares too. Its ``law`` is then named, also by default."""
        return self.law == Gaussian.name

    @property
    def takes_bins(self) -> bool:
        """Whether the same fit could have ``bins``."""
        is_of_both_sides = self.constraints in (None, "degree+strength")
        return is_of_both_sides and not (self.covariates or self.categorical or self.masked or self.gaussian)

    @property
    def ensemble_type(self) -> type[Ensemble]:
        if self.categorical:
            return CategoricalEnsemble
        if self.constraints == "reciprocity":
            return ReciprocalEnsemble
        if self.gaussian:
            return GaussianEnsemble
        if self.covariates:
            return CovariateEnsemble
        return MaskedEnsemble if self.masked else GroupedEnsemble

    def family(self, domain: str) -> Family:
        """The family of its cells, for data of a domain."""
        if self.gaussian:
            return Gaussian
        simple = family_for(domain, self.law)
        return with_hurdle(simple) if self.constraints == "degree+strength" else simple

    def beyond_degrees(self, shape: tuple[int, int]) -> int:
        """How many more independent constraints a statistic has than the degrees of both sides would give."""
        if self.constraints in ONE_SIDED:  # the free side has none, and all but one of its sums would count
            free_nodes = shape[1 - ONE_SIDED.index(self.constraints)]
            return -max(free_nodes - 1, 0)
        return self.block_constraints + len(self.covariates)
