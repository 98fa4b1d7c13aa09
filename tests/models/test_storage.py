import datetime
import json
import zipfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import netmaxent as nm
from netmaxent.models.model import null_in_words, specification_of
from netmaxent.models.storage import VERSION

FIXTURES = Path(__file__).parent / "saved"
LABELS = [
    5,
    "5",
    (1, ("a", None)),
    2.5,
    b"\x00",
    frozenset({1}),
    datetime.date(2020, 1, 2),
    10**30,
    "\udc80é",
]
MODELS = {
    "labels": lambda: nm.fit(nx.cycle_graph(LABELS)),
    "hub": lambda: nm.fit_degrees([9, 4, 3, 3], [9, 2, 4, 4], domain="real"),
    "bipartite": lambda: nm.fit(nx.davis_southern_women_graph()),
    "multigraph": lambda: nm.fit(nx.MultiDiGraph([(0, 1), (0, 1), (1, 2), (2, 2)]), weight=True),
    "igraph": lambda: nm.fit(igraph.Graph.Famous("Zachary"), bins=3),
    "scipy": lambda: nm.fit(sparse.coo_matrix(np.arange(6).reshape(2, 3))),
    "empty": lambda: nm.fit(nx.Graph()),
    "priors": lambda: nm.fit(
        nx.karate_club_graph(),
        weight="weight",
        constraints="degree+strength",
        blocks="club",
        known=[{0, 1, 2}],
    ),
    "poisson": lambda: nm.fit(nx.karate_club_graph(), weight="weight", law="poisson", blocks="club"),
    "poisson-real": lambda: nm.fit_margins([2.5, 4], [1.25, 5.25], domain="real", law="poisson"),
    "closed-pairs": lambda: nm.fit(nx.ring_of_cliques(33, 4), blocks=np.arange(132) // 3),
    "reciprocity": lambda: nm.fit(
        nx.gnp_random_graph(12, 0.4, seed=1, directed=True), constraints="reciprocity"
    ),
    "covariates": lambda: nm.fit(
        nx.karate_club_graph(),
        weight=True,
        covariates={("far", 1): np.abs(np.arange(34)[:, None] - np.arange(34))},
    ),
    "baseline": lambda: nm.fit_margins([3, 5], [2, 2, 4], law="poisson", baseline=[[1, 2, 0], [3, 1, 1]]),
    "forbidden": lambda: nm.fit_degrees([900] * 2 + [3] * 798, domain="integer", forbidden=[(0, 1), (2, 3)]),
    "forbidden-covariates": lambda: nm.fit(
        nx.karate_club_graph(),
        covariates={"far": np.abs(np.arange(34)[:, None] - np.arange(34))},
        forbidden=[(0, 33)],
    ),
    "one-side": lambda: nm.fit(nx.davis_southern_women_graph(), constraints="in-degree"),
    "categorical": lambda: nm.fit_categorical({"a": [1, 2, None], "b": list("xxy")}),
}


@pytest.mark.parametrize("constraints", ["out-degree", "in-degree"])
@pytest.mark.parametrize("weight", [1, 2])
@pytest.mark.parametrize("table", [[[0, 1], [0, 0]], [[1], [0], [1]], [[1, 0, 1]]])
def test_a_model_of_one_side_is_known_as_one_even_if_the_other_has_one_node(
    table, weight, constraints, tmp_path
):
    model = nm.fit(weight * np.array(table), constraints=constraints)
    model.save(tmp_path / "model.nmx")
    assert specification_of(nm.load(tmp_path / "model.nmx")) == specification_of(model)
    assert " alone (" in null_in_words(model)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("ending", [".nmx", ".zip"])
def test_a_loaded_model_is_the_same(name, ending, tmp_path):
    model = MODELS[name]()
    model.save(tmp_path / f"model{ending}")
    loaded = nm.load(tmp_path / f"model{ending}")
    assert (repr(loaded), loaded.report, loaded.nodes) == (repr(model), model.report, model.nodes)
    assert specification_of(loaded) == specification_of(model)
    assert np.array_equal(loaded.mean_matrix(), model.mean_matrix())
    assert (loaded.coefficients, loaded.standard_errors) == (model.coefficients, model.standard_errors)
    assert loaded.robust_standard_errors == model.robust_standard_errors
    draw = model.sample(seed=4)
    assert type(loaded.sample(seed=4)) is type(draw)
    assert loaded.aic(draw) == model.aic(draw)
    first, second = (m.sample(seed=4, output="networkx") for m in (model, loaded))
    assert list(first.nodes(data=True)) == list(second.nodes(data=True))
    assert list(first.edges(data=True)) == list(second.edges(data=True))


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_files_of_every_format_version_open(version):
    """Each was saved from its model when its version was the newest."""
    loaded, model = (
        nm.load(FIXTURES / f"version-{version}.nmx"),
        MODELS[["priors", "poisson", "closed-pairs", "baseline"][version - 1]](),
    )
    assert loaded.mean_matrix() == pytest.approx(model.mean_matrix(), rel=1e-6)
    assert dict(loaded.sample(seed=1).nodes) == dict(model.sample(seed=1).nodes)


@pytest.mark.parametrize(("version", "name"), [(3, "reciprocity"), (3, "covariates"), (4, "forbidden")])
def test_the_other_models_of_a_version_open(version, name):
    loaded = nm.load(FIXTURES / f"version-{version}-{name}.nmx")
    assert np.allclose(loaded.mean_matrix(), MODELS[name]().mean_matrix(), rtol=1e-6, atol=1e-12)


def test_a_file_without_robust_errors_says_so_and_saves_again(tmp_path):
    nm.load(FIXTURES / "version-3-covariates.nmx").save(tmp_path / "again.nmx")
    with pytest.raises(nm.InputError, match="fit the data again"):
        _ = nm.load(tmp_path / "again.nmx").robust_standard_errors


@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_saved_in_the_oldest_version_that_holds_it(name, tmp_path):
    MODELS[name]().save(tmp_path / "model.nmx")
    with zipfile.ZipFile(tmp_path / "model.nmx") as archive:
        header = json.loads(archive.read("netmaxent-model.json"))
    versions = {"poisson": 2, "poisson-real": 2, "closed-pairs": 3, "reciprocity": 3, "covariates": 3}
    versions |= dict.fromkeys(["baseline", "forbidden", "forbidden-covariates"], 4)
    law = "poisson" if name in ("poisson", "poisson-real", "baseline") else None
    assert (header["version"], header.get("law")) == (versions.get(name, 1), law)


@given(st.data())
def test_a_damaged_file_is_refused_or_unharmed(tmp_path_factory, draw):
    original = FIXTURES / "version-1.nmx"
    content, path = bytearray(original.read_bytes()), tmp_path_factory.getbasetemp() / "damaged.nmx"
    place = draw.draw(st.integers(0, len(content) - 1))
    path.write_bytes(content[:place])
    with pytest.raises(nm.InputError, match="truncated|cut short"):
        nm.load(path)
    content[place] ^= draw.draw(st.integers(1, 255))
    path.write_bytes(content)
    try:
        loaded = nm.load(path)
    except nm.InputError:
        return
    assert np.array_equal(loaded.mean_matrix(), nm.load(original).mean_matrix())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda header: header.update(version=VERSION + 1), "newer"),
        (lambda header: header.update(version=2, law="zipf"), 'law="zipf" is not known'),
        (lambda header: header.update(rows=10**6), "damaged"),
        (lambda header: header["origin"].update(container=["os", "system"]), "damaged"),
    ],
)
def test_a_header_that_does_not_fit_is_refused(change, message, tmp_path):
    with zipfile.ZipFile(FIXTURES / "version-1.nmx") as old, zipfile.ZipFile(tmp_path / "new", "w") as new:
        first, *others = old.namelist()
        change(header := json.loads(old.read(first)))
        new.writestr(first, json.dumps(header))
        for name in others:
            new.writestr(name, old.read(name))
    with pytest.raises(nm.InputError, match=message):
        nm.load(tmp_path / "new")


