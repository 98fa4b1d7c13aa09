"""Which pairs on one side of bipartite data share more neighbours than the degrees explain?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from netmaxent._util import seeds
from netmaxent._util.checks import one_of, repeats, require_memory
from netmaxent.errors import InputError, public, warn
from netmaxent.inference.inputs import read_as_model
from netmaxent.inference.nulls import null_for
from netmaxent.inference.projections.computed_pairs import computed_pairs
from netmaxent.inference.projections.conditional_law import ConditionalLaw, warn_if_marginal
from netmaxent.inference.projections.fitted_law import FittedLaw, warn_if_too_high
from netmaxent.inference.projections.margins import Margins
from netmaxent.inference.projections.pairs import PROJECTION_SIDES, PairTest, SignificantPairs
from netmaxent.inference.projections.swapped_pairs import swapped_pairs
from netmaxent.io.gate import network_of
from netmaxent.messages import A_FIT, Hint, Without
from netmaxent.models.fit import fit
from netmaxent.models.model import Model, ensemble_of
from netmaxent.models.null import NullModel
from netmaxent.models.swap_model import SwapModel
from netmaxent.network import export
from netmaxent.network.edge_attributes import attributes_of, taken
from netmaxent.network.frame import Frame, Origin, frame_of
from netmaxent.network.layout import Layout
from netmaxent.network.network import Network, exported
from netmaxent.network.records import Options

MODELS = ("conditional", "maxent", "swap")
METHODS = ("exact", "poisson")
_OUTPUTS = ("networkx", "igraph", "table", "network", "scipy", "numpy", "pandas")
_SAMPLES = 999


class _LeftOut(str):
    """A default that the same text, passed on purpose, can be told from."""


#: To name a method is to ask for a fitted model, so `project` must know whether one was named.
NO_METHOD = _LeftOut("exact")


def _side_frame(frame: Frame, side: int) -> Frame:
    """One side as an undirected graph, with its node attributes less the mark of the side."""
    labels = (frame.rows, frame.columns)[side]
    origin = frame.origin
    part = slice(len(frame.rows), None) if side else slice(len(frame.rows))
    mark = "type" if origin.output == "igraph" else "bipartite"
    attributes = {name: values[part] for name, values in origin.attributes.items() if name != mark}
    output = "igraph" if origin.output == "igraph" else "networkx"
    return Frame(labels, labels, Layout(), "integer", Origin(output, attributes=attributes))


def null_name(model: Any, method: str) -> str:
    """Which of `MODELS` a call means. A model object counts as the name of its kind."""
    one_of("method", method, METHODS)
    named_method = not isinstance(method, _LeftOut)
    if model is None:
        return "maxent" if named_method else "conditional"
    if isinstance(model, NullModel):
        name = "swap" if isinstance(model, SwapModel) else "maxent"
    elif isinstance(model, str) and model in MODELS:
        name = model
    else:
        given = repr(model) if isinstance(model, str) else f"a {type(model).__name__}"
        raise InputError(
            f'model must be "conditional", "maxent", "swap", a fitted model or a SwapModel, not {given}'
        )
    if name == "conditional" and named_method:
        raise InputError(
            Without(method=method) + " is for a fitted model; leave it out, or pass " + Hint(model="maxent")
        )
    if name == "swap" and method != "exact":
        raise InputError(
            Without(method=method)
            + " approximates a fitted model, and exact degrees are sampled; leave it out"
        )
    return name


def _read(data: Any, model: Any, options: Options) -> Network:
    """The data as a model object's was read, and otherwise as bipartite and binary unless told."""
    if not isinstance(model, NullModel):
        sides = True if options.bipartite is None else options.bipartite
        network = network_of(data, replace(options, bipartite=sides).binary_by_default())
    elif model.bipartite:
        network = read_as_model(data, model, options)
    else:
        raise InputError("a projection needs a bipartite model; make it with " + Hint(bipartite=True))
    if not network.bipartite:
        raise InputError("a projection needs bipartite data; leave out " + Without(bipartite=False))
    return network


def _conditional_pairs(
    network: Network, test: PairTest, require_room: Callable[[int], None]
) -> SignificantPairs:
    if network.weight is not None:
        warn(
            "a projection counts shared neighbours, so the weights are ignored; read with "
            + Hint(domain="binary")
        )
    frame = frame_of(network)
    sums = frame.layout.margins(frame.shape, network.source, network.target, None)
    margins = Margins(sums[test.axis], sums[1 - test.axis])
    pairs = computed_pairs(network, ConditionalLaw(margins), test, require_room)
    warn_if_marginal(margins, pairs, test)
    return pairs


