"""Is a pattern better than the best that the same search finds in noise?

This is De Bie's check against randomised data. The noise has exactly the data's degrees. If the data is such
noise too, its best ratio is as likely to have any rank among those of the samples, whatever the search.
As under the default of `significance`, weighted noise nearly has the data's strengths, and loops stay.
It has the model's forbidden pairs and its baseline.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util.checks import repeats
from netmaxent.errors import InputError, warn
from netmaxent.families import LAWS
from netmaxent.inference.null_choice import exact_model
from netmaxent.inference.nulls import Null, stuck_in_words
from netmaxent.inference.resampling.loop import Experiment, measurements, tail_pvalue
from netmaxent.messages import Without
from netmaxent.models.fit import fit
from netmaxent.models.model import Model, ensemble_of, specification_of
from netmaxent.models.swap_model import swap_words, yardstick_of
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.patterns.scoring.evidence import Evidence
from netmaxent.patterns.scoring.results import P
from netmaxent.sampling.chains.departure import Departure

#: Ratios that differ by less are tied.
_ROUNDING = 1e-7


def has_search_test(model: Model) -> bool:
    """Whether some chain keeps exactly what a model knows."""
    ensemble = ensemble_of(model)
    specification = specification_of(model)
    if specification.categorical or specification.gaussian or specification.covariates:
        return False
    has_baseline = ensemble.allowed is not None and ensemble.allowed.log_baseline is not None
    is_richer = specification.one_sided or specification.block_constraints > 0 or has_baseline
    return ensemble.independent and not (ensemble.family.weighted and is_richer)


class SearchTest:
    """So many samples of noise for some data and its model. A model that has none is refused at once."""

    def __init__(self, evidence: Evidence, model: Model, samples: Any) -> None:
        self._samples = repeats("null_samples", samples)
        self._model = model
        ensemble = evidence.ensemble
        specification = specification_of(model)
        if not has_search_test(model):
            kind = (
                "the Gaussian law"
                if specification.gaussian
                else f"a model that is given {specification.words}"
            )
            raise InputError(
                Without(null_samples=...) + f" has no exact null for {kind}; leave it out, or use a binary "
                "model with no covariates"
            )
        frame = frame_of(evidence.network)
        blocks = None
        if specification.block_constraints > 0:  # the blocks' totals fix all that the model knows
            sides = ensemble.node_blocks()
            assert sides is not None
            distinct_sides = sides[:2] if frame.layout.bipartite else sides[:1]
            labels = np.concatenate(distinct_sides).tolist()
            blocks = dict(zip(frame.nodes.values, labels, strict=True))
        self._family = ensemble.family
        self._allowed = ensemble.allowed
        kept: dict[str, Any] = {"blocks": blocks, "forbidden": self._allowed}
        swaps = exact_model(evidence.network, None, weighted=None, self_loops=None, **kept)
        self._null = Null(swaps, swap_words(swaps))

    def _evidence(self, sample: Network) -> Evidence:
        """A sample's strengths differ a little from the data's, so it gets a fit of its own."""
        family = self._family
        if not family.weighted:
            return Evidence(sample, self._model)
        law = family.name if family.name in LAWS else None
        constraints = "degree+strength" if len(family.parts) > 1 else None
        self_loops = sample.self_loops or None
        model = fit(sample, self_loops=self_loops, law=law, constraints=constraints, forbidden=self._allowed)
        return Evidence(sample, model)

    def applied(
        self, patterns: Sequence[P], best_ratio: Callable[[Evidence], float], root: int, progress: bool | None
    ) -> list[P]:
        """The patterns with their ``search_pvalue``."""
        if not patterns:
            return []
        yardstick = yardstick_of(self._null.model)
        departures = []

        def search(sample: Network, _: int) -> float:
            if yardstick is not None:
                departures.append(yardstick(sample))
            return best_ratio(self._evidence(sample))

        experiment = Experiment(self._null, root, search)
        searches = measurements(experiment, self._samples, progress, title="searches in noise")
        best = np.array([ratio for _, ratio in searches], float)
        stuck = stuck_in_words(Departure.overall(departures)) if departures else ""
        if stuck:
            warn(f"{stuck}: a large search_pvalue is no evidence against a pattern")
        reached = (np.count_nonzero(best >= each.added_ratio * (1 - _ROUNDING)) for each in patterns)
        return [
            replace(each, search_pvalue=tail_pvalue(int(count), len(best)))
            for each, count in zip(patterns, reached, strict=True)
        ]
