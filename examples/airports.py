"""Do the routes between US airports cluster more than the airports' sizes and distances explain?"""

import networkx as nx
import numpy as np
import pandas as pd
import public_data

import netmaxent as nm

places = pd.read_csv(public_data.path("published/usairports-nodes.csv"), index_col="id").dropna()
routes = nx.from_pandas_edgelist(pd.read_csv(public_data.path("published/usairports-edges.csv")))
routes.remove_nodes_from(set(routes) - set(places.index))  # one airport has no coordinates
routes.remove_edges_from(list(nx.selfloop_edges(routes)))

north, east = np.radians(places[["latitude", "longitude"]].to_numpy().T[:, :, None])
haversine = (
    np.sin((north - north.T) / 2) ** 2 + np.cos(north) * np.cos(north.T) * np.sin((east - east.T) / 2) ** 2
)
kilometres = 2 * 6371 * np.arcsin(np.sqrt(haversine))
covariates = {"distance": pd.DataFrame(np.log1p(kilometres), places.index, places.index)}

model = nm.fit(routes, covariates=covariates)
slope, error = model.coefficients["distance"], model.standard_errors["distance"]
print(f"The odds of a route go as distance to the power {slope:.2f} ± {error:.2f}.")

for name, given in (("degrees", None), ("degrees and distance", covariates)):
    null = nm.SwapModel(routes, covariates=given)
    test = nm.significance(routes, "clustering", model=null, samples=19, seed=1)
    print(f"Clustering {test.observed:.3f}, against {test.mean:.3f} ± {test.std:.3f} given {name}")
