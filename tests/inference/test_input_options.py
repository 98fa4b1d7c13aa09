"""Every function of data reads it as `as_network` does."""

import inspect
from unittest import mock

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm
from netmaxent.cli.main import build_parser, main
from netmaxent.network.records import INPUT_OPTIONS

_UPPER = np.triu(np.random.default_rng(1).poisson(0.7, (12, 12)))
#: Symmetric and whole, with loops, so that each option changes how it is read.
MATRIX = _UPPER + np.triu(_UPPER, 1).T
OPTIONS = [
    {"domain": "binary"},
    {"domain": "real"},
    {"directed": True},
    {"self_loops": False},
    {"bipartite": True},
]


def backbones(data, **options):
    kept = [
        nm.backbone(data, alpha=alpha, correction=None, **options) for alpha in np.linspace(0.05, 0.6, 12)
    ]
    return [(x.to_scipy().toarray() if isinstance(x, nm.Network) else x).tolist() for x in kept]


CALLS = {
    "edge_pvalues": lambda data, **options: nm.edge_pvalues(data, **options).pvalue.tolist(),
    "backbone": backbones,
    "score_tile": lambda data, **options: nm.score_tile(data, range(7), range(8), p=0.2, **options),
    "rank_tiles": lambda data, **options: nm.rank_tiles(
        data, candidates=[(range(7), range(8))], p=0.2, **options
    ),
    "dense_subgraphs": lambda data, **options: nm.dense_subgraphs(data, top=2, seed=1, **options),
}
pytestmark = pytest.mark.filterwarnings("ignore:dropped .* self-loop")


def parameters(name):
    thing = getattr(nm, name)
    is_error = isinstance(thing, type) and issubclass(thing, Exception)
    return inspect.signature(thing).parameters if callable(thing) and not is_error else {}


ENTRY_POINTS = [name for name in nm.__all__ if {"data", "path"} & set(parameters(name)) and name != "load"]
COMMANDS = ["report", "fit", "sample", "rewire", "test", "backbone", "project", "tiles", "subgraphs"]
#: These count shared neighbours, so weights mean nothing to them.
WITHOUT_WEIGHT = {"project", "closed_itemsets"}
REQUIRED = {"statistic": "triangles", "min_support": 1, "rows": [0], "columns": [1]}
#: No entry point has one of these as its default.
GIVEN = {"weight": "km", "domain": "real", "directed": False, "bipartite": False, "self_loops": False}


class ReachedError(Exception):
    """Stops a call where it hands its options to the gate."""


def options_at_the_gate(call, *arguments, **options):
    def stop(data, request):
        raise ReachedError(request.options)

    with mock.patch("netmaxent.io.gate.listed_records", stop), pytest.raises(ReachedError) as caught:
        call(*arguments, **options)
    return caught.value.args[0].keywords()


@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_each_input_option_reaches_the_gate_under_its_own_name(name):
    own = parameters(name)
    taken = [option for option in INPUT_OPTIONS if option != "weight" or name not in WITHOUT_WEIGHT]
    needed = [REQUIRED[key] for key in list(own)[1:] if own[key].default is inspect.Parameter.empty]
    plain = options_at_the_gate(getattr(nm, name), "edges.csv", *needed)
    for option in taken:
        assert (own[option].kind, own[option].default) == (inspect.Parameter.KEYWORD_ONLY, None)
        found = options_at_the_gate(getattr(nm, name), "edges.csv", *needed, **{option: GIVEN[option]})
        assert found == plain | {option: GIVEN[option]}


@pytest.mark.parametrize("command", COMMANDS)
def test_each_input_flag_reaches_the_gate(command, tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("a,b\n")
    flags = [str(path), "--weight", "km", "--domain", "real", "--undirected", "--no-self-loops"]
    found = options_at_the_gate(main, [command, *flags])
    assert found | {"bipartite": False} == GIVEN


def test_the_commands_above_are_all_that_read_a_network():
    [commands] = build_parser()._subparsers._group_actions
    assert set(commands.choices) - set(COMMANDS) == {"generate", "compile"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        (name, each)
        for name in CALLS
        for each in OPTIONS
        if name != "dense_subgraphs" or "bipartite" not in each
    ],
)
def test_an_option_acts_as_in_as_network(name, options):
    found = CALLS[name](MATRIX, **options)
    assert found == CALLS[name](nm.as_network(MATRIX, **options))
    assert found != CALLS[name](MATRIX)


@pytest.mark.parametrize("name", CALLS)
def test_an_option_must_agree_with_a_given_model(name):
    with pytest.raises(nm.InputError, match="directed=True does not agree"):
        CALLS[name](MATRIX, model=nm.fit(MATRIX), directed=True)


def test_mining_reads_the_options():
    present, hollow = MATRIX > 0, (MATRIX > 0) & ~np.eye(12, dtype=bool)
    found = sorted(nm.closed_itemsets(present, 2, self_loops=False))
    assert found == sorted(nm.closed_itemsets(hollow, 2)) != sorted(nm.closed_itemsets(present, 2))
    tiles = nm.rank_tiles(MATRIX, domain="binary", bipartite=True, p=0.2)
    assert (
        tiles == nm.rank_tiles(nm.as_network(present, bipartite=True), p=0.2) != nm.rank_tiles(present, p=0.2)
    )


def test_a_projection_takes_its_rows_from_the_option():
    graph = nx.Graph((f"r{k}", f"c{k // 2}-{j}") for k in range(6) for j in range(20))
    found = nm.project(graph, bipartite=[f"r{k}" for k in range(6)])
    assert sorted(found.edges) == [("r0", "r1"), ("r2", "r3"), ("r4", "r5")]
    with pytest.raises(nm.InputError, match="needs bipartite data"):
        nm.project(graph, bipartite=False)


def test_holm_keeps_what_bonferroni_does_and_can_keep_more():
    table = np.kron(np.eye(3), np.ones((2, 20)))
    table[0, :6] = 0
    weakest = max(p for *_, p in nm.project(table, correction=None).edges(data="pvalue"))
    kept = [
        len(nm.project(table, alpha=14 * weakest, correction=name).edges) for name in ("bonferroni", "holm")
    ]
    assert kept == [2, 3]  # the third of 15 pairs is multiplied by 15, and by 13
