"""Pins a release: ``python -m tests.release.record tests/release/VERSION``, run on that release's code."""

import json
import sys
from pathlib import Path

from tests.release import cases


def write(path, entries):
    """JSON with one entry a line."""
    lines = (f"{json.dumps(k)}: {json.dumps(v, default=lambda x: x.tolist())}" for k, v in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record(folder):
    folder.mkdir(exist_ok=True)
    models = {name: build() for name, build in cases.MODELS.items()}
    for name, model in models.items():
        model.save(folder / f"{name}.nmx")
    write(folder / "models.json", {name: cases.behaviour(model) for name, model in models.items()})
    write(folder / "results.json", {name: call() for name, call in cases.RESULTS.items()})
    write(folder / "signatures.json", cases.signatures())
    write(folder / "flags.json", cases.flags())


if __name__ == "__main__":
    record(Path(sys.argv[1]))
