"""What is surprising about a network, in one call."""

from __future__ import annotations

import numbers
import os
from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import one_of, whole_number
from netmaxent._util.progress import progress_bar
from netmaxent.errors import public, silenced, warn
from netmaxent.inference.resampling.parallel import checked_workers
from netmaxent.io.gate import network_of
from netmaxent.messages import Hint
from netmaxent.network.adapters import is_instance
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network
from netmaxent.network.records import Options
from netmaxent.reporting import method
from netmaxent.reporting.attributes import likely_groups, named_attributes
from netmaxent.reporting.batches import run_batch
from netmaxent.reporting.correction import fewest_samples
from netmaxent.reporting.outcome import Results, strongest_first
from netmaxent.reporting.outline import outline
from netmaxent.reporting.plan import Plan, plan_for
from netmaxent.reporting.result import NetworkReport
from netmaxent.reporting.searches import run_search
from netmaxent.reporting.setting import Setting
from netmaxent.reporting.source import Source, call_text, noting_doubts


@public
def report(
    data: Any,
    *,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    attributes: Iterable[str] | str | None = None,
    samples: int = 999,
    seed: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> NetworkReport:
    """Say in plain sentences what a network has beyond its degrees, and what is ordinary.

    It runs the tests that suit the data's layout, weights and attributes, and searches for its best dense
    subgraphs or tiles. One correction covers them all.

    Parameters
    ----------
    data : graph, matrix, table, Network or path
    weight, domain, directed, bipartite, self_loops : optional
        As in `as_network`. Loops stay in place, unless ``self_loops=True``.
    attributes : str or list of str, optional
        The node attributes to test for homophily: floats as amounts, and anything else as groups. By default
        the first ten that look like groups, which have three nodes or more on average.
    samples : int, default 999
        How many shuffled copies to compare the data with. Large data gets a part of them.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        The same seed gives the same report with any ``workers``. Without one, the report names one that
        repeats it.
    workers : int, optional
        How many of this machine's cores draw the samples; -1 for all. By default, large data uses those that
        are free.
    progress : bool, optional
        By default a bar appears on long runs in a terminal or notebook.

    Returns
    -------
    NetworkReport
        Print it, show it in a notebook, ``save`` it as a page, or take its table with ``to_pandas``.

    See Also
    --------
    significance : One test, with any statistic and any null.
    dense_subgraphs, rank_tiles : The searches.

    Notes
    -----
    Tests with one null share their samples. Each is standardised over the data and the samples together, and
    the data's score is ranked among the samples' highest scores, by Westfall and Young's step-down rule. That
    p-value is multiplied by the number of such families, of which the search is one, and which are at most
    four. So at most 5% of networks with nothing beyond their degrees have any finding.

    Above 2,000 edges, half of the samples are drawn; above 10,000, a fifth; and above a million, a tenth.
    Above 50,000, modularity and dense subgraphs are left out, and above 200,000, tiles. The report says what
    it left out.

    References
    ----------
    P. H. Westfall and S. S. Young (1993), Resampling-Based Multiple Testing, Wiley.

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> found = nm.report(nx.karate_club_graph(), samples=99, seed=1)
    >>> "Links join nodes of the same" in str(found)
    True
    """
    options = Options(weight, domain, directed, bipartite, self_loops)
    with noting_doubts() as doubts:
        network = network_of(data, options)
    source = Source(_name_of(data), _reading_call(data, network, options), [str(each) for each in doubts])
    return report_on(network, source, bool(self_loops), attributes, samples, seed, workers, progress)


def report_on(
    network: Network,
    source: Source,
    loops_are_meant: bool,
    attributes: Any,
    samples: int,
    seed: Any,
    workers: int | None,
    progress: bool | None,
) -> NetworkReport:
    """`report`, of data that has been read."""
    samples = whole_number("samples", samples, 1)
    one_of("progress", progress, [None, True, False])
    setting = Setting(network, _whole_seed(seed), loops_are_meant, checked_workers(workers, None), progress)
    tested = likely_groups(network) if attributes is None else named_attributes(network, attributes)
    plan = plan_for(network, tested, samples)
    if plan.has_too_few_samples:
        fewest = fewest_samples(plan.families)
        warn(
            f"{samples} samples are too few for any finding, which takes " + Hint(samples=fewest) + " or more"
        )
    results = _run(plan, setting, source)
    remarks = method.about_attributes(network, tested, source, chosen=attributes is not None)
    facts = {
        "nodes": frame_of(network).size,
        "edges": len(network.source),
        "reading": network.reading,
        "warnings": source.doubts,
        "limits": results.limits,
        "seed": setting.seed,
        "calls": results.calls,
    }
    return NetworkReport(outline(setting, source, plan, results, remarks), results.outcomes, facts)


def _run(plan: Plan, setting: Setting, source: Source) -> Results:
    """The tests' own warnings advise on nulls, so the results say what matters of them in plain words."""
    steps = [partial(run_batch, batch, setting) for batch in plan.batches]
    if plan.searches:
        steps.append(partial(run_search, setting, plan.samples))
    reading = ["import netmaxent as nm", f"network = {source.call}"]
    results = Results(calls=reading, limits=method.what_was_cut(setting.network, plan))
    with progress_bar(len(steps), "parts of the report", setting.progress) as bar, silenced():
        for step in steps:
            results.extend(step(plan.families))
            bar.update()
    return Results(strongest_first(results.outcomes), list(dict.fromkeys(results.calls)), results.limits)


def _whole_seed(seed: Any) -> int:
    """A seed that the report's calls can name."""
    root = seeds.root(seed)
    return int(seed) if isinstance(seed, numbers.Integral) else root % 10**9


def _name_of(data: Any) -> str:
    if isinstance(data, str | os.PathLike):
        return os.path.basename(data)
    if is_instance(data, "networkx", "Graph"):
        return str(data.name)
    return ""


def _reading_call(data: Any, network: Network, options: Options) -> str:
    """Data in memory is called ``data``."""
    keywords = options.keywords()
    if isinstance(options.bipartite, list):
        keywords["bipartite"] = network.rows if network.bipartite else False
    if isinstance(data, str | os.PathLike):
        return call_text("nm.read", repr(os.fspath(data)), **keywords)
    return call_text("nm.as_network", "data", **keywords)
