"""Which teams of Marvel characters appear together in more comics than their fame explains?"""

import public_data

import netmaxent as nm

appearances = nm.read(public_data.path("bipartite/marvel-bimodal-edges.csv.gz"), bipartite=True)
print(appearances)
for tile in nm.rank_tiles(appearances, min_support=5, top=5):
    print(f"\n{len(tile.rows)} characters in {len(tile.columns)} comics, compression ratio {tile.ratio:.1f}")
    print(" | ".join(tile.rows[:8]))
