"""Shares out time among some choices, by what each has lately gained in a second."""

import math
from collections.abc import Hashable, Sequence
from typing import Generic, TypeVar

import numpy as np

Choice = TypeVar("Choice", bound=Hashable)


class Payoffs(Generic[Choice]):
    def __init__(self, choices: Sequence[Choice], memory: float, exploration: float) -> None:
        """Gains fade over `memory` seconds of work. The share `exploration` is divided evenly."""
        self._choices, self._memory, self._exploration = choices, memory, exploration
        self._gains, self._seconds = np.zeros((2, len(choices)))

    def choose(self) -> Choice:
        """The one that is furthest below its share."""
        rates = self._gains / np.maximum(self._seconds, np.finfo(float).eps)
        shares = self._exploration / len(rates) + (1 - self._exploration) * rates / (
            rates.sum() or 1
        )
        return self._choices[int(np.argmin(self._seconds / shares))]

    def spend(self, choice: Choice, seconds: float) -> None:
        fading = math.exp(-seconds / max(self._memory, seconds))
        self._gains *= fading
        self._seconds *= fading
        self._seconds[self._choices.index(choice)] += seconds

    def earn(self, choice: Choice, gain: float) -> None:
        self._gains[self._choices.index(choice)] += gain