def _fitted_pairs(
    network: Network, model: Any, method: str, test: PairTest, require_room: Callable[[int], None]
) -> SignificantPairs:
    ensemble = ensemble_of(model if isinstance(model, Model) else fit(network))
    if ensemble.family.signed:
        raise InputError(
            "a projection counts shared neighbours, and under the Gaussian law every pair has an edge; pass "
            + Hint(model="conditional", domain="binary").with_no("method", A_FIT)
        )
    law = FittedLaw(ensemble, method, test)
    if ensemble.exclusive is None:  # no other null here keeps the values of an attribute apart
        warn_if_too_high(law, *test.ends(network), masked=ensemble.allowed is not None)
    return computed_pairs(network, law, test, require_room)


def _sampled_pairs(network: Network, model: Any, test: PairTest, samples: int, root: int) -> SignificantPairs:
    null = null_for(network, model, False)
    if null.foreign:
        raise InputError(
            "the SwapModel has other degrees than the data; make it of this data, or pass "
            + Hint(model="swap")
        )
    return swapped_pairs(network, null, test, samples, root)


def projected(
    data: Any,
    options: Options,
    test: PairTest,
    model: Any,
    method: str,
    samples: int | None,
    seed: Any,
    output: str | None,
) -> Network:
    """The projection, with room for it as ``output``."""
    null = null_name(model, method)
    if isinstance(output, str) and output not in export.OUTPUTS:
        one_of("output", output, _OUTPUTS)
    if null != "swap" and samples is not None:
        raise InputError(
            "this null is computed, and needs no samples; leave out "
            + Without(samples=...)
            + ", or pass "
            + Hint(model="swap")
        )
    samples = repeats("samples", _SAMPLES if samples is None else samples)
    root = seeds.root(seed)
    if null != "swap" and seed is not None:
        warn(
            "the seed has no effect, since nothing is sampled; leave out "
            + Without(seed=...)
            + ", or pass "
            + Hint(model="swap")
        )

    network = _read(data, model, options)
    frame = _side_frame(frame_of(network), test.axis)
    output = "edge table" if output == "table" else export.resolve(frame, output)
    if test.lower and output != "network" and not export.OUTPUTS[output].holds_attributes:
        raise InputError(
            "a matrix cannot hold signs, or pairs that share nothing; use a graph or " + Hint(output="table")
        )

    def require_room(edges: int) -> None:
        way_out = test.way_to_fewer_pairs()
        require_memory(140 * edges, f"a projection with {edges:,} edges", way_out)
        export.require_room(frame, output, edges, way_out)

    if null == "swap":
        pairs = _sampled_pairs(network, model, test, samples, root)
    elif null == "maxent":
        pairs = _fitted_pairs(network, model, method, test, require_room)
    else:
        pairs = _conditional_pairs(network, test, require_room)
    if null != "swap" and not len(pairs.source) and len(frame.rows):
        warn(
            f"no pair of the {len(frame.rows):,} {test.side}, such as {frame.rows[0]!r}, is significant; "
            + Hint(side=PROJECTION_SIDES[1 - test.axis])
            + " tests the other side"
        )
    scores: dict[Any, np.ndarray] = {"pvalue": pairs.pvalue, "expected": pairs.expected}
    if test.upper and test.lower:
        scores["sign"] = pairs.sign
    return Network(frame, pairs.source, pairs.target, pairs.shared, attributes=scores)


def strongest_first(projection: Network) -> Network:
    """The edges by rising p-value. Among ties, those furthest from what is expected come first."""
    scores = attributes_of(projection)
    shared = np.asarray(projection.weight)
    order = np.lexsort([-np.abs(np.sqrt(shared) - np.sqrt(scores["expected"])), scores["pvalue"]])
    ends = projection.source[order], projection.target[order]
    return Network(frame_of(projection), *ends, shared[order], attributes=taken(scores, order))