def test_what_cannot_be_saved_is_named_and_the_old_file_stays(tmp_path):
    path, graph = tmp_path / "model.nmx", nx.path_graph(2)
    graph.nodes[0]["handler"] = print
    with pytest.warns(nm.NetMaxEntWarning, match="'handler' is not saved"):
        nm.fit(graph).save(path)
    with pytest.raises(nm.InputError, match="label cannot be saved"):
        nm.fit(nx.path_graph([object(), 1])).save(path)
    assert nm.load(path).nodes == [0, 1]
    with pytest.raises(nm.InputError, match="cannot read"):
        nm.load(tmp_path / "absent.nmx")


@pytest.mark.parametrize(
    "change", [lambda ends: ends + 1, lambda ends: ends[:, ::-1], lambda ends: np.sort(ends, axis=0)]
)
def test_damaged_pairs_of_blocks_are_refused(change, tmp_path):
    with zipfile.ZipFile(FIXTURES / "version-3.nmx") as old, zipfile.ZipFile(tmp_path / "new", "w") as new:
        for name in old.namelist():
            with new.open(name, "w") as member:
                if name == "block_pair.npy":
                    np.save(member, change(np.load(old.open(name))))
                else:
                    member.write(old.read(name))
    with pytest.raises(nm.InputError, match="damaged"):
        nm.load(tmp_path / "new")


@pytest.mark.parametrize(("law", "weight"), [(None, 1e-200), (None, 1e200), ("poisson", 1e100)])
def test_extreme_weights_are_not_taken_for_damage(tmp_path, law, weight):
    model = nm.fit([(0, 1, weight), (0, 2, weight), (1, 2, weight / 3)], weight=True, domain="real", law=law)
    model.save(tmp_path / "x.nmx")
    assert nm.load(tmp_path / "x.nmx").expected_degrees() == pytest.approx(model.degrees, rel=1e-6, abs=0)
