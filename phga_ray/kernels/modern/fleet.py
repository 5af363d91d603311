"""The vehicle types as the kernels see them, and all else that the plain problem lacks."""

from typing import Any, NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, read_only
from phga_ray.kernels.modern.rich import RichData
from phga_ray.model.fleet import FREE, LIMITS

# Each vehicle type has so many nodes after the customers: its start, its end, and its reloads.
# Under the rich rules it has one for each further depot to reload at.
TERMINALS = 3

VEHICLE = np.dtype(
    [
        ("count", "i8"),
        ("pace", "f8"),  # Its travel times are the roads' times its pace.
        ("size", "f8"),  # The share of all loads that it can carry.
        ("capacity", "f8"),  # In the first load unit.
        ("running_cost", "f8"),  # Of a unit of distance, with its time and its usual tolls.
        *((name, "f8") for name in (*FREE, *(limit.name for limit in LIMITS))),  # By unit of time.
        *((name, "f8") for name in ("latest_start", "break_after", "rest", "driven")),
        *(("first_break", "u4"), ("breaks", "u4")),
        *(("profile", "u4"), ("roads", "i4")),  # The roads are negative for the instance's own.
        ("is_timed", "?"),  # Whether the time from departure to return matters,
        ("is_limited", "?"),  # whether that or any limit does,
        ("is_special", "?"),  # and whether a way takes more than its length and time to price.
    ],
    align=True,
)
WINDOW = np.dtype([("ready", "f8"), ("due", "f8")])
WINDOWS = [("first_window", "u4"), ("windows", "u4")]
STOP = np.dtype(
    [
        *WINDOWS,
        *(("gap_opens", "f8"), ("gap_closes", "f8")),  # From its first window to its last.
        ("partner", "u4"),  # In a shipment,
        ("is_second", "?"),  # of which this is the delivery.
        ("is_anchor", "?"),
        ("is_shared", "?"),  # Whether its address may spare a set-up.
        ("address", "u4"),
        ("usual", "u4"),  # Any other vehicle type than this one
        ("change_cost", "f8"),  # costs so much more.
        ("release", "f8"),
    ],
    align=True,
)
# What comes from the trip's depot, what goes back there, and what a shipment adds on board.
CARGO = np.dtype([("demand", "f8"), ("pickup", "f8"), ("shipped", "f8")])
TASK = np.dtype([("stay", "f8"), ("setup", "f8")])  # The stay includes the set-up.
BREAK = np.dtype(
    [
        *WINDOWS,
        *(("length", "f8"), ("opens", "f8"), ("closes", "f8")),
        ("excuse_before", "f8"),  # A route that leaves after this needs none up to this one,
        ("excuse_after", "f8"),  # and one that ends by this needs none from this one on.
    ]
)
DISTANCES, DURATIONS, TOLLS = range(3)


class Rules(NamedTuple):
    """Which of the dearer rules the instance has, so that the others take no time."""

    cargo: bool = False  # One sum no longer says whether a route's loads fit,
    uneven_loads: bool = False  # nor does one for each load unit.
    pickups: bool = False
    several_windows: bool = False
    releases: bool = False
    reloads: bool = False
    shipments: bool = False
    spared_setups: bool = False
    max_loads: bool = False  # During breaks.


class FleetData(NamedTuple):
    vehicles: Array
    tolerant: Array  # The same, with the limits that single precision needs.
    capacities: Array  # For each type and load unit.
    unit_weights: Array  # Turn each unit into the first, by what is typical of a stop.
    windows: Array
    breaks: Array
    max_loads: Array  # For each break and load unit.
    roads: Array  # For each profile that has its own: three matrices.
    rules: Rules
    # These have a row for each node.
    stops: Array
    cargo: Array  # With a column for each load unit,
    tasks: Array  # for each profile,
    is_allowed: Array  # and for each vehicle type.
    rich: RichData | Any  # None without those rules. The variant for them never asks.

    @property
    def terminals(self) -> int:
        return self.rich.terminals if self.rich else TERMINALS

    def restricted(self, nodes: Array, numbers: Array) -> "FleetData":
        """To these nodes. `numbers` has each node's new one."""
        stops = self.stops.take(nodes)
        stops["partner"] = numbers.take(stops["partner"])
        return self._replace(
            stops=read_only(stops),
            cargo=read_only(self.cargo.take(nodes, 0)),
            tasks=read_only(self.tasks.take(nodes, 0)),
            is_allowed=read_only(self.is_allowed.take(nodes, 0)),
            rich=self.rich and self.rich.restricted(nodes, numbers),
        )
