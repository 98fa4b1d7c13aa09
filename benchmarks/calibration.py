"""The grid of calibration: every default test, on every layout that it suits, on every kind of noise.

A built-in statistic joins the grid by its record in `BUILT_IN`, a noise by its entry in `NOISES`, and a null
for weights by its entry in `BY_CLASSES`. `FUNCTIONS` stand for users' own statistics, and `OTHER_TESTS` are
the tests that `significance` does not run.
"""

import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import stats

import netmaxent as nm
from benchmarks.noise import ATTRIBUTES, LAYOUTS, NOISES, noise_and_known, random_attribute
from netmaxent.inference.null_choice import exact_model
from netmaxent.models.swap_chains import BY_CLASSES
from netmaxent.models.swap_model import with_loops_in_place
from netmaxent.network.dyads import components
from netmaxent.network.frame import frame_of
from netmaxent.statistics.attribute import Attribute
from netmaxent.statistics.built_in import BUILT_IN, BuiltIn

LEVEL = 0.05
#: The fewest with which a two-sided test can reject.
SAMPLES = 39
#: The value of ``keep``, or ``None`` for the default.
NULLS = [None, *BY_CLASSES[1:]]


def most_by_chance(trials):
    """A calibrated test rejects more often than this in under one run of a thousand."""
    return int(stats.binom.isf(1e-3, trials, LEVEL))


def rejections(networks, statistic, model=None, **options):
    """In how many of the networks the test rejects at `LEVEL`. ``model`` may be a function of the network."""
    count = 0
    for seed, network in enumerate(networks):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nm.NetMaxEntWarning)
            null = model(network) if callable(model) else model
            count += (
                nm.significance(network, statistic, model=null, seed=[seed, 1], **options).pvalue <= LEVEL
            )
    return count


def _strengths_at_ends(network):
    strengths = network.degrees()
    rows, columns = strengths if isinstance(strengths, tuple) else (strengths, strengths)
    return rows[network.source], columns[network.target]


def mean_disparity(network):
    """The mean over the nodes of the sum of the squares of their weights' shares."""
    return sum(np.sum((network.weight / ends) ** 2) for ends in _strengths_at_ends(network)) / len(
        network.nodes
    )


def strength_assortativity(network):
    """The correlation of the log strengths at the two ends of an edge."""
    a, b = np.log(_strengths_at_ends(network))
    if not (network.directed or network.bipartite):
        a, b = np.concatenate([a, b]), np.concatenate([b, a])
    return np.corrcoef(a, b)[0, 1]


def leading_eigenvalue(network):
    """The largest singular value, by 30 steps of the power method."""
    matrix = network.to_scipy().astype(float)
    turned = matrix.T
    vector = np.ones(matrix.shape[1])
    for _ in range(30):
        vector = turned @ (matrix @ (vector / np.linalg.norm(vector)))
    return np.sqrt(np.linalg.norm(vector))


def signed_clustering(network):
    """The sum over the triangles of the product of their weights, which is trace(W³) up to a factor."""
    matrix = network.to_scipy()
    return (matrix @ matrix).multiply(matrix.T).sum()


FUNCTIONS = {
    function.__name__: BuiltIn(function, LAYOUTS, weighted=True)
    for function in (mean_disparity, strength_assortativity, leading_eigenvalue)
} | {"signed_clustering": BuiltIn(signed_clustering, LAYOUTS[:2], weighted=True)}
#: The tests of signed noise. The last two see the sizes of the weights as well.
FOR_SIGNS = ("signed_triangles", "balance", "leading_eigenvalue", "signed_clustering")
STATISTICS = BUILT_IN | FUNCTIONS


def _largest_component(network):
    labels = components(len(network.nodes), network.source, network.target)[1]
    kept = labels == np.bincount(labels).argmax()
    return nm.as_network(network.to_scipy()[kept][:, kept], domain=network.domain)


def _small_world(network, seed):
    weight = None if network.weight is None else True
    world = nm.small_world(_largest_component(network), weight=weight, samples=SAMPLES, seed=seed)
    return world.clustering.pvalue


def _search(network, seed):
    if network.bipartite:
        found = nm.rank_tiles(network, top=1, min_support=3, null_samples=19, seed=seed)
    else:
        found = nm.dense_subgraphs(network, top=1, null_samples=19, seed=seed)
    return found[0].search_pvalue if found else 1.0


def _projection(network, seed):
    """As a p-value: 0 if the corrected projection has any edge."""
    return float(not len(nm.project(network, alternative="two-sided", output="network").source))


