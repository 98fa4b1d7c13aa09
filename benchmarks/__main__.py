"""Runs every benchmark, or those named (``python -m benchmarks swaps files``), and prints their tables.

Each topic has a process of its own, since peers leave settings behind: Dask sets ``OMP_NUM_THREADS``.
"""

import importlib
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import show

if __name__ == "__main__":
    found = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    topics = sys.argv[1:] or found
    if len(topics) > 1:
        failed = [x for x in topics if subprocess.call([sys.executable, "-m", "benchmarks", x])]
        sys.exit(f"incomplete: {', '.join(failed)}" if failed else 0)
    try:
        show(importlib.import_module(f"benchmarks.bench_{topics[0]}").run())
    except (ImportError, FileNotFoundError) as error:  # a peer or the public data is absent
        sys.exit(f"{topics[0]} is incomplete: {error}")
