"""Do the Internet's hubs keep their degrees in a random model? Under MaxEnt they do; under Chung-Lu, not.

Chung-Lu joins two nodes with probability d_i d_j / sum(d), which passes 1 among hubs and must be cut there.
"""

import numpy as np
import public_data

import netmaxent as nm

internet = nm.read(public_data.path("undirected/as-22july06.gml.gz"))
degrees = internet.degrees()
model = nm.fit(internet)
maxent = model.expected_degrees()
drawn = np.mean([draw.degrees() for draw in model.samples(20, seed=1)], axis=0)

print("degree  MaxEnt  mean of 20 draws  Chung-Lu  short by")
for hub in np.argsort(-degrees)[:10]:
    chung_lu = np.minimum(degrees[hub] * np.delete(degrees, hub) / degrees.sum(), 1).sum()
    shortfall = 1 - chung_lu / degrees[hub]
    print(f"{degrees[hub]:6}  {maxent[hub]:6.1f}  {drawn[hub]:16.1f}  {chung_lu:8.1f}  {shortfall:8.0%}")
