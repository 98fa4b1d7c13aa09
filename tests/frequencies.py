"""A test of many draws against the cells' laws, which are rebuilt from the public moments."""

import numpy as np
from scipy import stats

from netmaxent._util import seeds
from netmaxent.models.model import draws_of, ensemble_of


def draws_agree(model, min_weight=None, sampler=None, count=2000):
    """Whether every cell is present as often as it should be, and its weights have the right law."""
    sampler, cut = sampler or draws_of(model, min_weight).sampler, min_weight or 0
    rows, columns = (np.fromiter(side, object) for side in (model.rows, model.columns))
    present, mean = model.probability(rows[:, None], columns), model.mean_matrix()
    if not (model.directed or model.bipartite):
        present = np.triu(present)
    size = np.divide(mean, present, out=np.ones_like(mean), where=present > 0)
    ratio = np.maximum(1 - 1 / size, 0)
    chance = present * (np.exp(-cut / size) if model.domain == "real" else ratio ** np.floor(cut))
    poisson = ensemble_of(model).family.name == "poisson"
    if poisson:
        chance = (present > 0) * stats.poisson.sf(np.floor(cut), mean)
    draws = [sampler.draw(seeds.state(1, k)) for k in range(count)]
    i, j = (np.concatenate([draw[side] for draw in draws]) for side in (0, 1))
    seen = np.zeros(mean.shape)
    np.add.at(seen, (i, j), 1)
    noise = np.random.default_rng(0).random
    free = (chance > 0) & (chance < 1)
    law = stats.binom(count, chance[free])
    uniforms = [law.cdf(seen[free]) - noise(free.sum()) * law.pmf(seen[free])]
    if poisson:
        weight = np.concatenate([draw[2] for draw in draws])
        beyond, reached = (stats.poisson.sf(weight - step, mean[i, j]) for step in (0, 1))
        uniforms.append((beyond + noise(len(i)) * (reached - beyond)) / chance[i, j])
    elif model.domain != "binary":
        excess = np.concatenate([draw[2] for draw in draws]) - (
            cut if model.domain == "real" else np.floor(cut) + 1
        )
        if model.domain == "real":
            uniforms.append(np.exp(-excess / size[i, j]))
        else:
            uniforms.append(ratio[i, j] ** excess * (1 - noise(len(i)) * (1 - ratio[i, j])))
    return np.array_equal(seen[~free], count * chance[~free]) and all(
        stats.kstest(u, "uniform").pvalue > 1e-4 and min(u.min(), 1 - u.max()) * len(u) > 1e-5
        for u in uniforms
        if len(u)
    )
