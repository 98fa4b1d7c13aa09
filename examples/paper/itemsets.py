"""The paper's figure of closed itemsets by size: in the data, after swaps, and in MaxEnt samples."""

from functools import partial

import netmaxent as nm
from examples.paper import common

SAMPLES = 5
#: At the paper's 60% of the rows, a random Connect has more than five million closed itemsets. This is 80%.
HIGHER_SUPPORT = {"Connect": 54_046}


def closed_by_size(support, data):
    return nm.closed_itemsets(data, support, max_itemsets=10**7).count_by_size()


def main():
    args = common.options(__doc__)
    names = ["Mushroom"] if args.quick else list(common.DATABASES)
    picture, axes = common.figure(*((1, 2) if args.quick else (2, 3)))
    common.head(
        "Database", "Support", "In the data", "Swaps, mean", "MaxEnt, mean", "Sizes where they overlap"
    )
    for name, ax in zip(names, axes, strict=False):
        data, support = common.database(name)
        support = 10 * support if args.quick else HIGHER_SUPPORT.get(name, support)
        statistic = partial(closed_by_size, support)
        both = nm.compare_nulls(data, statistic, samples=2 if args.quick else SAMPLES, seed=1)
        swap, maxent = both.swap, both.maxent
        sizes = {size for null in (swap, maxent) for size, high in null.high.items() if high}
        overlap = sum(
            max(swap.low.get(size, 0), maxent.low.get(size, 0))
            <= min(swap.high.get(size, 0), maxent.high.get(size, 0))
            for size in sizes
        )
        totals = (round(sum(counts.values())) for counts in (both.observed, swap.mean, maxent.mean))
        common.row(name, support, *totals, f"{overlap} of {len(sizes)}")
        nm.plot.nulls(both, ax=ax).set(title=name, xlabel="size", ylabel="closed itemsets")
        ax.get_legend().remove()
    axes[-1].legend(*axes[0].get_legend_handles_labels(), loc="center", frameon=False)
    axes[-1].set_axis_off()
    common.save(picture, args, "itemsets")


if __name__ == "__main__":
    main()
