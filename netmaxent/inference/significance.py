"""Monte Carlo tests of any statistic against a null model."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import one_of, whole_number
from netmaxent._util.progress import progress_bar
from netmaxent.errors import InputError, NetMaxEntError, warn
from netmaxent.inference import parallel
from netmaxent.inference.inputs import data_and_model
from netmaxent.inference.result import ALTERNATIVES, Significance
from netmaxent.inference.values import Value, line_up, require_table
from netmaxent.models.model import Model, ensemble_of
from netmaxent.models.null import NullModel
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.statistics.built_in import resolve_statistic, statistic_name


@dataclass(frozen=True)
class _Job:
    """All that a worker needs to draw sample k and measure it."""

    model: NullModel
    root: int
    measure: Callable[[Network], Any]
    output: str

    def __call__(self, index: int) -> Value:
        return self.value(self.model._draw(self.root, index, self.output), f"sample {index}")

    def value(self, network: Network, where: str) -> Value:
        try:
            result = self.measure(network)
        except Exception as error:
            hint = ""
            if isinstance(error, KeyError) and self.output in ("networkx", "igraph"):
                hint = " (its graphs have no edge attribute but the one that weight= names)"
            raise NetMaxEntError(
                f"the statistic failed on {where}: {type(error).__name__}: {error}{hint}"
            ) from error
        try:
            return Value.of(result)
        except TypeError as error:
            raise InputError(f"the statistic failed on {where}: {error}") from None


def significance(
    data: Any,
    statistic: str | Callable[[Any], Any],
    *,
    weight: Hashable | None = None,
    model: NullModel | None = None,
    samples: int = 999,
    alternative: str = "two-sided",
    seed: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    missing: float | None = None,
) -> Significance:
    """Is a statistic of the data more or less than its degrees explain?

    Parameters
    ----------
    data : graph, matrix, Network or path
    statistic : str or callable
        "triangles", "transitivity", "assortativity", "reciprocity", "rich_club", "triads", "butterflies" or
        "nodf"; or a function that takes the data's type and returns a number, an array or a dict.
    weight : str or True, optional
        The edge attribute with the weights. The statistic sees no other edge attribute, in the data or in
        the samples.
    model : Model or SwapModel, optional
        By default ``fit(data, weight=weight)``.
    samples : int
        They are drawn one at a time. Sample k is item k of ``model.samples`` with the same seed.
    alternative : {"two-sided", "greater", "less"}
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        The same seed gives the same result with any ``workers`` or ``executor``.
    workers : int, optional
        How many of this machine's cores to use; -1 for all. With ``executor``: how many workers it has.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
    progress : bool, optional
        By default a bar appears on long runs in a terminal or notebook.
    missing : float, optional
        The value of a key or index that only some results have. By default 0 if the statistic returns
        only ints, as counts are, and otherwise NaN, which leaves it undefined there.

    Returns
    -------
    Significance
        ``observed``, ``mean``, ``std``, ``z``, ``pvalue``, the 5% to 95% band ``low`` and ``high``, and
        ``null_values``.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> result = nm.significance(nx.les_miserables_graph(), "triangles", samples=199, seed=1)
    >>> result.observed, result.pvalue
    (467.0, 0.01)
    """
    samples = whole_number("samples", samples, 1)
    one_of("alternative", alternative, ALTERNATIVES)
    one_of("progress", progress, [None, True, False])
    if not (missing is None or isinstance(missing, numbers.Real)):
        raise InputError(f"missing must be a number or NaN, not {missing!r}")
    workers, root = parallel.checked_workers(workers, executor), seeds.root(seed)
    network, null = data_and_model(data, model, weight, cells=False)
    built_in, name = not callable(statistic), statistic_name(statistic)
    output = "network" if built_in else frame_of(network).origin.kind
    job = _Job(null, root, resolve_statistic(statistic, frame_of(network)), output)
    if built_in and _always_complete(network, null):
        warn(f"{name} ignores weights, and samples with real weights are complete graphs; leave them out")

    values = [job.value(network, "the data")]
    require_table(samples + 1, values[0].numbers.size)
    values *= samples + 1
    if executor is not None or workers not in (None, 1):
        null._draw(root, 0, output)  # what a model prepares for its first draw is then made once, for all
    batches = parallel.run(job, samples, workers, executor, releases_gil=built_in)
    with progress_bar(samples, "samples", progress) as bar, closing(batches):
        for indices, batch in batches:
            values[indices.start + 1 : indices.stop + 1] = batch
            bar.update(len(batch))
    result = Significance(name, line_up(values, missing), alternative)
    _report_undefined(result)
    return result


def _always_complete(network: Network, model: NullModel) -> bool:
    if not isinstance(model, Model) or model.domain != "real":
        return False
    return bool(np.all(ensemble_of(model).law(network.source, network.target).log_absent == -np.inf))


def _report_undefined(result: Significance) -> None:
    """Warn of NaN that the statistic returned. Entries that it left out are noted in the result's title."""
    table = result._table
    undefined = (np.isnan(table.cells) & ~table.absent).any(axis=1)
    part = " in part" if table.cells.shape[1] > 1 else ""
    if undefined[0]:
        warn(f"{result.statistic} is undefined{part} on the data, and so is its p-value")
    if count := int(undefined[1:].sum()):
        warn(
            f"{result.statistic} is undefined{part} in {count:,} of {result.samples:,} samples; the result "
            "rests on the others, and its field undefined counts them"
        )
