"""Runs a Monte Carlo test: measures the data and its samples, and checks that the samples are worth it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from netmaxent._util.checks import available_memory
from netmaxent._util.threads import free_cores
from netmaxent.errors import warn
from netmaxent.inference.nulls import Null, null_for, stuck_in_words
from netmaxent.inference.resampling.loop import Experiment, measurements
from netmaxent.inference.significance.autocorrelation import autocorrelation_times
from netmaxent.inference.significance.caveats import Facts, Probe, departure_of, notes, slight_note
from netmaxent.inference.significance.power import check_power
from netmaxent.inference.significance.result import Significance, add_to_note
from netmaxent.inference.significance.statistic import Statistic
from netmaxent.inference.significance.values import Table, Value, line_up, require_table
from netmaxent.messages import Hint
from netmaxent.models.null import NullModel, prepared_edges
from netmaxent.models.swap_model import caveat_of
from netmaxent.network.network import Network

_SLOW = 2  # an autocorrelation time above this halves the samples' worth
_MOST_THINNING = 10  # samples are then as far apart as a chain of its own would take each from the data
_THREAD_EDGES = 2000  # in one sample
_PROCESS_EDGES = 3e6  # in all samples
_BYTES_AN_EDGE = 500
_BYTES_A_PROCESS = 5e8


@dataclass(frozen=True)
class MonteCarloOptions:
    """The checked options of `significance` that say how the samples are drawn and compared."""

    samples: int
    alternative: str = "two-sided"
    missing: float | None = None
    workers: int | None = None
    executor: Any = None
    progress: bool | None = None


@dataclass(frozen=True)
class _Measure:
    """What is measured of each sample."""

    statistics: Sequence[Statistic]
    probe: Probe

    def __call__(self, sample: Network, index: int) -> tuple[list[Value], Facts]:
        facts = self.probe(sample, index)
        return [statistic(sample, f"sample {index}") for statistic in self.statistics], facts


@dataclass(frozen=True)
class _Run:
    """For each statistic, its values and each entry's autocorrelation time; and each sample's facts."""

    tables: list[Table]
    times: list[np.ndarray]
    facts: list[Facts]

    def is_slow(self, times: np.ndarray) -> bool:
        """Whether longer chains are called for. They would not free a stuck null, which is warned of."""
        departure = departure_of(self.facts)
        return times.max(initial=1) > _SLOW and not (departure and stuck_in_words(departure))


def against_their_nulls(
    tests: Sequence[tuple[Network, Statistic]],
    model: NullModel | str | None,
    self_loops: bool | None,
    root: int,
    settings: MonteCarloOptions,
) -> list[Significance]:
    """Test each statistic against the null that ``model`` means for it. Those of one null share samples."""
    groups: dict[tuple[Network, bool, bool], list[int]] = {}
    for position, (network, statistic) in enumerate(tests):
        drops_weights = model in (None, "swap") and network.weight is not None and statistic.weighted is False
        keeps_edges = model is None and statistic.signs_only
        groups.setdefault((network, drops_weights, keeps_edges), []).append(position)
    results: dict[int, Significance] = {}
    for (network, _, keeps_edges), positions in groups.items():
        statistics = [tests[position][1] for position in positions]
        all_see_weights = all(statistic.weighted is not False for statistic in statistics)
        null = null_for(network, model, all_see_weights, self_loops, signs_only=keeps_edges)
        results.update(zip(positions, _together(network, statistics, null, root, settings), strict=True))
    return [results[position] for position in range(len(tests))]


def monte_carlo(
    network: Network, statistic: Statistic, null: Null, root: int, settings: MonteCarloOptions
) -> Significance:
    """Test one statistic against a given null."""
    return _together(network, [statistic], null, root, settings)[0]


def _together(
    network: Network, statistics: Sequence[Statistic], null: Null, root: int, settings: MonteCarloOptions
) -> list[Significance]:
    """Test on the same samples. Thinned ones that prove correlated are drawn once more, further apart.

    That choice looks at the samples alone, never at how the data compares with them.
    """
    observed = [statistic(network, "the data") for statistic in statistics]
    for statistic, value in zip(statistics, observed, strict=True):
        statistic.check_direction(network, value)
    require_table(settings.samples + 1, sum(value.numbers.size for value in observed))
    measure = _Measure(statistics, Probe.of(network, statistics, null))
    run = _sampled(observed, measure, null, root, settings)
    all_times = np.concatenate(run.times)
    if run.is_slow(all_times):
        null = replace(null, thinning=min(math.ceil(2 * all_times.max()), _MOST_THINNING))
        run = _sampled(observed, measure, null, root, settings)
    departure = departure_of(run.facts)
    results = []
    for statistic, table, times in zip(statistics, run.tables, run.times, strict=True):
        result = Significance(statistic, table, null, times, settings.alternative, departure)
        if run.is_slow(times):
            _report_slow(result)
        remarks = [statistic.remark, caveat_of(null.model), *notes(network, statistic, null, run.facts)]
        add_to_note(result, *remarks, slight_note(statistic, table))
        if departure is not None:
            check_power(network, statistic, null, table, departure, root)
        _report_undefined(result, table)
        results.append(result)
    return results


def _sampled(
    observed: list[Value], measure: _Measure, null: Null, root: int, settings: MonteCarloOptions
) -> _Run:
    samples = settings.samples
    statistics = measure.statistics
    edges = prepared_edges(null.model)
    threads = all(statistic.releases_gil for statistic in statistics)
    workers = settings.workers
    if workers is None and settings.executor is None:
        built_in = all(statistic.likeness is None for statistic in statistics)
        workers = _default_workers(threads, edges, samples) if built_in else 1
    output = next((each.output for each in statistics if each.output != "network"), "network")
    experiment = Experiment(null, root, measure, output, releases_gil=threads)
    stream = measurements(experiment, samples, settings.progress, workers=workers, executor=settings.executor)
    measured: list[Any] = [None] * samples
    with closing(stream):
        for index, measurement in stream:
            measured[index] = measurement
    rows, facts = zip(*measured, strict=True)
    tables = [line_up(list(values), settings.missing) for values in zip(observed, *rows, strict=True)]
    chains = null.chains(samples)
    if chains:
        times = [autocorrelation_times(table.cells[1:], chains) for table in tables]
    else:
        times = [np.ones(table.cells.shape[1]) for table in tables]
    return _Run(tables, times, list(facts))


def _default_workers(threads: bool, edges: float, samples: int) -> int:
    """The free cores, if samples of so many edges repay them and fit in memory."""
    worth_it = edges >= _THREAD_EDGES if threads else edges * samples >= _PROCESS_EDGES
    if not worth_it:
        return 1
    each = _BYTES_AN_EDGE * edges + (0 if threads else _BYTES_A_PROCESS)
    return max(min(free_cores(), samples, int(available_memory() // each)), 1)


def _report_slow(result: Significance) -> None:
    warn(
        f"{result.statistic} mixes slowly: its {result.samples:,} samples are worth about "
        f"{result.effective_samples:,} independent ones, and may still resemble the data; give each a "
        "longer chain of its own, with " + Hint(sweeps=...) + " far above its default"
    )


def _report_undefined(result: Significance, table: Table) -> None:
    """Warn of NaN that the statistic returned. Entries that it left out are noted in the result's title."""
    undefined = (np.isnan(table.cells) & ~table.absent).any(axis=1)
    part = " in part" if table.cells.shape[1] > 1 else ""
    if undefined[0]:
        warn(f"{result.statistic} is undefined{part} on the data, and so is its p-value")
    if count := int(undefined[1:].sum()):
        warn(
            f"{result.statistic} is undefined{part} in {count:,} of {result.samples:,} samples; the result "
            "rests on the others, and its field undefined counts them"
        )
