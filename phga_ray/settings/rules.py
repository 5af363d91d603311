"""Checks on single settings, with the messages that users see."""

import math
from collections.abc import Collection

from phga_ray.errors import InputError

# Kernels take 64-bit integers.
LARGEST = 2**63 - 1


def between(key: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{key} must be between {low:g} and {high:g}, not {value}")


def at_least(key: str, value: float, low: float) -> None:
    if not value >= low:
        raise InputError(f"{key} must be at least {low:g}, not {value}")
    between(key, value, low, LARGEST)


def positive(key: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{key} must be a finite number above 0, not {value:g}")


def one_of(key: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{key} must be one of {', '.join(choices)}, not {value!r}")
