"""One route, as the page shows it."""

from functools import lru_cache
from typing import NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.schedule import Schedule, Visit

# Each next hue is as far as can be from all before it.
GOLDEN_ANGLE = 137.508


def colour_of(instance: Instance, name: str) -> str:
    """A vehicle keeps it from plan to plan. Red is kept for broken rules."""
    number = _numbers(instance).get(name, 0)
    hue = 20 + (93 + GOLDEN_ANGLE * number) % 360 * 300 / 360
    return f"hsl({hue:.0f} 70% {(33, 46, 42)[number % 3]}%)"


@lru_cache(1)
def _numbers(instance: Instance) -> dict[str, int]:
    return {name: number for number, name in enumerate(instance.roster, 1)}


class Vehicle(NamedTuple):
    number: int
    name: str
    title: str
    schedule: Schedule

    @property
    def visits(self) -> list[Visit]:
        return self.schedule.visits

    @property
    def stops(self) -> list[Visit]:
        return self.schedule.stops

    @property
    def calls(self) -> list[Visit]:
        return self.schedule.calls

    @property
    def nodes(self) -> list[int]:
        return [visit.node for visit in self.visits]

    @property
    def distance(self) -> float:
        return float(self.schedule.usage.distance)
