"""Do the characters of Les Miserables cluster more than their numbers of acquaintances explain?"""

import networkx as nx

import netmaxent as nm

graph = nx.les_miserables_graph()
model = nm.fit(graph)
print(model)
print(f"P(Valjean meets Javert) = {model.probability('Valjean', 'Javert'):.3f}")

draw = model.sample(seed=1)
print(f"The novel:       {graph.number_of_edges()} edges, transitivity {nx.transitivity(graph):.3f}")
print(f"One random draw: {draw.number_of_edges()} edges, transitivity {nx.transitivity(draw):.3f}")