@public
def project(
    data: Any,
    *,
    domain: str | None = None,
    directed: bool | None = None,
    bipartite: Any = None,
    self_loops: bool | None = None,
    side: str = "rows",
    model: Model | SwapModel | str | None = None,
    alternative: str = "greater",
    alpha: float = 0.05,
    correction: str | None = "fdr",
    method: str = NO_METHOD,
    samples: int | None = None,
    seed: Any = None,
    output: str | None = None,
    progress: bool | None = None,
) -> Any:
    """Join the pairs on one side of bipartite data that share significantly many neighbours.

    Parameters
    ----------
    data : graph, matrix, Network or path
        Read as bipartite. Only the presence of an edge counts.
    domain, directed, bipartite, self_loops : optional
        As in `as_network`.
    side : {"rows", "columns"}
        In an edge table, the first of the two ends gives the rows.
    model : {"conditional", "maxent", "swap"}, Model or SwapModel, optional
        The null. "conditional", the default, keeps the degrees of both sides, and computes p-values of any
        size with no sampling. "swap" or a `SwapModel` samples those degrees (FDSM). "maxent" or a `Model` is
        a fitted model (SDSM, BiCM). It expects too much overlap, and a warning says where that matters.
        For forbidden pairs or a baseline, pass a `SwapModel` or a `Model` that has them.
    alternative : {"greater", "less", "two-sided"}
        Whether to join the pairs that share many neighbours, or few, or both.
    alpha : float
    correction : {"fdr", "holm", "bonferroni", None}
        Benjamini-Hochberg, Holm, Bonferroni or none.
        Every pair counts as a test, even if it shares nothing.
    method : {"exact", "poisson"}
        For a fitted model: the Poisson-binomial tail, or that of a Poisson law with the same mean, which is
        faster. To pass either with no ``model`` is to ask for "maxent".
    samples : int, optional
        For "swap"; 999 by default. A warning says if the correction needs more.
    seed : int, Generator, SeedSequence, RandomState or random.Random, optional
        For "swap". The other nulls draw nothing, and warn of it.
    output : {"networkx", "igraph", "table", "network", "scipy", "numpy", "pandas"}, optional
        By default igraph for igraph data, and otherwise networkx. "table" is a DataFrame of the pairs, the
        smallest p-value first. The last three are matrices of the weights alone.
    progress : bool, optional
        By default a bar appears on long runs in a terminal or notebook.

    Returns
    -------
    graph
        All nodes of the side. Edges carry ``weight``, which is the number of shared neighbours, the
        ``expected`` number, and the uncorrected ``pvalue``. After a two-sided test they also have a ``sign``,
        1 or -1.

    See Also
    --------
    score_tile : The same test for a set of more than two columns.
    backbone : Tests of the edges of a weighted network.
    plot.projection : A picture of the strongest pairs.

    Notes
    -----
    The default null has two steps. First each column keeps its sum k, and picks a set of k rows with a chance
    proportional to the product of their weights, which are fitted to the rows' sums (Chen, Dempster and Liu).
    Then the two rows under test are held to their sums a and b. They share t columns with the chance

        P(t) ∝ binomial(a + b - 2t, a - t) [u^(a + b - 2t) v^t] Π (e(k) + e(k - 1) u + e(k - 2) v),

    where the product runs over the columns, the brackets take a coefficient, and e(k) is the elementary
    symmetric polynomial of the other rows' weights. A saddle point gives that coefficient within a few
    percent, however small it is. P-values below the least float are 0.

    The other rows keep their sums on average, and a first-order term allows for their being fixed. On tables
    of thousands of ones, tails are then within a few percent of those of sampled tables. On small or nested
    ones they can be off by a factor of 2, and a warning says if that could change the result. For
    ``side="columns"``, exchange rows and columns.

    References
    ----------
    X.-H. Chen, A. P. Dempster and J. S. Liu (1994), Weighted finite population sampling to maximize entropy,
    Biometrika 81, 457-469.

    K. A. Zweig and M. Kaufmann (2011), A systematic approach to the one-mode projection of bipartite graphs,
    Social Network Analysis and Mining 1, 187-218. (FDSM)

    F. Saracco and others (2017), Inferring monopartite projections of bipartite networks: an entropy-based
    approach, New Journal of Physics 19, 053022. (BiCM)

    Examples
    --------
    >>> import netmaxent as nm, numpy as np
    >>> data = np.kron(np.eye(3), np.ones((2, 20)))
    >>> list(nm.project(data).edges(data="weight"))
    [(0, 1, 20), (2, 3, 20), (4, 5, 20)]
    >>> pair = nm.project(data).edges[0, 1]
    >>> round(pair["expected"]), pair["pvalue"] < 1e-20
    (4, True)
    """
    options = Options(None, domain, directed, bipartite, self_loops)
    test = PairTest(side, alternative, alpha, correction, progress)
    network = projected(data, options, test, model, method, samples, seed, output)
    return strongest_first(network).to_pandas() if output == "table" else exported(network, output)
