"""Monte Carlo tests of any statistic against a null model."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from netmaxent._util import seeds
from netmaxent._util.checks import one_of, whole_number
from netmaxent.errors import InputError, public
from netmaxent.inference.correction import ALTERNATIVES, CORRECTIONS
from netmaxent.inference.null_choice import check_model
from netmaxent.inference.resampling import parallel
from netmaxent.inference.significance.monte_carlo import MonteCarloOptions, against_their_nulls
from netmaxent.inference.significance.result import correct
from netmaxent.inference.significance.several import by_name
from netmaxent.inference.significance.statistic import data_and_statistics
from netmaxent.models.null import NullModel
from netmaxent.network.records import Options


@public
def significance(
    data: Any,
    statistic: str | Callable[[Any], Any] | Sequence[str | Callable[[Any], Any]],
    *,
    attribute: Any = None,
    weight: Hashable | None = None,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    model: NullModel | str | None = None,
    samples: int = 999,
    alternative: str = "two-sided",
    correction: str | None = None,
    seed: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    missing: float | None = None,
) -> Any:
    """Is a statistic of the data more or less than its degrees explain?

    Parameters
    ----------
    data : graph, matrix, Network or path
    statistic : str, callable, or a list of them
        A function that takes the data's type and returns a number, an array or a dict; or a built-in:

        - "triangles", "transitivity", "clustering", "assortativity", "reciprocity", "rich_club",
          "modularity", "path_length", "triads", "motifs4", "butterflies", "c_score" and "nodf";
        - with ``attribute``, "homophily" and "group_edges";
        - by node, "betweenness", "closeness", "pagerank", "coreness" and "local_clustering";
        - with weights, "weighted_clustering", "weighted_rich_club", "weighted_modularity",
          "weighted_path_length" and "weighted_nodf";
        - with ``domain="signed"``, "balance" and "signed_triangles".

        Those of a list share their samples wherever their null is the same.
    attribute : str, mapping, sequence or list of sets, optional
        The name of an attribute of the nodes, or their values, as for ``blocks`` of `fit`. "homophily"
        compares floats by value, and anything else by category. Edges at a node without one are not counted.
    weight : str or True, optional
        The edge attribute with the weights. The statistic sees no other edge attribute, in the data or in
        the samples. The weighted built-ins take ``True`` by default.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`. The default null and "swap" leave the data's loops in place, unless
        ``self_loops=True`` says that they are edges like any other.
    model : {"swap", "maxent"}, Model or SwapModel, optional
        By default exact degrees. Where the statistic may see weights, each node nearly keeps its strength
        too, as by ``SwapModel(keep="degree+strength")``. With signs, it keeps its positive and its negative
        degree, and for the two signed built-ins the edges stay. "swap" is exact degrees, or exact strengths
        alone where the statistic sees weights without signs. "maxent" is ``fit(data, weight=weight)``, and
        is not calibrated. With a model object, sample k is item k of its ``samples`` for the same seed. If it
        has forbidden pairs, the data may hold NaN there, and the statistic sees no edge there.
    samples : int
        They are drawn one at a time, and only their values are kept.
    alternative : {"two-sided", "greater", "less"}
    correction : {"fdr", "holm", "bonferroni"}, optional
        For the many entries of an array or a dict, and over all statistics of a list. It gives
        ``adjusted_pvalue``.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        The same seed gives the same result with any ``workers`` or ``executor``.
    workers : int, optional
        How many of this machine's cores to use; -1 for all. By default a built-in statistic on large
        data uses those that are free, and a function uses one. With ``executor``: how many workers it has.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
    progress : bool, optional
        By default a bar appears on long runs in a terminal or notebook.
    missing : float, optional
        The value of a key or index that only some results have. By default 0 if the statistic returns
        only ints, as counts are, and otherwise NaN, which leaves it undefined there.

    Returns
    -------
    Significance, or for a list a dict of them by name
        ``observed``, ``mean``, ``std``, ``z``, ``pvalue``, the 5% to 95% band ``low`` and ``high``,
        ``null_values``, the ``null`` in words, and ``effective_samples``. With weights, ``moved`` and
        ``strength_error`` say how far the samples lie from the data.

    See Also
    --------
    SwapModel : The other exact nulls.
    small_world : Clustering and path length together.

    Notes
    -----
    A tail's p-value is (1 + the samples at least as extreme as the data) / (1 + all samples).

    A warning says if the null can move too little of weighted data, or if it all but fixes the statistic. To
    find that out, the statistic is also called on 20 copies of the data with similar weights exchanged.

    References
    ----------
    B. Phipson and G. K. Smyth (2010), Permutation p-values should never be zero, Statistical Applications in
    Genetics and Molecular Biology 9, article 39. (The p-value)

    M. E. J. Newman (2003), Mixing patterns in networks, Physical Review E 67, 026126. ("homophily")

    Examples
    --------
    >>> import netmaxent as nm, networkx as nx
    >>> result = nm.significance(nx.les_miserables_graph(), "triangles", samples=199, seed=1)
    >>> result.observed, result.pvalue
    (467.0, 0.01)
    >>> result.null
    'exact degrees, ignoring weights'
    >>> both = nm.significance(nx.karate_club_graph(), ["homophily", "triangles"], attribute="club", seed=1)
    >>> round(both["homophily"].observed, 3), both["homophily"].pvalue
    (0.718, 0.002)
    """
    samples = whole_number("samples", samples, 1)
    one_of("alternative", alternative, ALTERNATIVES)
    one_of("correction", correction, CORRECTIONS)
    one_of("progress", progress, [None, True, False])
    if not (missing is None or isinstance(missing, numbers.Real)):
        raise InputError(f"missing must be a number or NaN, not {missing!r}")
    check_model(model)
    workers = parallel.checked_workers(workers, executor)
    root = seeds.root(seed)
    statistics = _distinct(statistic) if isinstance(statistic, list | tuple) else [statistic]
    options = Options(weight, domain, directed, bipartite, self_loops)
    given_model = model if isinstance(model, NullModel) else None
    tests = data_and_statistics(data, statistics, given_model, attribute, options)
    settings = MonteCarloOptions(samples, alternative, missing, workers, executor, progress)
    results = against_their_nulls(tests, model, self_loops, root, settings)
    if correction is not None:
        correct(results, correction)
    return by_name(results) if isinstance(statistic, list | tuple) else results[0]


def _distinct(statistics: Iterable[Any]) -> list[Any]:
    distinct: list[Any] = []
    for statistic in statistics:
        if not (isinstance(statistic, str) or callable(statistic)):
            raise InputError(f"a list of statistics must hold names and functions, not {statistic!r}")
        if statistic not in distinct:
            distinct.append(statistic)
    if not distinct:
        raise InputError("the list of statistics is empty")
    return distinct
