"""The paper's fits to networks: four models of power-law degrees at growing sizes, and the Internet."""

import numpy as np

import netmaxent as nm
from examples import public_data
from examples.paper import common

MODELS = {
    f"{domain}, {'loops' if loops else 'no loops'}": {"domain": domain, "self_loops": loops}
    for domain in ("binary", "integer")
    for loops in (True, False)
}


def main():
    args = common.options(__doc__)
    sizes, reports = [10**power for power in range(1, 4 if args.quick else 7)], []
    common.head("Nodes", "Multipliers", *(f"Steps: {name}" for name in MODELS))
    for n in sizes:
        degrees = nm.power_law_degrees(n, 2.5, seed=1)
        reports.append([nm.fit_degrees(degrees, **options).report for options in MODELS.values()])
        common.row(n, reports[-1][0].groups, *(report.iterations for report in reports[-1]))

    picture, axes = common.figure(1, 3)
    panels = (
        ("seconds", "seconds", "log"),
        ("iterations", "Newton steps", "linear"),
        ("groups", "multipliers", "log"),
    )
    for ax, (field, name, scale) in zip(axes, panels, strict=True):
        for k, (model, marker) in enumerate(zip(MODELS, "xovs", strict=True)):
            values = [getattr(row[k], field) for row in reports]
            ax.plot(sizes, values, marker=marker, fillstyle="none", linewidth=0.7, label=model)
        ax.set(xscale="log", yscale=scale, xlabel="nodes", ylabel=name)
    axes[-1].legend(frameon=False, fontsize="small")

    internet = nm.fit(public_data.path("undirected/as-22july06.gml.gz"))
    degrees = np.unique(internet.degrees).astype(int)
    common.head("Network", "Nodes", "Distinct degrees", "Range", "Newton steps")
    spread = f"{degrees[0]:,} to {degrees[-1]:,}"
    common.row("Internet", len(internet.nodes), len(degrees), spread, internet.report.iterations)
    common.save(picture, args, "networks")


if __name__ == "__main__":
    main()
