"""Fitting and sampling, beside graph-tool, igraph, NEMtropy and bicm."""

import contextlib
import io
import json
import os
import subprocess
import tempfile
import warnings
from pathlib import Path

import igraph
import numpy as np

import netmaxent as nm
from benchmarks.harness import Row, data, peak_megabytes, power_law_graph, seconds, show, speedup


def quietly(work):
    def run_it():
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            work()

    return run_it


def million_nodes():
    degrees = np.array(power_law_graph(10**6).degree())
    model = nm.fit_degrees(degrees)
    fit, draw = seconds(lambda: nm.fit_degrees(degrees), 10), seconds(lambda: model.sample(seed=1), 10)
    listed = degrees.tolist()
    chung_lu = seconds(lambda: igraph.Graph.Chung_Lu(listed, loops=False, variant="maxent"), 2, warm=False)
    yield speedup("Draw like P(10^6) as a Network: igraph Chung_Lu", draw, chung_lu, 40)
    as_igraph = seconds(lambda: model.sample(seed=1, output="igraph"), 2, warm=False)
    yield speedup("Draw like P(10^6) as an igraph graph: igraph Chung_Lu", as_igraph, chung_lu, 1)
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := f"{folder}/degrees.npy", degrees)
        code = f"import numpy, netmaxent; netmaxent.fit_degrees(numpy.load({path!r})).sample(seed=1)"
        yield Row("Fit and draw P(10^6): peak memory", peak_megabytes(code), "MB", at_most=500)
        python = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")
        script = Path(__file__).with_name("graph_tool_peer.py")
        done = subprocess.run(
            [python, "-W", "ignore", script, path], capture_output=True, text=True, check=False
        )
    if done.returncode:
        raise ImportError(f"graph-tool did not run under {python}: {done.stderr.strip().splitlines()[-1]}")
    peer = json.loads(done.stdout)
    yield speedup("Fit the degrees of P(10^6): graph-tool", fit, peer["fit"], 3)
    yield speedup("Draw like P(10^6) as a Network: graph-tool", draw, peer["draw"], 35)


def real_data():
    import bicm
    import NEMtropy

    degrees = nm.read(data("undirected/as-22july06.gml.gz")).degrees()
    peer = quietly(
        lambda: NEMtropy.UndirectedGraph(degree_sequence=degrees).solve_tool("cm_exp", "newton", "chung_lu")
    )
    yield speedup(
        "Fit as-22july06's degrees: NEMtropy",
        seconds(lambda: nm.fit_degrees(degrees), 20),
        seconds(peer, 2),
        200,
    )

    margins = nm.read(data("fimi/retail.dat.gz")).degrees()
    peer = quietly(lambda: bicm.BipartiteGraph(degree_sequences=margins).solve_tool())
    yield speedup(
        "Fit retail's margins: bicm", seconds(lambda: nm.fit_margins(*margins), 20), seconds(peer), 10
    )

    marvel = nm.read(data("weighted/marvel-unimodal-edges.csv"), weight=True)
    matrix = marvel.to_scipy().toarray()
    np.random.seed(1)  # NEMtropy starts from a random point
    peer = quietly(lambda: NEMtropy.UndirectedGraph(matrix).solve_tool("ecm_exp"))
    ours = seconds(lambda: nm.fit(marvel, constraints="degree+strength"), 10)
    yield speedup("Fit marvel-unimodal's degree and strength: NEMtropy", ours, seconds(peer, 2), 30)

    path = str(data("weighted/hep-th.gml.gz"))
    code = f"import netmaxent; netmaxent.fit({path!r}, weight=True, constraints='degree+strength')"
    yield Row("Fit hep-th's degree and strength: peak memory", peak_megabytes(code), "MB", at_most=1000)


def run():
    yield from real_data()
    yield from million_nodes()


if __name__ == "__main__":
    show(run())
