"""Which groceries share a basket more often than their popularity and the baskets' sizes explain?"""

import public_data

import netmaxent as nm

baskets = nm.read(public_data.path("text/groceries.csv"), format="baskets")
pairs = nm.project(baskets, side="columns", output="networkx")

print(f"{pairs.number_of_edges()} pairs of {len(pairs)} products pass a false discovery rate of 5%")
for first, second, edge in sorted(pairs.edges(data=True), key=lambda edge: edge[2]["pvalue"])[:10]:
    print(f"{edge['weight']:4} baskets, p = {edge['pvalue']:.0e}: {first} + {second}")
