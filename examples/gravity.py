"""How fast does trade fall with distance, and which countries trade far more than that explains?"""

import numpy as np
import pandas as pd
import public_data

import netmaxent as nm

table = pd.read_csv(public_data.path("published/Baci_Gravity_2007.csv.gz"))
flows, distance = (
    table.pivot(index="iso3_o", columns="iso3_d", values=x) for x in ("tradeflow_baci", "distw")
)

# The Poisson law with a multiplier for each exporter and importer is the economists' PPML with fixed effects.
model = nm.fit(flows, law="poisson", covariates={"distance": np.log(distance)})
print(f"Trade goes as distance to the power {model.coefficients['distance']:.4f}.")
print(f"Its robust standard error is {model.robust_standard_errors['distance']:.4f}.")

excess = (flows / model.mean_matrix()).stack()
large = flows.stack() >= flows.stack().quantile(0.99)
print("\nAmong the largest hundredth of the flows:")
for (exporter, importer), ratio in excess[large].nlargest(5).items():
    print(f"{exporter} to {importer}: {ratio:.1f} times the model's mean")
