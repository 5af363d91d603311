"""The course of one annealing: its heat, and the overload that it allows, by its progress."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.modern.plan.penalties import Relaxation

# Below 1, it cools faster while it is hot.
SHAPE = 0.75

# Long routes with windows take their shape between these heats, and cool so much slower there.
SETTING, SLOWNESS = (1.2, 0.3), 5

# At the end of a long annealing, in this share of it, it gets so many times colder still.
DESCENT_SHARE, DESCENT = 0.03, 5

# Below a heat of 1 the allowed overload falls with this power of the heat, and here it ends.
DECLINE, COLDEST_RELAXED = 1.5, 0.1

# By how much the log of all weights of overload can fall in an annealing, and one route's more.
COMMON_FALL, OWN_FALL = 30, 6


class Schedule(NamedTuple):
    """It ends after its steps, or at its deadline if that comes first."""

    hottest: float  # Both as a share of the best plan's mean arc.
    coldest: float
    penalty: float  # The weight of a violation, at first.
    steps: float
    deadline: float
    descent_share: float = 0.0
    dwells: bool = False

    def no_hotter_than(self, heat: float) -> "Schedule":
        return self._replace(hottest=max(min(self.hottest, heat), self.coldest))

    def heat(self, progress: float) -> float:
        cooling = 1 - self.descent_share
        if progress > cooling:
            return float(self.coldest / DESCENT ** ((progress - cooling) / (1 - cooling)))
        if self.dwells:
            return self._dwelling(progress / cooling)
        return float(self.hottest * (self.coldest / self.hottest) ** (progress / cooling) ** SHAPE)

    def _dwelling(self, progress: float) -> float:
        heats = np.log(np.clip([self.hottest, *SETTING, self.coldest], self.coldest, self.hottest))
        times = np.append(0, np.cumsum(-np.diff(heats) * (1, SLOWNESS, 1)))
        return float(np.exp(np.interp(progress * times[-1], times, heats)))


def relaxation_at(heat: float, steps: float, most_overload: float) -> Relaxation:
    """In an annealing of so many steps per customer."""
    if heat <= COLDEST_RELAXED:
        return Relaxation()
    overload = most_overload * (min(heat, 1) ** DECLINE - COLDEST_RELAXED**DECLINE)
    return Relaxation(overload, COMMON_FALL / steps, OWN_FALL / steps)
