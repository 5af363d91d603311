"""Where a day stands: what each vehicle has done or begun, and what it has on board."""

from collections.abc import Mapping, Set
from typing import NamedTuple

from phga_ray.model.fleet import Break
from phga_ray.model.timing import Rest


class Stay(NamedTuple):
    node: int
    arrival: float
    start: float
    departure: float


class Past(NamedTuple):
    stays: list[Stay]  # From its start, to where it is or is going.
    rests: list[Rest]
    free_at: float  # When it can go on from there.
    on_board: list[int]  # The stops whose goods it has.
    trip: list[int]  # The stops that remain of the trip that it is on.
    is_at_depot: bool  # The last stay is a reload or its end.
    breaks: tuple[Break, ...]  # That it has yet to take.

    @property
    def nodes(self) -> list[int]:
        return [stay.node for stay in self.stays]

    @property
    def departure(self) -> float:
        return self.stays[0].departure


class Day:
    def __init__(self, now: float, pasts: Mapping[str, Past], unavailable: Set[str]) -> None:
        """`pasts` has the vehicles that have left."""
        self.now, self.pasts, self.unavailable = now, pasts, unavailable
        self.servers = {node: name for name, past in pasts.items() for node in past.nodes}
        self.carriers = {node: name for name, past in pasts.items() for node in past.on_board}
