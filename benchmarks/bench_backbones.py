"""The disparity filter against netbone, and what each method keeps of real networks and of noise."""

import json
import os
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np

import netmaxent as nm
from benchmarks.harness import Row, data, seconds, show, speedup

DISPARITY = {"method": "disparity", "correction": None}
NETWORKS = {
    "trade": ("weighted/gravity_zeros_flows.csv", True),
    "US flights": ("weighted/out.opsahl-usairport", True),
    "A Storm of Swords": ("formats/got-edges.csv", False),
    "netscience": ("weighted/netscience.gml", False),
}


def against_netbone():
    flights = nm.read(data(NETWORKS["US flights"][0]), weight=True, directed=False)
    with tempfile.TemporaryDirectory() as folder:
        np.save(
            path := Path(folder) / "edges.npy",
            np.column_stack([flights.source, flights.target, flights.weight]),
        )
        python = os.environ.get("NETBONE_PYTHON", ".venv-netbone/bin/python")
        script = Path(__file__).with_name("netbone_peer.py")
        done = subprocess.run([python, script, path], stdout=subprocess.PIPE, text=True, check=True)
    peer, kept = json.loads(done.stdout.splitlines()[-1]), nm.backbone(flights, **DISPARITY)
    row = speedup(
        "Disparity filter on opsahl-usairport, undirected, as a Network: netbone",
        seconds(lambda: nm.backbone(flights, **DISPARITY), 10),
        peer["seconds"],
        20,
    )
    differ = set(map(tuple, peer["edges"])) ^ set(
        zip(kept.source.tolist(), kept.target.tolist(), strict=True)
    )
    row.detail += f"; {len(kept.source):,} edges, of which {len(differ)} differ"
    yield row


def shares(network):
    """What the model of strengths, the Poisson law, degree and strength, and the disparity filter keep."""
    models = ({}, {"law": "poisson"}, {"constraints": "degree+strength"})
    kept = [nm.backbone(network, model=nm.fit(network, **options)) for options in models]
    return ", ".join(
        f"{len(each.source) / len(network.source):.1%}" for each in (*kept, nm.backbone(network, **DISPARITY))
    )


def run():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", nm.NetMaxEntWarning)  # of the very results that the rows show
        for name, (path, directed) in NETWORKS.items():
            network = nm.read(data(path), weight=True, directed=directed)
            shuffled = nm.rewire(network, keep="topology", seed=1)
            detail = f"{shares(network)}; with its weights shuffled: {shares(shuffled)}"
            yield Row(f"Backbones of {name}", len(network.source), "edges", detail=detail)
        yield from against_netbone()


if __name__ == "__main__":
    show(run())
