"""The report: how often it finds anything in noise, whether it finds what is known, and what it costs.

``python -m benchmarks.bench_report noise`` runs one part alone, and so do ``known`` and ``times``.
"""

import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np

import netmaxent as nm
from benchmarks.bench_compile import ROOT, cold
from benchmarks.calibration import LEVEL, cases, most_by_chance
from benchmarks.harness import Row, data, power_law_graph, seconds, show, slowdown
from benchmarks.noise import ATTRIBUTES, NOISES, noise, random_attribute

#: So many networks of each kind of noise, with about so many edges, get a report of so many samples.
TRIALS, EDGES, SAMPLES = 10, 300, 199


def with_attributes(network, seed):
    """The network with one random attribute of each kind."""
    values = {kind: random_attribute(kind, network, seed) for kind in ATTRIBUTES}
    graph = network.to_networkx()
    for node, own in graph.nodes(data=True):
        own.update({kind: values[kind][node] for kind in ATTRIBUTES if node in values[kind]})
    return nm.as_network(graph, weight=None if network.weight is None else True, domain=network.domain)


def findings_in_noise(case, seed, samples):
    """The names of the findings in one network of a `Case`. Every other one has attributes.

    Where only the signs are noise, only findings about them count.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)
        network = noise(case.noise, case.layout, case.edges, seed)
        attributes = list(ATTRIBUTES) if seed % 2 else []
        if attributes:
            network = with_attributes(network, seed)
        table = nm.report(network, attributes=attributes, samples=samples, seed=seed, workers=1).to_pandas()
    names = table.name[table.adjusted_pvalue <= LEVEL].tolist()
    if NOISES[case.noise].clustered:
        return [name for name in names if name.startswith(("balance", "signed_triangles"))]
    return names


def in_noise():
    """All the kinds of noise together, and the worst of them."""
    data("")  # the shuffles need the public data
    kinds = [case for case in cases(EDGES) if not NOISES[case.noise].known]  # a report cannot be told
    jobs = [(case, seed, SAMPLES) for seed in range(TRIALS) for case in kinds]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        found = list(pool.map(findings_in_noise, *zip(*jobs, strict=True)))
    by_case = Counter(str(case) for (case, *_), names in zip(jobs, found, strict=True) if names)
    by_test = Counter(name.partition(":")[0] for names in found for name in names)
    total = by_case.total()
    name = f"Reports with any finding, of noise with {EDGES} edges and {SAMPLES} samples"
    detail = f"{total / len(jobs):.1%}; by test: {dict(by_test.most_common())}"
    yield Row(name, total, f"of {len(jobs)}", at_most=most_by_chance(len(jobs)), detail=detail)
    name = f"The same in the worst of the {len(kinds)} kinds"
    most = max(by_case.values(), default=0)
    detail = str(dict(by_case.most_common()))
    yield Row(name, most, f"of {TRIALS}", at_most=most_by_chance(TRIALS), detail=detail)


def known_structure():
    """By what is to be found: the name of its test, and the network."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)
        labels = np.loadtxt(data("directed/email-Eu-core-department-labels.txt"), int).tolist()
        nodes = {node: {"department": department} for node, department in labels}
        email = nm.read(data("directed/email-Eu-core.txt"), directed=True, nodes=nodes)
        coli = nm.read(data("published/coliInterNoAutoRegVec.txt"), source=1, target=0, directed=True)
        return {
            "football's conferences": ("homophily:value", nm.read(data("undirected/football.gml"))),
            "email-Eu-core's departments": ("homophily:department", email),
            "E. coli's feed-forward loops": ("triads:030T", coli),
            "hcp400's clustering": ("clustering", nm.read(data("weighted/hcp400.npy"))),
            "the tribes' balance": ("balance", nm.read(data("signed/tribes.csv"), domain="signed")),
            "Bitcoin Alpha's balance": (
                "balance",
                nm.read(data("signed/bitcoin-alpha.csv"), domain="signed"),
            ),
        }


def known():
    for what, (test, network) in known_structure().items():
        row = nm.report(network, seed=1).to_pandas().set_index("name").loc[test]
        detail = f"{test}: {row.observed:.3g} against {row['mean']:.3g}, z = {row.z:.0f}"
        yield Row(
            f"The report's adjusted p-value of {what}", row.adjusted_pvalue, "", at_most=LEVEL, detail=detail
        )


def times():
    code = "import networkx as nx, netmaxent as nm; print(nm.report(nx.les_miserables_graph(), seed=1))"
    yield Row("The report of Les Misérables from an empty cache", cold(["-c", code], ROOT), "s")
    warm = seconds(lambda: nm.report(nx.les_miserables_graph(), seed=1), 1)
    yield Row("The same with its kernels loaded", warm, "s")
    graph = power_law_graph(10**5)
    ours = seconds(lambda: nm.report(graph, seed=1), 1, warm=False)
    triangles = seconds(lambda: nm.significance(graph, "triangles", seed=1), 1, warm=False)
    yield slowdown("The report of P(10^5), over its default test of triangles", ours, triangles, 2)


PARTS = {"times": times, "known": known, "noise": in_noise}


def run():
    for part in PARTS.values():
        yield from part()


if __name__ == "__main__":
    show(PARTS[sys.argv[1]]() if sys.argv[1:] else run())
