"""Turns a user's seed into independent, addressable random streams."""

from __future__ import annotations

import random
from typing import Any

import numpy as np

from netmaxent.errors import InputError


def root(seed: Any) -> int:
    """128 bits taken from a seed. A generator passed as the seed advances; global state is never used."""
    if isinstance(seed, random.Random):
        return seed.getrandbits(128)
    if not isinstance(seed, np.random.RandomState):
        try:
            seed = np.random.default_rng(seed)
        except (TypeError, ValueError) as error:
            raise InputError(
                "seed must be None, a non-negative int, a NumPy Generator, SeedSequence or RandomState, "
                f"or a random.Random, not {seed!r}"
            ) from error
    return int.from_bytes(seed.bytes(16), "little")


def state(root: int, *path: int) -> np.ndarray:
    """The state of the kernels' generator for the stream at ``path``, such as a draw's index."""
    return np.random.SeedSequence(root, spawn_key=path).generate_state(4, np.uint64)
