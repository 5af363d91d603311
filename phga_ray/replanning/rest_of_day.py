"""The rest of a day, as an instance of its own.

A vehicle that has left gets an anchor: a stop where the vehicle is, which it makes at the moment
when it really left its depot, and which lasts until it is free. So its shift and its hourly cost
still count from then, and no other stop can come before. Goods on board are tied to it. Other
deliveries are released now, so that they can only go on a trip that has yet to leave.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from phga_ray.model.fleet import VehicleType
from phga_ray.model.instance import Instance
from phga_ray.model.profiles import MATRICES, Profile
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats, Travel
from phga_ray.replanning.past import Day, Past
from phga_ray.replanning.vehicles import at_home, skill_for, under_way

ARRAYS = ("ready", "due", "service", "setup", "release", "priority", "prize", "loads", "pickups")
LISTS = ("ids", "windows", "skills", "vehicle", "usual_vehicle")

Columns = dict[str, Any]


class RestOfDay:
    """Its nodes are the depots, the stops that remain, the anchors, and then any loadings."""

    def __init__(self, whole: Instance, day: Day, going_on: Mapping[str, Past]) -> None:
        self._whole, self._day, self._pasts = whole, day, going_on
        spare = (whole.vehicles or len(whole.roster)) - len(day.pasts) + len(going_on)
        waiting = list(at_home(whole, day)) * (spare > len(going_on))
        stops = list(self._remaining()) if going_on or waiting else []
        self.nodes = [*range(whole.depots), *stops]  # In the whole instance.
        self.numbers = {node: number for number, node in enumerate(self.nodes)}
        self.anchors = {name: n for n, name in enumerate(going_on, len(self.nodes))}
        # A loading picks up again what is on board, so that it takes room up to a reload too.
        # Only pickups could want that room.
        reloading = [n for n in going_on if whole.roster[n].reload is not None]
        kept = [n for name in reloading for n in going_on[name].on_board if n in self.numbers]
        kept = [n for n in kept if not whole.pickups[n].any()]  # No shipment has returns.
        first = len(self.nodes) + len(going_on)
        self._loadings = dict(enumerate(kept * whole.pickups.any().item(), first))
        self._owners = [*going_on, *(day.carriers[node] for node in self._loadings.values())]
        self._places = [*self.nodes, *(going_on[name].nodes[-1] for name in self._owners)]

        on_the_road = [
            under_way(whole, name, past, len(self.beginning(name)))
            for name, past in going_on.items()
        ]
        order = {name: place for place, name in enumerate(whole.roster)}
        fleet = sorted([*on_the_road, *waiting], key=lambda kind: order[str(kind.id)])
        self.instance = self._instance(fleet or [VehicleType()], max(spare, len(going_on), 1))

    def beginning(self, name: str) -> list[int]:
        """The nodes that stand for a vehicle's past."""
        return [n for n, owner in enumerate(self._owners, len(self.nodes)) if owner == name]

    def _remaining(self) -> Iterator[int]:
        """Deliveries of a vehicle that is out leave again from the depot, but shipments cannot."""
        whole, day = self._whole, self._day
        for node in (node for node in whole.stops if node not in day.servers):
            carrier, partner = day.carriers.get(node), int(whole.partners[node])
            is_replaced = carrier in day.unavailable and not partner
            pair = [node, *[partner] * (partner > 0 and partner not in day.servers)]
            is_open = whole.due[pair].min() >= day.now
            if is_open and (carrier is None or carrier in self._pasts or is_replaced):
                yield node

    def _instance(self, fleet: list[VehicleType], most_routes: int) -> Instance:
        whole, numbers, places = self._whole, self.numbers, np.array(self._places)
        require_size(len(places) - 1, has_matrix=True)
        columns: Columns = {key: getattr(whole, key)[places] for key in ARRAYS}
        columns |= {key: [getattr(whole, key)[node] for node in self._places] for key in LISTS}
        self._restrict_stops(columns)
        self._add_anchors(columns)
        for key, table in (("demand", columns.pop("loads")), ("pickup", columns.pop("pickups"))):
            columns[key] = dict(zip(whole.units, table.T, strict=True))
        ways = (
            np.array(each(places[:, None], places)) for each in (whole.distance, whole.duration)
        )
        common = self._with_anchors(Profile(*ways))
        profiles = {name: each.subset(self._places) for name, each in whole.profiles.items()}
        return Instance(
            **columns,
            coordinates=None if whole.coordinates is None else whole.coordinates[places],
            address=whole.addresses[places],
            distances=common.distances,
            durations=common.durations,
            profiles={name: self._with_anchors(each) for name, each in profiles.items()},
            shipments=[
                *((numbers[p], numbers[d]) for p, d in whole.shipments if p in numbers),
                *((loading, numbers[node]) for loading, node in self._loadings.items()),
            ],
            depots=whole.depots,
            fleet=fleet,
            vehicles=most_routes,
            change_cost=whole.change_cost,
            name=whole.name,
            travel=Travel(is_geographic=whole.travel.is_geographic),
            metadata=replace(whole.metadata, initial={}, is_renumbered=True),
        )

    def _restrict_stops(self, own: Columns) -> None:
        whole, now = self._whole, self._day.now
        trips = {node: name for name, past in self._pasts.items() for node in past.trip}
        above_all = own["priority"].sum() + 1
        for number, node in enumerate(self.nodes[whole.depots :], whole.depots):
            windows = (each for each in whole.windows_of(node) if each[1] >= now)
            own["windows"][number] = [(max(opens, now), closes) for opens, closes in windows]
            if tie := whole.vehicle[node]:
                own["skills"][number] |= {skill_for(tie)}
            carrier, partner = self._day.carriers.get(node), whole.partners[node]
            if carrier in self._pasts and partner:  # Or its goods would stay on the vehicle.
                own["priority"][number] += above_all
                own["prize"][number] = 0
            if node in trips and whole.release[node] > self._pasts[trips[node]].departure:
                carrier = trips[node]  # Another may have left too early for it.
            own["vehicle"][number] = carrier if carrier in self._pasts else None
            if carrier in self._pasts:
                own["release"][number] = -math.inf
            elif whole.loads[node].any() and not partner:
                own["release"][number] = max(whole.release[node], now)

    def _add_anchors(self, own: Columns) -> None:
        """An anchor outranks all else, so that the search never leaves one out."""
        first, depots = len(self.nodes), slice(self._whole.depots)
        for key in ("service", "setup", "prize", "priority", "loads", "pickups"):
            own[key][first:] = 0
        own["release"][first:], above_all = -math.inf, own["priority"].sum() + 1
        for number, name in enumerate(self._owners, first):
            past = self._pasts[name]
            own["ids"][number] = f"{name} at {own['ids'][number]} ({number})"
            own["windows"][number], own["skills"][number] = (past.free_at,) * 2, None
            own["vehicle"][number], own["usual_vehicle"][number] = name, None
            if number == self.anchors[name]:
                own["windows"][number] = (past.departure,) * 2
                own["service"][number] = past.free_at - past.departure
                own["priority"][number], own["pickups"][number] = above_all, self._returns(past)
            # It may have left before its depot opened.
            own["ready"][depots] = np.minimum(own["ready"][depots], past.departure)

    def _returns(self, past: Past) -> Floats:
        """That it has collected since it was last at a depot."""
        whole = self._whole
        left = max(place for place, node in enumerate(past.nodes) if node < whole.depots)
        singles = [node for node in past.nodes[left:] if not whole.partners[node]]
        return np.asarray(whole.pickups[singles].sum(axis=0))

    def _with_anchors(self, profile: Profile) -> Profile:
        """An anchor is no way from a depot. At one, a vehicle goes on only after its reload."""
        whole, first = self._whole, len(self.nodes)
        for matrix in (getattr(profile, key) for key in MATRICES):
            if matrix is not None:
                matrix[: whole.depots, first : first + len(self.anchors)] = 0
        for column in (each for each in (profile.service, profile.setup) if each is not None):
            column[first:] = 0
        for name, past in self._pasts.items():
            vehicle = whole.roster[name]
            if profile.service is not None:
                profile.service[self.anchors[name]] = past.free_at - past.departure
            if past.is_at_depot and profile.durations is not None:
                onward = (
                    np.array(self.beginning(name))[:, None],
                    np.delete(range(first), vehicle.start),
                )
                profile.durations[onward] += (vehicle.reload or 0) * vehicle.speed_factor
        return profile
