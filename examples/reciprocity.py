"""Which motifs of a food web and of E. coli's genes remain once each node's mutual ties are kept?"""

import networkx as nx
import numpy as np
import public_data

import netmaxent as nm

rows = np.loadtxt(public_data.path("published/coliInterNoAutoRegVec.txt"), int)
networks = {
    "E. coli": nx.DiGraph((regulator, target) for target, regulator, _ in rows.tolist()),
    "The food web": nm.read(public_data.path("weighted/foodweb-baydry.konect")),
}
for name, network in networks.items():
    plain = nm.significance(network, "triads", samples=200, seed=1)
    null = nm.SwapModel(network, constraints="reciprocity")
    kept = nm.significance(network, "triads", model=null, samples=200, seed=1)

    print(f"\n{name}\ntriad  observed  z, given degrees  z, given reciprocity too")
    for triad in ("021C", "030T", "030C", "111D", "111U", "120D", "120U"):
        if kept.std[triad]:  # E. coli has no mutual tie, so triads that need one cannot occur
            print(f"{triad:5}  {kept.observed[triad]:8.0f}  {plain.z[triad]:16.1f}  {kept.z[triad]:24.1f}")
