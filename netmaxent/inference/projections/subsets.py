"""Random subsets of a fixed size: a column with k ones picks a set S of k rows with P(S) ∝ Π x(a) over S.

The normaliser is e(k), the elementary symmetric polynomial of the weights x. To compute it, let the rows
enter independently with the chances p(a) = x(a) y / (1 + x(a) y), and choose y so that they add up to k. Then

    e(k) = P(k rows enter) Π (1 + x(a) y) / y^k,

and that probability is a Fourier coefficient. Over the M-th roots of unity z,

    P(k rows enter) = mean of z^-k Π (1 - p(a) + p(a) z).

This also counts the sizes k ± M, so M must cover the spread of the size. The product falls like a normal
density as z leaves 1, so a few roots suffice however large k is.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

#: The roots in use, from z = 1 on. With the M of `_roots`, the others add under 1e-10.
ROOTS = 18
#: The memory that `Subsets` takes at its peak, for each size and group.
BYTES = 64 * ROOTS
_AT_ONCE = 2**14
_MOST_STEPS = 200


class Subsets:
    """The law of such sets for several ``sizes``, each above 0 and below the number of rows.

    The rows come in groups: ``counts[g]`` of them have the weight exp(``log_weights[g]``).

    Attributes
    ----------
    log_normaliser : array by size
        log e(k).
    inclusion : array by size and group
        The chance that a given row is in the set.
    log_y : array by size
    inside, outside : array by size and group
        p and 1 - p: the chances of a row that enters independently.
    """

    def __init__(self, log_weights: np.ndarray, counts: np.ndarray, sizes: np.ndarray) -> None:
        self._counts = counts
        self.log_y = _log_scale(log_weights, counts, sizes)
        log_odds = self.log_y[:, None] + log_weights
        self.inside = special.expit(log_odds)
        self.outside = special.expit(-log_odds)
        angles, shares = _roots((self.inside * self.outside) @ counts)
        self._roots = np.exp(1j * angles)

        # By size, group and root: 1 - p + p z. The logarithms of NumPy's real numbers are the faster.
        factors = self.outside[:, :, None] + self.inside[:, :, None] * self._roots[:, None, :]
        log_size = counts @ np.log(factors.real**2 + factors.imag**2) / 2
        phase = counts @ np.angle(factors) - angles * sizes[:, None]
        terms = shares * np.exp(log_size + 1j * phase)
        chance = terms.real.sum(axis=1)
        self.log_normaliser = np.log(chance) + np.logaddexp(0, log_odds) @ counts - sizes * self.log_y

        # To fix a row's state, divide its factor out of the terms, and put in p z or 1 - p.
        self._terms = terms / chance[:, None]
        self._divisors = np.reciprocal(factors, out=factors)
        entering = (self._terms * self._roots)[:, :, None]
        self.inclusion = self.inside * (self._divisors @ entering)[:, :, 0].real

    @cached_property
    def _ratios(self) -> np.ndarray:
        """r = p z / (1 - p + p z), by group, and then by size and root. Rows are in a set with Σ term Π r."""
        ratios = self._divisors * self.inside[:, :, None] * self._roots[:, None, :]
        return ratios.transpose(1, 0, 2).reshape(len(self._counts), -1)

    def contrasts(self, repeats: np.ndarray) -> np.ndarray:
        """By group: in how many of ``repeats`` sets of each size a row is expected without a given twin."""
        terms = (repeats[:, None] * self._terms).ravel()
        return repeats @ self.inclusion - (self._ratios**2 @ terms).real

    def covariance(self, repeats: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Multiplies a matrix by the covariance of the groups' sums over ``repeats`` sets of each size."""
        counts = self._counts[:, None]
        terms = (repeats[:, None] * self._terms).reshape(-1, 1)
        contrasts = self.contrasts(repeats)[:, None]

        def times(matrix: np.ndarray) -> np.ndarray:
            scaled = counts * matrix
            together = (self._ratios @ (terms * (self._ratios.T @ scaled))).real
            together += contrasts * matrix  # the line above pairs each row with itself as with a twin
            apart = self.inclusion.T @ (repeats[:, None] * (self.inclusion @ scaled))
            return counts * (together - apart)

        return times

    def pair_chances(self, g: int, others: np.ndarray) -> np.ndarray:
        """The chances that a set has none, one or both of two rows: one of group g, and one of another.

        ``others`` must rise. The array goes by the other group, the size and that number.
        """
        # For j = 0, 1, 2: the chance that k - j of the other rows enter, over the chance of k in all.
        without_g = (self._terms * self._divisors[:, g])[:, None, :] * self._powers
        # Re Σ u v is the dot product of u and the conjugate of v, each as twice as many real numbers.
        divisors = self._divisors[:, others[0] : others[-1] + 1].view(float)
        chances = without_g.conj().view(float) @ divisors.transpose(0, 2, 1)
        chances = chances[:, :, others - others[0]]
        inside = self.inside[:, others]
        outside = self.outside[:, others]
        chances[:, 0] *= self.outside[:, [g]] * outside
        chances[:, 1] *= self.inside[:, [g]] * outside + self.outside[:, [g]] * inside
        chances[:, 2] *= self.inside[:, [g]] * inside
        return np.ascontiguousarray(chances.transpose(2, 0, 1))

    @cached_property
    def _powers(self) -> np.ndarray:
        """By size, j = 0, 1, 2 and root: z^j."""
        return self._roots[:, None, :] ** np.arange(3)[:, None]


