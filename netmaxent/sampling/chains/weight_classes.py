"""Classes of similar weights, and the dealing of each class's weights."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from netmaxent.ensemble.groups import group
from netmaxent.network.frame import frame_of
from netmaxent.network.network import Network, weights_of
from netmaxent.sampling.chains.activity import activity_and_strata, ends_by_side, strata_for

#: The ratios to choose from: 1, 1.000000001, 1.000000002, 1.000000005, and so on.
_FINE = [round(1 + step * 10.0**power, 9) for power in range(-9, -2) for step in (1, 2, 5)]
RATIOS = [1.0, *_FINE, 1.01, 1.02, 1.03, 1.05, 1.07, 1.1, 1.15, 1.2, 1.3, 1.5]
_SMALLEST_HAND = 4


def class_codes(weight: np.ndarray, ratio: float) -> np.ndarray:
    """The class of each weight: its sign, and floor(log(|w| / least |w|) / log(ratio)).

    Classes are numbered without gaps, in the order of their weights.
    """
    if ratio == 1 or not len(weight):
        return group([weight]).codes
    logs = np.log(np.abs(weight))
    steps = np.floor((logs - logs.min()) / math.log(ratio))
    return group([np.where(weight > 0, steps, -1 - steps)]).codes


def finest_ratio(weight: np.ndarray) -> float:
    """The least ratio at which the median edge has max(16, 2 m^(1/3)) of the m edges in its class."""
    wanted = max(16, 2 * len(weight) ** (1 / 3))
    values, counts = np.unique(weight, return_counts=True)

    def median_class(ratio: float) -> float:
        sizes = np.sort(np.bincount(class_codes(values, ratio), counts))
        return sizes[np.searchsorted(np.cumsum(sizes), len(weight) / 2)]

    if len(values) < 2 or median_class(1) >= wanted:
        return 1.0
    finest = RATIOS[-1]
    for ratio in reversed(RATIOS):
        if median_class(ratio) < wanted:
            break
        finest = ratio
    return finest


class WeightClasses:
    """The data's weights, cut into classes within which they have one sign and differ by at most ``ratio``.

    Attributes
    ----------
    codes : the class of each of the data's edges
    level : the mean log |weight| of each class
    is_negative : for each class
    activity, stratum : those of each node, as `activity_and_strata` finds them from the levels
    traits : the activity, unless ``signs_only``; in signed data also the same found from ranks and signs
    exact : each class holds one value
    signs_only : the weights differ in nothing but their signs

    A chain that keeps each node's number of edges in each class changes none of these.
    """

    def __init__(self, data: Network, ratio: float) -> None:
        weight = weights_of(data)
        self.codes = class_codes(weight, ratio)
        sizes = np.bincount(self.codes)
        self.level = np.bincount(self.codes, np.log(np.abs(weight))) / sizes
        self._least = np.sort(weight)[np.cumsum(sizes) - sizes]
        self.exact = bool(np.all(self._least[self.codes] == weight))
        self.is_negative = self._least < 0
        self.signs_only = bool(self.is_negative.any() and np.ptp(np.abs(weight)) == 0)

        self.activity, self.stratum = activity_and_strata(data, self.level[self.codes])
        self.traits = [] if self.signs_only else [self.activity]
        self._strata = [] if self.signs_only else [self.stratum]
        self._activity_by_sign = self.activity[None]
        if self.is_negative.any():
            self._add_signed_traits(data, sizes)
        self._deck = weight[np.argsort(self._places(ends_by_side(data), self.codes))]
        self._hand = _hands(sizes, strata_for(len(weight)))

    def _add_signed_traits(self, data: Network, sizes: np.ndarray) -> None:
        """How often a node's edges are negative, and how high their weights are, as normal scores."""
        score = special.ndtri((np.cumsum(sizes) - sizes / 2) / sizes.sum())
        height, stratum = activity_and_strata(data, score[self.codes])
        self.traits.append(height)
        self._strata.append(stratum)
        if not self.signs_only:
            self.traits.append(activity_and_strata(data, 1.0 * self.is_negative[self.codes])[0])
        is_negative = self.is_negative[self.codes]
        self._activity_by_sign = np.array(
            [self._activity_among(data, x) for x in (~is_negative, is_negative)]
        )

    def _activity_among(self, data: Network, chosen: np.ndarray) -> np.ndarray:
        part = Network(frame_of(data), data.source[chosen], data.target[chosen])
        return activity_and_strata(part, self.level[self.codes[chosen]])[0]

    def merged_strata(self, count: int) -> np.ndarray:
        """Each node's stratum, among about so many on its side. Two traits make a grid of them."""
        each = round(count ** (1 / len(self._strata)))
        merged = np.zeros_like(self.stratum)
        for stratum in self._strata:
            merged = merged * each + stratum * each // strata_for(len(self.codes))
        return merged

    def of(self, weight: np.ndarray) -> np.ndarray:
        """The classes of weights that the data has."""
        return np.searchsorted(self._least, weight, "right") - 1

    def _places(self, ends: np.ndarray, codes: np.ndarray) -> np.ndarray:
        """Numbers that sort edges by class, and within a class by their two ends' activity in its sign."""
        sign = 1 * self.is_negative[codes]
        expected = self._activity_by_sign[sign[:, None], ends].sum(axis=1)
        span = 2 * np.ptp(self._activity_by_sign) + 1 if len(ends) else 1
        return codes * span + expected

    def dealt(self, ends: np.ndarray, codes: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """The data's weights for edges of these classes.

        Even within a class, active nodes have the heavier weights. Dealt blindly, all strengths would shrink
        towards their mean, by about log(ratio) √(m / 12) standard deviations in all. So the edges of a class
        are ranked by their ends' activity and cut into *hands*. Each hand gets, in a random order, the
        weights that the same hand has in the data.
        """
        if self.exact:
            return self._least[codes]
        shuffled = random.permutation(len(codes))  # breaks ties
        ranked = shuffled[np.argsort(self._places(ends, codes)[shuffled])]
        within_hands = np.argsort(self._hand + random.random(len(codes)) / 2)
        weight = np.empty_like(self._deck)
        weight[ranked] = self._deck[within_hands]
        return weight

    def shuffled(self, weight: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Weights that the data has, each exchanged at random with others of its class."""
        codes = self.of(weight)
        result = np.empty_like(weight)
        result[np.argsort(codes)] = weight[np.argsort(codes + random.random(len(codes)) / 2)]
        return result


def _hands(class_sizes: np.ndarray, most: int) -> np.ndarray:
    """The hand of each edge, if they are listed class by class. A class has at most ``most`` hands."""
    count = np.clip(class_sizes // _SMALLEST_HAND, 1, most)
    first_hand = np.cumsum(count) - count
    first_edge = np.cumsum(class_sizes) - class_sizes
    codes = np.repeat(np.arange(len(class_sizes)), class_sizes)
    rank = np.arange(len(codes)) - first_edge[codes]
    return first_hand[codes] + rank * count[codes] // class_sizes[codes]
