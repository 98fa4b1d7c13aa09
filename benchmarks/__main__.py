"""Runs every benchmark, or those named (``python -m benchmarks swaps files``), and prints one table."""

import importlib
import sys
from pathlib import Path

from benchmarks.harness import show

skipped = []


def rows(topics):
    for topic in topics:
        try:
            yield from importlib.import_module(f"benchmarks.bench_{topic}").run()
        except (ImportError, FileNotFoundError) as error:  # a peer or the public data is absent
            skipped.append(f"{topic} is incomplete: {error}")


if __name__ == "__main__":
    found = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    show(rows(sys.argv[1:] or found))
    sys.exit("\n".join(skipped) or 0)