#: Each gives a p-value from a network and a seed, and suits some layouts, without weights and with them.
OTHER_TESTS = {
    "small_world": (_small_world, LAYOUTS[:1], LAYOUTS[:1]),
    "search_pvalue": (_search, LAYOUTS, LAYOUTS[:2]),
    "project": (_projection, LAYOUTS[2:], ()),
}


@dataclass(frozen=True)
class Case:
    """One kind of noise in one layout. Weighted noise is for the tests that see weights."""

    noise: str
    layout: str
    edges: int = 600

    def __str__(self):
        return f"{self.noise}, {self.layout}"

    def tests(self, keep=None):
        """The names of the tests that suit it. Those of `OTHER_TESTS` have no null but their default."""
        kind = NOISES[self.noise]
        statistics = [
            name
            for name, record in STATISTICS.items()
            if self.layout in record.layouts and _suits(name, kind)
        ]
        if keep is not None or kind.signed or kind.known:
            return statistics
        return statistics + [
            name for name, (_, *layouts) in OTHER_TESTS.items() if self.layout in layouts[kind.weighted]
        ]

    def pvalues(self, seed, tests, keep=None, told=True):
        """The p-value of each named test on one network. The statistics of one null share their samples.

        Unless ``told``, the null knows nothing of forbidden pairs or a baseline.
        """
        network, known = noise_and_known(self.noise, self.layout, self.edges, seed)
        names = [name for name in tests if name in STATISTICS]
        of_signs = [name for name in names if STATISTICS[name].signs_only]
        others = [name for name in names if name not in of_signs]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", nm.NetMaxEntWarning)
            found = {name: OTHER_TESTS[name][0](network, seed) for name in tests if name in OTHER_TESTS}
            model = _model(network, keep, known if told else {})
            test = partial(nm.significance, network, model=model, samples=SAMPLES, seed=seed)
            if others:
                result = test(partial(_all, {name: _function(name, network, seed) for name in others}))
                for name in others:
                    found[name] = _pvalue(
                        result, [key for key in result.pvalue if key[0] == name], name, seed
                    )
            if of_signs:  # by name, since their default null is not that of a function
                for name, result in test(of_signs).items():
                    has_entries = isinstance(result.pvalue, dict)
                    found[name] = (
                        _pvalue(result, [*result.pvalue], name, seed) if has_entries else result.pvalue
                    )
        return found


def cases(edges=600, keep=None):
    """With ``keep``, only those with weights, and with nothing that the null must be told."""
    kinds = {
        name: kind for name, kind in NOISES.items() if keep is None or (kind.weighted and not kind.known)
    }
    return [Case(name, layout, edges) for name, kind in kinds.items() for layout in kind.layouts]


def _suits(name, kind):
    """Whether a statistic is defined on a kind of noise, and should find nothing in it."""
    record = STATISTICS[name]
    if kind.clustered:
        return record.signs_only
    if kind.signed:
        return name in FOR_SIGNS
    return record.weighted == kind.weighted and not record.signs_only and name != "signed_clustering"


def _model(network, keep, known):
    """``None`` leaves the null to `significance`."""
    if keep is not None:
        return with_loops_in_place(network, keep=keep)
    return exact_model(network, None, weighted=None, self_loops=None, **known) if known else None


def _function(name, network, seed):
    """A statistic of an attribute gets a random one, of each kind in `ATTRIBUTES` in turn."""
    record = STATISTICS[name]
    if not record.by_attribute:
        return record.function
    kinds = [kind for kind in ATTRIBUTES if name == "homophily" or kind.startswith("groups")]
    values = random_attribute(kinds[seed % len(kinds)], network, seed)
    return partial(record.function, attribute=Attribute.of(frame_of(network), values))


def _all(functions, network):
    """Several statistics as one dict, by their name and entry."""
    values = {}
    for name, function in functions.items():
        value = function(network)
        entries = value if isinstance(value, dict) else {None: value}
        values |= {(name, key): float(each) for key, each in entries.items()}
    return values


def _pvalue(result, keys, name, seed):
    """Of a statistic with many entries, that of a random one among the half with the fewest ties."""
    distinct = np.array([len(np.unique([result.observed[key], *result.null_values[key]])) for key in keys])
    random = np.random.default_rng([seed, *name.encode()])  # so that two scores do not pick the same node
    chosen = random.choice(np.flatnonzero(distinct >= np.median(distinct)))
    return result.pvalue[keys[chosen]]
