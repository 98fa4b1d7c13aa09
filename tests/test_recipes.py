"""Each recipe prints what the manual shows under it. ``python -m tests.test_recipes`` writes that anew."""

import contextlib
import io
import os
import re
import warnings
from pathlib import Path
from unittest import mock

import pytest

import netmaxent as nm

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs/recipes.md"
RECIPE = re.compile(r"^```python\n(?P<code>[^`]*)^```\n\n```text\n(?P<output>[^`]*)^```", re.M)
TEXT = PAGE.read_text(encoding="utf-8")
#: The characters that the site shows without scrolling.
WIDEST = 90


def printed_by(code):
    """A warning is an error, since the page would not show it."""
    with (
        mock.patch.dict(os.environ, COLUMNS="80"),
        contextlib.redirect_stdout(io.StringIO()) as output,
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("error", nm.NetMaxEntWarning)
        exec(code, {"__name__": "manual"})
    return output.getvalue()


@pytest.mark.mostly_long
@pytest.mark.parametrize("section", TEXT.split("\n## ")[1:], ids=lambda section: section.partition("?")[0])
def test_a_recipe_prints_what_the_page_shows(section, monkeypatch):
    monkeypatch.chdir(ROOT)
    [(code, output)] = RECIPE.findall(section)
    assert printed_by(code) == output
    assert max(map(len, (code + output).splitlines())) <= WIDEST


def _with_its_output(recipe):
    return f"```python\n{recipe['code']}```\n\n```text\n{printed_by(recipe['code'])}```"


if __name__ == "__main__":
    PAGE.write_text(RECIPE.sub(_with_its_output, TEXT), encoding="utf-8")
