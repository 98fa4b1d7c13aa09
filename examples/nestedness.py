"""Do poor islands hold subsets of the finches of rich ones, beyond what the counts of species explain?

The table looks nested against a null that keeps only its total, and not once its margins are kept.
"""

import public_data

import netmaxent as nm

finches = nm.read(public_data.path("published/finches-chen2005.csv")).to_scipy().toarray()
species, islands = finches.shape
total = finches.sum()
nulls = {
    "total only": nm.fit_margins([total / species] * species, [total / islands] * islands),
    "expected margins": nm.fit(finches),
    "exact margins": nm.SwapModel(finches),
}
for name, null in nulls.items():
    nodf = nm.significance(finches, "nodf", model=null, alternative="greater", seed=1)
    print(f"{name:16}  NODF {nodf.observed:.1f} against {nodf.mean:.1f}, p = {nodf.pvalue:.3f}")
