"""Which countries trade far more than the sizes of their exports and imports explain?"""

import numpy as np
import public_data

import netmaxent as nm

trade = nm.read(public_data.path("weighted/gravity_zeros_flows.csv"), weight="flow", directed=True)
model = nm.fit(trade)
print(model)

flows = nm.edge_pvalues(trade, model=model)
print("from  to   million $  expected")
for k in np.flatnonzero(flows.weight > 1000)[:10]:
    print(f"{flows.source[k]}   {flows.target[k]}  {flows.weight[k]:9.0f}  {flows.expected[k]:8.0f}")

kept = nm.backbone(trade, model=model, alpha=0.01)
print(f"The backbone keeps {len(kept.source):,} of {len(trade.source):,} flows")
