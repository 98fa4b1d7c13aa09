"""The manual's code runs, its links lead somewhere, and its reference is complete."""

import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netmaxent as nm
from netmaxent.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [
    *sorted(ROOT.glob("*.md")),
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("[de][ax]*/README.md")),
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") and page.name != "recipes.md"],  # see test_recipes.py
    ids=lambda page: page.name,
)
@pytest.mark.filterwarnings("ignore::netmaxent.NetMaxEntWarning")
@pytest.mark.long
def test_python_blocks_run(page, scratch):
    names = {"__name__": "manual"}
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)
    assert names["nm"] is nm


def commands(page):
    return [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("netmaxent")
    ]


def status_of(line):
    """A command runs in this process, which is much quicker, unless it needs a shell."""
    if re.search(r"[$<>|&;*?(){}`~#]", line):
        return subprocess.run(f'"{sys.executable}" -m {line}', shell=True, check=False).returncode
    return main(shlex.split(line)[1:])


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
@pytest.mark.long
def test_commands_run(page, scratch):
    for line in commands(page):
        if "$NETMAXENT_DATA" in line and not Path(os.environ.get("NETMAXENT_DATA", ""), "text").is_dir():
            continue
        assert status_of(line) == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_shows_every_export():
    shown = re.findall(
        r"^::: netmaxent\.(\S+)", (ROOT / "docs/reference.md").read_text(encoding="utf-8"), re.M
    )
    assert {*shown, "plot"} == {*nm.__all__, *(f"plot.{name}" for name in nm.plot.__all__)}


@pytest.mark.parametrize("name", [name for name in nm.__all__ if inspect.isfunction(getattr(nm, name))])
def test_a_docstring_names_every_option(name):
    function = getattr(nm, name)
    options = {
        name for name, own in inspect.signature(function).parameters.items() if own.kind == own.KEYWORD_ONLY
    }
    assert options - set(re.findall(r"\w+", function.__doc__)) == set()


def test_the_citation_has_the_version():
    assert f"\nversion: {nm.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
