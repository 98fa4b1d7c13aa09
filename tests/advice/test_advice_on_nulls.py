"""The hints about the choice of a null."""

import networkx as nx
import pytest

import netmaxent as nm
from netmaxent.inference.null_choice import pick_model
from netmaxent.messages import Call
from tests.advice.following import Case, File, check_advice

KARATE = nx.karate_club_graph()
ROWS = "".join(f"{a},{b},{count},{count / 7}\n" for a, b, count in KARATE.edges(data="weight"))
CONTACTS = File("contacts.csv", "source,target,calls,hours\n" + ROWS)
CLUBS = File("clubs.csv", "node,club\n" + "".join(f"{k},{club}\n" for k, club in KARATE.nodes(data="club")))
FEW = {"statistic": "triangles", "samples": 9, "seed": 1}


@pytest.fixture(autouse=True)
def the_command_in_python(monkeypatch):
    """``netmaxent test`` takes the options of a model, which no function does."""

    def by_options(data, statistic, samples, seed, model=None, weight=None, **options):
        if model is None or isinstance(model, str):
            network = nm.as_network(data, weight=weight)
            model = pick_model(network, model, options, weighted=False, self_loops=None)
        return nm.significance(data, statistic, weight=weight, model=model, samples=samples, seed=seed)

    monkeypatch.setattr(nm, "significance_by_options", by_options, raising=False)


def by_options(**options):
    return Case(
        "significance_by_options",
        CONTACTS,
        FEW | options,
        in_shell={"blocks": CLUBS},
        command=["test", CONTACTS.name],
    )


@pytest.mark.long
def test_every_hint_on_the_choice_of_a_null_works():
    strengths = Call("SwapModel", {"weight": "calls"}, flags={"null": "swap"})
    apart = [(0, 33), (1, 32)]
    cases = [
        Case(
            "significance",
            KARATE,
            FEW
            | {
                "statistic": "weighted_clustering",
                "model": nm.SwapModel(KARATE, weight="weight", forbidden=apart),
            },
            choices={"forbidden": apart},
        ),
        Case("significance", CONTACTS, FEW | {"weight": "calls", "model": strengths}),
        by_options(weight="calls", keep="strength"),
        by_options(model="swap", law="poisson"),
        by_options(weight="calls", model="swap", law="poisson"),
        Case("significance", KARATE, FEW | {"model": nm.SwapModel(KARATE, weight="weight")}),
        Case("small_world", KARATE, {"samples": 9, "seed": 1, "model": nm.SwapModel(KARATE, weight=True)}),
        Case("significance", nx.to_numpy_array(KARATE) / 7, FEW | {"model": "maxent"}),
        by_options(weight="hours", model="maxent"),
        by_options(weight="hours", model="maxent", law="gaussian"),
        by_options(blocks=dict(KARATE.nodes(data="club"))),
    ]
    check_advice(cases, "inference/nulls.py", "inference/null_choice.py")
