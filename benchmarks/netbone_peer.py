"""Times netbone's disparity filter on the edges in an .npy file, in a Python of its own."""

import json
import sys
import time

import netbone
import networkx as nx
import numpy as np
from netbone.filters import threshold_filter

graph, times = nx.Graph(), []
graph.add_weighted_edges_from(np.load(sys.argv[1]).tolist())
for _ in range(3):
    began = time.perf_counter()
    kept = threshold_filter(netbone.disparity(graph), 0.05)
    times.append(time.perf_counter() - began)
print(json.dumps({"seconds": min(times), "edges": [sorted(edge) for edge in kept.edges]}))
