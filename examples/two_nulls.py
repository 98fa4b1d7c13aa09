"""Why exact degrees are the default: both nulls on a random graph, and on the gene network of E. coli.

The fitted MaxEnt model finds too few triangles in pure noise, and it hides the real excess of bi-fans.
"""

import networkx as nx
import numpy as np
import public_data

import netmaxent as nm

rows = np.loadtxt(public_data.path("published/coliInterNoAutoRegVec.txt"), int)
genes = nx.DiGraph((regulator, target) for target, regulator, _ in rows.tolist())
questions = [
    ("Triangles of a random graph", nx.gnp_random_graph(1000, 0.01, seed=1), "triangles", None, 999),
    ("Feed-forward loops of E. coli", genes, "triads", "030T", 999),
    ("Bi-fans of E. coli", genes, "motifs4", "bi-fan", 199),
]

print("| Count | Observed | Exact degrees | Fitted MaxEnt model |\n|---|---|---|---|")
for name, graph, statistic, key, samples in questions:
    cells = []
    for model in ("swap", "maxent"):
        table = nm.significance(graph, statistic, model=model, samples=samples, seed=1).to_pandas()
        row = table.iloc[0] if key is None else table.set_index("key").loc[key]
        cells.append(f"{row['mean']:.1f} ± {row['std']:.1f}, z = {row['z']:.1f}, p = {row['pvalue']:.3f}")
    print(f"| {name} | {row['observed']:.0f} | {' | '.join(cells)} |")
