"""Fits with very many groups, and the paper's series of power-law networks."""

import itertools
from unittest import mock

import numpy as np

import netmaxent as nm
from benchmarks.harness import Row, peak_megabytes, seconds, show, slowdown, speedup
from benchmarks.strengths import CASES, direct_error, fit_case, sequences
from netmaxent.ensemble.sums import points
from netmaxent.solve import solvers

MILLION = 10**6


def scaling():
    small, large = (sequences("Pareto 1.5", n, directed=False) for n in (MILLION // 10, MILLION))
    times = [seconds(lambda s=s: nm.fit_degrees(*s, domain="real")) for s in (small, large)]
    yield Row("Fit 10^6 distinct strengths", times[1], "s", at_most=3)
    yield slowdown("Fit 10^6 distinct strengths: time over that of 10^5", times[1], times[0], 15)
    for directed, kind in enumerate(("undirected", "directed")):
        code = f"from benchmarks.strengths import fit_case; fit_case('Pareto 1.5', 10**6, {directed}, 'real')"
        yield Row(
            f"Fit 10^6 distinct strengths, {kind}: peak memory", peak_megabytes(code), "MB", at_most=1500
        )


def hard_cases():
    reports, errors = [], []
    for case, directed, domain in itertools.product(CASES, (False, True), ("integer", "real")):
        model = fit_case(case, MILLION, directed, domain)
        reports.append(model.report)
        errors.append(direct_error(model, nodes=3))
    name, times = f"{len(reports)} hard cases of 10^6 strengths", [report.seconds for report in reports]
    detail = f"median {np.median(times):.2g} s, slowest {max(times):.2g} s"
    yield Row(f"{name}: most steps", max(r.iterations for r in reports), "steps", at_most=30, detail=detail)
    yield Row(f"{name}: largest error by direct summation", max(errors), "", at_most=1e-9)


def power_law_reports(k):
    """The paper's four models on 10^k nodes, by name."""
    return {
        f"{domain}, {'loops' if loops else 'no loops'}": nm.fit_degrees(
            nm.power_law_degrees(10**k, 2.5, domain=domain, seed=k), domain=domain, self_loops=loops
        ).report
        for domain, loops in itertools.product(("binary", "integer"), (False, True))
    }


def power_law_series():
    reports = [report for k in range(1, 7) for report in power_law_reports(k).values()]
    detail = f"slowest {max(report.seconds for report in reports):.2g} s; the paper needed up to 50 steps"
    steps = max(report.iterations for report in reports)
    yield Row(
        "Power-law series, 10 to 10^6 nodes, four models: most steps",
        steps,
        "steps",
        at_most=30,
        detail=detail,
    )


def actor_strengths():
    """Log-normal strengths, as many, as large and about as varied as those of the paper's actors."""
    strengths = np.random.default_rng(1).lognormal(4.0, 1.45, 200_000).astype(int)
    return strengths[strengths <= 8382][:127_823]


def actors():
    strengths = actor_strengths()
    model = nm.fit_degrees(strengths, domain="integer")
    ours = seconds(lambda: nm.fit_degrees(strengths, domain="integer"), 10)
    with (
        mock.patch.object(points, "DIRECT_PAIRS", (np.inf, np.inf)),
        mock.patch.object(solvers, "FACTORED_UNKNOWNS", np.inf),
    ):
        dense = seconds(lambda: nm.fit_degrees(strengths, domain="integer"), 2, warm=False)
    name = f"Fit a stand-in for the actor network ({model.report.groups:,} groups): dense grouped Newton"
    yield speedup(name, ours, dense, 20)


def run():
    for part in (scaling, power_law_series, actors, hard_cases):
        yield from part()


if __name__ == "__main__":
    show(run())
