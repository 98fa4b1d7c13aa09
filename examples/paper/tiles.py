"""The paper's experiments on abstracts: the top tiles, their ratios beside chance, and planted tiles."""

import netmaxent as nm
from examples.paper import common
from examples.paper.planted_tiles import DEPTH, SIZES, plant, planted_rank


def main():
    args = common.options(__doc__)
    words, support = common.database("KDD")
    support = 20 if args.quick else support
    tiles = nm.rank_tiles(words, min_support=support, top=50)
    largest = nm.rank_tiles(words, min_support=support, top=15, measure="area")
    common.head("By compression ratio", "Abstracts", "By area", "Abstracts")
    for pair in zip(tiles, largest, strict=False):
        common.row(*(cell for tile in pair for cell in (" ".join(sorted(tile.columns)), len(tile.rows))))

    by_chance = nm.rank_tiles(nm.fit(words).sample(seed=1), min_support=support, top=50)
    picture, (ax,) = common.figure(1, 1)
    common.head("Data", "Ratio of tile 1", "Ratio of tile 50", "Tiles above 1")
    for name, ranking, style in (("KDD abstracts", tiles, "-"), ("A MaxEnt sample", by_chance, "--")):
        ratios = [tile.added_ratio for tile in ranking]
        ax.plot(range(1, len(ratios) + 1), ratios, style, label=name)
        common.row(name, f"{ratios[0]:.3f}", f"{ratios[-1]:.3f}", sum(x > 1 for x in ratios))
    ax.set(xlabel="rank", ylabel="compression ratio")
    ax.legend(frameon=False)

    common.head("Planted tile", "Rank by compression ratio", "Rank by area")
    for k in (k for k in SIZES if k >= support):
        planted = plant(words.to_scipy().toarray() > 0, k, seed=k)
        ranks = (planted_rank(planted, k, measure, support) for measure in ("compression", "area"))
        common.row(f"{k} x {k}", *(rank or f">{DEPTH}" for rank in ranks))
    common.save(picture, args, "tiles")


if __name__ == "__main__":
    main()
