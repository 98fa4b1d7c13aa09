"""What each release did, this one does: its names and flags, its results for a seed, and its files."""

import inspect
import json
from pathlib import Path

import numpy as np
import pytest

import netmaxent as nm
from tests.release import cases

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/models.json"))


def pinned(release, file):
    return json.loads((release / f"{file}.json").read_text(encoding="utf-8"))


def each(file):
    return pytest.mark.parametrize(
        ("release", "name", "expected"),
        [
            pytest.param(release, name, expected, id=f"{release.name}-{name}")
            for release in RELEASES
            for name, expected in pinned(release, file).items()
        ],
    )


def assert_same(found, expected, tolerance):
    if isinstance(expected, dict):
        assert found.keys() == expected.keys()
        found, expected = list(found.values()), list(expected.values())
    if isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair, tolerance)
    elif isinstance(expected, float):
        np.testing.assert_allclose(found, expected, rtol=tolerance)
    else:
        assert found == expected


@each("models")
def test_a_fit_says_and_draws_the_same(release, name, expected):
    model = cases.MODELS[name]()
    found = cases.behaviour(model)
    if model.directed and model.self_loops:
        # Groups with one out-degree tie in their multipliers, so the processor's rounding sets the order in
        # which they are drawn. The saved model, whose multipliers are fixed, pins these draws.
        found, expected = ({k: x[k] for k in x if k not in ("draws", "aic")} for x in (found, expected))
    assert_same(found, expected, 1e-7)  # two fits, each to 1e-9 in its sums


@each("models")
def test_a_saved_model_says_and_draws_the_same(release, name, expected):
    assert_same(cases.behaviour(nm.load(release / f"{name}.nmx")), expected, 1e-11)


@each("results")
def test_a_seed_gives_the_same_result(release, name, expected):
    assert_same(cases.RESULTS[name](), expected, 1e-7)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_call_still_binds(release):
    now, required = cases.signatures(), repr(inspect.Parameter.empty)
    for name, before in pinned(release, "signatures").items():
        assert name in now
        if before is not None:
            positional = [p for p in before if p[1] != "KEYWORD_ONLY"]
            assert now[name][: len(positional)] == positional, name
            assert [p for p in before if p not in now[name]] == [], name
            assert [p for p in now[name] if p not in before and p[2] == required] == [], name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_every_flag_still_parses(release):
    now = cases.flags()
    for flag, (takes_value, required, choices) in pinned(release, "flags").items():
        assert now[flag][0] == takes_value, flag
        assert required or not now[flag][1], flag
        assert now[flag][2] is None or set(now[flag][2]) >= set(choices), flag
