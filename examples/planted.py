"""Up to what mixing do the methods of Louvain and Leiden find planted communities?"""

import random

import igraph

import netmaxent as nm

random.seed(1)  # igraph draws from it
print("mixing  Louvain  Leiden  (normalised mutual information with the truth)")
for mixing in (0.1, 0.3, 0.5, 0.6, 0.7, 0.8):
    graph = nm.community_graph(
        5000,
        mean_degree=20,
        max_degree=100,
        mixing=mixing,
        min_community=100,
        max_community=500,
        seed=1,
        output="igraph",
    )
    found = graph.community_multilevel(), graph.community_leiden("modularity")
    louvain, leiden = (igraph.compare_communities(graph.vs["community"], x, method="nmi") for x in found)
    print(f"{mixing:6.1f}  {louvain:7.2f}  {leiden:6.2f}")
