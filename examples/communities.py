"""Do college football teams fall into more groups than their numbers of games explain, and which?

The eigenvectors of (data - model) whose eigenvalues no random network reaches are clustered. The model
enters as an operator, so the same lines work on networks far too large for a dense matrix.
"""

from collections import Counter

import networkx as nx
import numpy as np
import public_data
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.sparse.linalg import aslinearoperator, eigsh

import netmaxent as nm

graph = nx.read_gml(public_data.path("undirected/football.gml"))
model = nm.fit(graph)
expected = model.mean_operator()


def spectrum(adjacency, count):
    start = np.random.default_rng(1).random(adjacency.shape[0])
    return eigsh(aslinearoperator(adjacency.astype(float)) - expected, count, which="LA", v0=start)


noise = max(spectrum(draw, 1)[0][0] for draw in model.samples(19, seed=1, output="scipy"))
values, vectors = spectrum(nm.as_network(graph).to_scipy(), 20)
signal = vectors[:, values > noise]
print(f"{signal.shape[1]} eigenvalues pass {noise:.2f}, the largest in 19 random networks")

# The model takes one dimension away, so k eigenvectors separate k + 1 groups.
directions = signal / np.linalg.norm(signal, axis=1, keepdims=True)
groups = fcluster(linkage(directions, "ward"), signal.shape[1] + 1, "maxclust")
matched = 0
for group in np.unique(groups):
    teams = [team for team, own in zip(model.nodes, groups, strict=True) if own == group]
    conference, count = Counter(graph.nodes[team]["value"] for team in teams).most_common(1)[0]
    print(f"{count:2} of {len(teams):2} teams in conference {conference:2}: {', '.join(teams[:3])}, ...")
    matched += count
print(f"{matched} of {len(graph)} teams are in their group's main conference")
