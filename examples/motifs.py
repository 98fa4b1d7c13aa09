"""Which patterns of three neurons does C. elegans favour, and does the choice of null change the answer?"""

import warnings

import public_data

import netmaxent as nm

with warnings.catch_warnings():
    warnings.simplefilter("ignore", nm.NetMaxEntWarning)  # the file lists 14 of its arcs twice
    worm = nm.read(public_data.path("weighted/celegansneural.gml"))
both = nm.compare_nulls(worm, "triads", samples=200, seed=1)

print("triad  observed  z, expected degrees  z, exact degrees")
for triad in sorted(both.observed, key=both.swap.z.get, reverse=True):
    print(f"{triad:5}  {both.observed[triad]:8.0f}  {both.maxent.z[triad]:19.1f}  {both.swap.z[triad]:16.1f}")
