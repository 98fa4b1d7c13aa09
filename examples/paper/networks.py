"""The paper's fits to networks: power-law degrees at growing sizes, the Internet, and actors."""

import numpy as np

import netmaxent as nm
from benchmarks.bench_strengths import actor_strengths, power_law_reports
from examples import public_data
from examples.paper import common

PANELS = {"seconds": "log", "iterations": "linear", "groups": "log"}


def main():
    args = common.options(__doc__)
    series = {10**k: power_law_reports(k) for k in range(1, 3 if args.quick else 7)}
    models = list(series[10])
    common.head("Nodes", "Most multipliers", *(f"Steps: {name}" for name in models))
    for n, reports in series.items():
        common.row(n, max(r.groups for r in reports.values()), *(r.iterations for r in reports.values()))

    picture, axes = common.figure(1, 3)
    for ax, (field, scale) in zip(axes, PANELS.items(), strict=True):
        for name, marker in zip(models, "oxsv", strict=True):
            values = [getattr(reports[name], field) for reports in series.values()]
            ax.plot(list(series), values, marker=marker, fillstyle="none", linewidth=0.7, label=name)
        ax.set(xscale="log", yscale=scale, xlabel="nodes", ylabel=field)
    axes[-1].legend(frameon=False, fontsize="small")

    common.head("Network", "Nodes", "Distinct degrees", "Range", "Newton steps")
    for name, model in (
        ("Internet", nm.fit(public_data.path("undirected/as-22july06.gml.gz"))),
        ("Actors, a stand-in", nm.fit_degrees(actor_strengths(), domain="integer")),
    ):
        degrees = np.unique(model.degrees).astype(int)
        spread = f"{degrees[0]:,} to {degrees[-1]:,}"
        common.row(name, len(model.nodes), len(degrees), spread, model.report.iterations)
    common.save(picture, args, "networks")


if __name__ == "__main__":
    main()
