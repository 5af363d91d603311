"""What the kernels know of the rich rules: lateness, rides, traffic, and relations."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, read_only
from phga_ray.kernels.modern.own_functions import OwnData

# These name another node. They are 0 if that is not in this part, and negative if there is none.
LINKS = ("after", "mate", "next")

RICH_STOP = np.dtype(
    [
        *((name, "f8") for name in ("grace", "late_price", "ride")),
        ("after", "i4"),
        ("mate", "i4"),  # The next in the ring of those that are together.
        ("next", "i4"),  # The next in the ring of its group,
        ("group", "u4"),  # which are all that can be served only by one vehicle.
        *(("enter", "u4"), ("leave", "u4")),  # Those that come after it have an `enter` between.
        *(("stage", "u4"), ("apart", "u4")),
        ("order", "u4"),  # Of which it is a part. Parts that follow one another are one visit.
        ("is_related", "?"),
    ],
    align=True,
)


class RichRules(NamedTuple):
    lateness: bool
    rides: bool
    traffic: bool
    relations: bool
    groups: bool
    parts: bool


class RichData(NamedTuple):
    rules: RichRules
    stops: Array  # For each node.
    terminals: int
    # For each period of the traffic: when it ends, and its pace or else its layer of `durations`.
    changes: Array
    paces: Array
    layers: Array
    durations: Array  # From each place to each, in each layer.
    usual_pace: float  # What most ways are no slower than.
    origin: float  # Of all times.
    own: OwnData

    def restricted(self, nodes: Array, numbers: Array) -> "RichData":
        stops = self.stops.take(nodes)
        for link in LINKS:
            stops[link] = np.where(stops[link] < 0, stops[link], numbers.take(stops[link]))
        own = self.own._replace(stops=read_only(self.own.stops.take(nodes, 0)))
        return self._replace(stops=read_only(stops), own=own)
