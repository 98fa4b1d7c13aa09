"""Published statistics, and their nulls under exact degrees."""

import networkx as nx
import numpy as np
import pytest

import netmaxent as nm


def table(data, name):
    return nm.read(data / "published" / name).to_scipy().toarray()


def test_checkerboards_of_the_sipoo_birds(data):
    """vegan's examples count 2,767, and find null means from 2,697 to 2,732."""
    result = nm.significance(table(data, "sipoo.csv").T, "c_score", seed=1)
    assert result.observed == pytest.approx(2.258776, abs=5e-7) == 2767 / 1225
    assert 2697 < 1225 * result.mean < 2732


def test_weighted_nestedness_of_oil_flowers(data):
    """The figure of R's bipartite."""
    result = nm.significance(data / "published/bezerra2009.csv", "weighted_nodf", samples=9, seed=1)
    assert result.observed == pytest.approx(57.17160, abs=5e-6)


def test_co_occurrence_of_darwins_finches(data):
    """About 4 in 10,000 tables with these margins reach the data."""

    def squared_overlap(finches):
        return np.mean((finches @ finches.T)[~np.eye(13, dtype=bool)] ** 2.0)

    finches = table(data, "finches-chen2005.csv")
    result = nm.significance(finches, squared_overlap, samples=29_999, alternative="greater", seed=1)
    assert result.observed == pytest.approx(53.115, abs=5e-4)
    assert 1.5e-4 < result.pvalue < 8e-4


def test_motifs_of_e_coli(data):
    """Milo et al. (2002) count 40 feed-forward loops and 203 bi-fans."""
    rows = np.loadtxt(data / "published/coliInterNoAutoRegVec.txt", int)
    genes = nx.DiGraph(rows[:, 1::-1].tolist())
    triads = nm.significance(genes, "triads", seed=1)
    assert triads.observed["030T"] == 40
    assert (triads.mean["030T"], triads.std["030T"]) == pytest.approx((7.6, 3.2), abs=0.3)
    motifs = nm.significance(genes, "motifs4", samples=39, seed=1)
    assert motifs.observed["bi-fan"] == 203 and motifs.z["bi-fan"] > 5
