"""One route, as the page shows it."""

from typing import NamedTuple

from phga_ray.model.schedule import Schedule, Visit

# Each next hue is as far as can be from all before it.
GOLDEN_ANGLE = 137.508


class Vehicle(NamedTuple):
    number: int
    name: str
    title: str
    schedule: Schedule

    @property
    def colour(self) -> str:
        return (
            f"hsl({(75 + GOLDEN_ANGLE * self.number) % 360:.0f} 68% {(44, 32)[self.number % 2]}%)"
        )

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
