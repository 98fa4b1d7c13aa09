"""The manual's code runs, its links lead somewhere, and its reference is complete."""

import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netmaxent as nm

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("[de][ax]*/README.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
@pytest.mark.filterwarnings("ignore::netmaxent.NetMaxEntWarning")
def test_python_blocks_run(page, scratch):
    names = {"__name__": "manual"}
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    assert names["nm"] is nm


@pytest.mark.parametrize("page", ["README.md", "docs/command-line.md"])
def test_commands_run(page, scratch):
    lines = [
        line
        for block in blocks(ROOT / page, "sh")
        for line in block.splitlines()
        if line.startswith("netmaxent")
    ]
    assert lines
    for line in lines:
        done = subprocess.run(
            f'"{sys.executable}" -m {line}', shell=True, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_every_export_and_option():
    text = "".join(
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("reference.md", "conventions.md")
    )
    functions = [value for name in nm.__all__ if inspect.isfunction(value := getattr(nm, name))]
    names = {
        *nm.__all__,
        *(name for function in functions for name in inspect.signature(function).parameters),
    }
    assert names - set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", text)))) == set()
