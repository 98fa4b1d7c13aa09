"""The paper's table of databases: their sizes, and their closed itemsets at the paper's supports."""

import netmaxent as nm
from examples.paper import common


def main():
    args = common.options(__doc__)
    common.head("Database", "Items", "Transactions", "Support", "Closed itemsets", "Mean length")
    for name in ["Mushroom"] if args.quick else common.DATABASES:
        data, support = common.database(name)
        closed, length = len(nm.closed_itemsets(data, support)), len(data.source) / len(data.rows)
        common.row(name, len(data.columns), len(data.rows), support, closed, f"{length:.1f}")


if __name__ == "__main__":
    main()