def log_normalisers(log_weights: np.ndarray, counts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """log e(k) for an array of any whole numbers k. It is -inf where no set has that size."""
    result = np.full(sizes.shape, -np.inf)
    result[sizes == 0] = 0
    result[sizes == counts.sum()] = counts @ log_weights
    proper = (sizes > 0) & (sizes < counts.sum())
    if proper.any():
        distinct, place = np.unique(sizes[proper], return_inverse=True)
        logs = [Subsets(log_weights, counts, batch).log_normaliser for batch in _batches(distinct, counts)]
        result[proper] = np.concatenate(logs)[place]
    return result


class Normalisers:
    """`log_normalisers` of all rows but a few, for many choices of those few.

    Each size is transformed once, with all rows. Dividing some rows' factors out of its terms leaves

        e(k; the others) = e(k) Π (1 - p) Σ term / Π (1 - p + p z),

    with products over those rows. The same roots serve if Σ p over them is within a standard deviation of
    the size. Any other size is transformed anew.
    """

    def __init__(self, log_weights: np.ndarray, counts: np.ndarray) -> None:
        self._log_weights = log_weights
        self._counts = counts
        #: By size: log e(k), log y, the variance of the size, the roots and the terms.
        self._known: dict[int, tuple[float, float, float, np.ndarray, np.ndarray]] = {}

    def without(self, taken: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """log e(k) for an array of any whole numbers k, without ``taken[g]`` rows of each group g."""
        counts = self._counts - taken
        distinct, place = np.unique(sizes.ravel(), return_inverse=True)
        logs = np.full(len(distinct), np.nan)
        proper = (distinct > 0) & (distinct < counts.sum())
        if proper.any():
            logs[proper] = self._divided(taken, distinct[proper])
        anew = np.isnan(logs)
        left = counts > 0
        logs[anew] = log_normalisers(self._log_weights[left], counts[left], distinct[anew])
        return logs[place].reshape(sizes.shape)

    def _divided(self, taken: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """The formula, or NaN where it does not serve."""
        self._transform(np.setdiff1d(sizes, list(self._known)))
        known = zip(*(self._known[size] for size in sizes.tolist()), strict=True)
        log_all, log_y, variance, roots, terms = map(np.array, known)
        log_odds = log_y[:, None] + np.repeat(self._log_weights, taken)
        near = special.expit(log_odds).sum(axis=1) ** 2 <= variance
        log_odds = log_odds[near, :, None]
        factors = special.expit(-log_odds) + special.expit(log_odds) * roots[near, None, :]
        ratio = (terms[near] / factors.prod(axis=1)).real.sum(axis=1)
        logs = np.full(len(sizes), np.nan)
        logs[near] = log_all[near] + special.log_expit(-log_odds).sum(axis=(1, 2)) + np.log(ratio)
        return logs

    def _transform(self, sizes: np.ndarray) -> None:
        if not len(sizes):
            return
        for batch in _batches(sizes, self._counts):
            law = Subsets(self._log_weights, self._counts, batch)
            variance = (law.inside * law.outside) @ self._counts
            by_size = zip(law.log_normaliser, law.log_y, variance, law._roots, law._terms, strict=True)
            self._known.update(zip(batch.tolist(), by_size, strict=True))


def _batches(sizes: np.ndarray, counts: np.ndarray) -> list[np.ndarray]:
    """Some sizes in parts, whose `Subsets` take little memory."""
    return np.array_split(sizes, min(len(sizes), 1 + len(sizes) * len(counts) // _AT_ONCE))


def _log_scale(log_weights: np.ndarray, counts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """For each size k, a log y at which Σ p is near k. Newton's steps, kept inside a bracket."""
    even = special.logit(sizes / counts.sum())
    low = even - log_weights.max()
    high = even - log_weights.min()
    log_y = even - (log_weights * counts).sum() / counts.sum()
    for _ in range(_MOST_STEPS):
        chances = special.expit(log_y[:, None] + log_weights)
        excess = chances @ counts - sizes
        settled = np.abs(excess) < 1e-3
        if settled.all():
            break
        low = np.where(excess < 0, log_y, low)
        high = np.where(excess > 0, log_y, high)
        newton = log_y - excess / np.maximum((chances * (1 - chances)) @ counts, 1e-9)
        proposed = np.where((low < newton) & (newton < high), newton, (low + high) / 2)
        log_y = np.where(settled, log_y, proposed)
    return log_y


def _roots(variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The angles of the roots for sizes with these variances, and the share of each in the mean.

    M is odd, so that no factor 1 - p + p z is 0. Each root but the first stands for its conjugate too.
    """
    order = np.maximum(2 * np.ceil(4 * np.sqrt(variance)) + 7, 2 * ROOTS - 1)[:, None]
    steps = np.arange(ROOTS)
    return 2 * np.pi * steps / order, np.where(steps == 0, 1, 2) / order
