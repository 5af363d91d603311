"""Random numbers from an explicit state (SplitMix64), so that a task depends on its seed alone."""

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline

Random = Array

INCREMENT = np.uint64(0x9E3779B97F4A7C15)
FIRST_MIXER = np.uint64(0xBF58476D1CE4E5B9)
SECOND_MIXER = np.uint64(0x94D049BB133111EB)


def seeded(seed: int) -> Random:
    return np.array([seed], np.uint64)


def uniform_bits(random: Random) -> int:
    """A seed for a generator in plain Python."""
    random += INCREMENT
    return int(random[0])


@inline
def uniform(random: Random) -> float:
    """A number in [0, 1)."""
    random[0] += INCREMENT
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * FIRST_MIXER
    bits = (bits ^ (bits >> np.uint64(27))) * SECOND_MIXER
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def below(random: Random, count: int) -> int:
    return int(uniform(random) * count)


@inline
def from_range(random: Random, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + below(random, high - low + 1)


@inline
def from_interval(random: Random, low: float, high: float) -> float:
    return low + uniform(random) * (high - low)


@helper
def biased_index(length: int, rand: float, determinism: float) -> int:
    """Equation 9: INTEGER(L · rand^D), which favours the front of a sorted list."""
    return min(int(length * rand**determinism), length - 1)


@helper
def shuffle(random: Random, items: Array) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(random, last + 1)
        items[last], items[other] = items[other], items[last]
