"""Time and memory of ``netmaxent generate``, which streams a power-law graph to a file."""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import Row, peak_megabytes, show


def generate(nodes, edges, directed=False):
    """Seconds, peak megabytes and the lines written, in a fresh process."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.txt"
        mean = edges / nodes * (1 if directed else 2)
        words = f"generate --nodes {nodes} --mean-degree {mean} --seed 1{' --directed' * directed}".split()
        began = time.perf_counter()
        peak = peak_megabytes(
            f"from netmaxent.cli.main import main; assert not main({[*words, '-o', str(path)]})"
        )
        took = time.perf_counter() - began
        with path.open("rb") as file:
            return took, peak, sum(block.count(b"\n") for block in iter(lambda: file.read(2**24), b""))


def run():
    generate(100, 100)  # compiles
    _, small, _ = generate(10**6, 10**7)
    took, peak, lines = generate(10**6, 10**8)
    yield Row("Generate 10^8 edges on 10^6 nodes to a file", took, "s", detail=f"{lines:,} lines")
    yield Row("Generate 10^8 edges: peak memory", peak, "MB", detail=f"{small:.0f} MB for 10^7 edges")
    for nodes, directed in ((10**7, False), (10**6, True)):
        took, peak, lines = generate(nodes, 10**7, directed)
        name = f"Generate 10^7 {'arcs' if directed else 'edges'} on {nodes:,} nodes"
        yield Row(name, took, "s", detail=f"{peak:.0f} MB, {lines:,} lines")


if __name__ == "__main__":
    show(run())
