"""The course of one annealing: its heat, and the overload that it allows, by its progress."""

from typing import NamedTuple

from phga_ray.kernels.modern.plan.penalties import Relaxation
from phga_ray.settings.modern import AnnealingSettings, RelaxationSettings


class Schedule(NamedTuple):
    """It ends after its steps, or at its deadline if that comes first."""

    hottest: float  # Both as a share of the best plan's mean arc.
    coldest: float
    penalty: float  # The weight of a violation, at first.
    steps: float
    deadline: float
    descent_share: float = 0.0  # Of its progress, at the end, in which it gets colder still.

    def no_hotter_than(self, heat: float) -> "Schedule":
        return self._replace(hottest=max(min(self.hottest, heat), self.coldest))

    def heat(self, progress: float, settings: AnnealingSettings) -> float:
        cooling = 1 - self.descent_share
        if progress > cooling:
            return float(self.coldest / settings.descent ** ((progress - cooling) / (1 - cooling)))
        ratio = self.coldest / self.hottest
        return float(self.hottest * ratio ** (progress / cooling) ** settings.shape)


def relaxation_at(heat: float, steps: float, settings: RelaxationSettings) -> Relaxation:
    """In an annealing of so many steps per customer."""
    if heat <= settings.coldest:
        return Relaxation()
    overload = settings.overload * (
        min(heat, 1) ** settings.decline - settings.coldest**settings.decline
    )
    return Relaxation(overload, settings.common_rate / steps, settings.own_rate / steps)
