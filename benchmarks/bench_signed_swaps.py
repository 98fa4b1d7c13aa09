"""Samples of signed data, beside bctpy's null model for signed weights."""

import subprocess
import sys

import numpy as np
from scipy import stats

import netmaxent as nm
from benchmarks.harness import Row, data, seconds, show, speedup

#: The peer is stopped after so many seconds, and the ratio is then a lower bound.
LIMIT = 120
PEER = """
import sys, time, bct, numpy as np
matrix = np.load(sys.argv[1])
matrix = (matrix + matrix.T) / 2
np.fill_diagonal(matrix, 0)
print(flush=True)
start = time.perf_counter()
bct.null_model_und_sign(matrix, seed=1)
print(time.perf_counter() - start)
"""


def peer_seconds(path):
    """The time of one sample by bctpy, or ``None`` if it takes longer than `LIMIT`."""
    import bct  # noqa: F401  # so that a missing peer is reported as such

    with subprocess.Popen([sys.executable, "-c", PEER, path], stdout=subprocess.PIPE, text=True) as peer:
        peer.stdout.readline()  # its imports are done
        try:
            return float(peer.communicate(timeout=LIMIT)[0])
        except subprocess.TimeoutExpired:
            return None
        finally:
            peer.kill()


def run():
    path = data("signed/haemodynamic.npy")
    matrix = np.load(path)
    np.fill_diagonal(matrix, 0)
    model = nm.SwapModel(matrix, domain="signed")
    sample = model.sample(seed=1)
    wrong = sum(np.count_nonzero(np.sum(s * sample > 0, 0) != np.sum(s * matrix > 0, 0)) for s in (1, -1))
    yield Row("A sample of haemodynamic: signed degrees that differ", wrong, "", at_most=0)
    for name, sign, target in (("positive", 1, 0.999), ("negative", -1, None)):
        strengths = [np.maximum(sign * each, 0).sum(axis=0) for each in (sample, matrix)]
        correlation = stats.spearmanr(*strengths).statistic
        yield Row(
            f"Rank correlation of its {name} strengths", correlation, "", target, detail=f"{correlation:.6f}"
        )

    further = seconds(lambda: model.sample(seed=1))
    first = seconds(lambda: nm.rewire(matrix, domain="signed", seed=1), warm=False)
    theirs = peer_seconds(path)
    bound = " (a lower bound: the peer was stopped)" if theirs is None else ""
    name = f"A sample of haemodynamic: bctpy's null_model_und_sign{bound}"
    yield speedup(name, further, theirs or LIMIT, 20)
    yield speedup("The same with the choice of classes and the pilot run", first, theirs or LIMIT, 20)


if __name__ == "__main__":
    show(run())
