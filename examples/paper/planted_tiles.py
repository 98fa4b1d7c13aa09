"""Is a tile that is planted among abstracts ranked first? The last experiment of De Bie's paper.

Run: python -m examples.paper.planted_tiles PATH/kdd_abstracts.tsv
"""

import sys

import numpy as np

import netmaxent as nm
from examples.paper.abstracts import bag_of_words

SIZES = (5, 10, 15, 20)
MIN_SUPPORT = 5
DEPTH = 100


def plant(matrix, k, seed):
    """Append k rows and k columns that meet in ones, and keep the old rows' and columns' densities."""
    random = np.random.default_rng(seed)
    new_rows = random.random((k, matrix.shape[1])) < matrix.mean(axis=0)
    new_columns = random.random((matrix.shape[0], k)) < matrix.mean(axis=1)[:, None]
    return np.block([[matrix, new_columns], [new_rows, np.ones((k, k), bool)]])


def planted_rank(planted, k, measure, min_support=MIN_SUPPORT, depth=DEPTH):
    """The rank of the first tile that contains the planted one, or None if it is past ``depth``."""
    rows, columns = (set(range(size - k, size)) for size in planted.shape)
    tiles = nm.rank_tiles(planted, min_support=min_support, top=depth, measure=measure)
    ranks = (r for r, tile in enumerate(tiles, 1) if rows <= set(tile.rows) and columns <= set(tile.columns))
    return next(ranks, None)


def main(path):
    words = bag_of_words(path)
    print(f"{len(words)} abstracts, {words.shape[1]} words, {words.sum(axis=1).mean():.1f} an abstract\n")
    print(nm.rank_tiles(words, min_support=MIN_SUPPORT, top=15))
    print("\nRank of a planted tile\n   size  compression  area")
    for k in SIZES:
        planted = plant(words.to_numpy(), k, seed=k)
        ranks = [planted_rank(planted, k, measure) or f">{DEPTH}" for measure in ("compression", "area")]
        print(f"{k:2} x {k:2}  {ranks[0]:>11}  {ranks[1]:>4}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
