"""Which of today's stops the stops of an earlier plan are."""

import numpy as np

from phga_ray.errors import InputError
from phga_ray.model.calls import FAILED
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan
from phga_ray.model.solution import Route
from phga_ray.model.travel import Floats, great_circle

# Positions this close are one address: in kilometres, or as a share of the instance's extent.
SAME_ADDRESS, SAME_POINT = 0.025, 1e-6


class Matching:
    def __init__(
        self, instance: Instance, plan: StoredPlan, now: float | None, change_cost: float | None
    ) -> None:
        """Within a day only ids count, since a new order at a known address is not on board."""
        by_position = change_cost is not None and now is None
        self._instance, self._positions, self.notes = instance, plan.positions, list[str]()
        depots = {name: node for node, name in enumerate(instance.ids[: instance.depots])}
        names = list({c.id: None for r in plan.routes for c in r.calls if c.id not in depots})
        by_id = {instance.ids[node]: node for node in instance.stops}
        self.nodes = {name: by_id[name] for name in names if name in by_id}  # By earlier id.
        neighbours = self._match_by_position(names) if by_position else {}
        if names and not self.nodes and now is not None:
            self.notes.append("None of the initial plan's stops is in the list any more.")
        elif names and not self.nodes:
            has_both = by_position and plan.positions and instance.coordinates is not None
            hint = (
                "" if has_both else "; change_cost= also matches the positions in a result's JSON"
            )
            raise InputError(f"none of the stops in the initial plan is in {instance.name}{hint}")

        has_reloads = any(vehicle.reload is not None for vehicle in instance.vehicle_types)
        known = self.nodes | (depots if has_reloads else {})
        self.routes: list[Route] = []
        self.vehicles: dict[int, str | None] = {}  # Each stop's earlier one.
        self.cancelled: dict[str, str | None] = {}  # The same, by the ids that are gone.
        for vehicle, every, *_ in plan.routes:
            calls = [call for call in every if call.progress != FAILED or call.done is not None]
            route = Route((known[call.id] for call in calls if call.id in known), vehicle)
            stops = [node for node in route if node >= instance.depots]
            self.routes += [route] * bool(stops)
            self.vehicles |= {node: vehicle for node in stops if node not in self.vehicles}
            gone = (call.id for call in calls if call.id not in known and call.id not in depots)
            self.cancelled |= dict.fromkeys(gone, vehicle)
        self.vehicles |= {node: self.vehicles[other] for node, other in neighbours.items()}
        if now is not None:
            self._require_same_ids()

    def _match_by_position(self, names: list[str]) -> dict[int, int]:
        """The position outranks the id, since row numbers and order numbers are used again.

        Also gives each further order at a known address the stop that is matched there.
        """
        instance = self._instance
        if instance.coordinates is None or not self._positions:
            return {}
        near = {name: self.stops_at(name) for name in names}
        nodes = {name: node for name, node in self.nodes.items() if node in near[name]}
        taken, same = set(nodes.values()), len(nodes)
        for name in (name for name in names if name not in nodes):
            if (node := next((each for each in near[name] if each not in taken), None)) is not None:
                nodes[name] = node
                taken.add(node)
        if len(nodes) > same:
            self.notes.append(f"{len(nodes) - same} stops are matched by their positions.")
        others = {node: nodes[name] for name in nodes for node in near[name] if node not in taken}
        taken |= others.keys()
        self.nodes = {n: node for n, node in self.nodes.items() if node not in taken} | nodes
        return others

    def stops_at(self, name: str) -> list[int]:
        """Today's, where an earlier one was. The nearest is first."""
        instance = self._instance
        if instance.coordinates is None or name not in self._positions:
            return []
        gaps, most = self._gaps(instance.coordinates, np.array(self._positions[name]))
        close = np.flatnonzero(gaps[instance.depots :] <= most) + instance.depots
        return list(close[np.argsort(gaps[close], kind="stable")].tolist())

    def _gaps(self, places: Floats, place: Floats) -> tuple[Floats, float]:
        if self._instance.travel.is_geographic:
            return great_circle(places, place), SAME_ADDRESS
        return np.hypot(*(places - place).T), SAME_POINT * float(np.ptp(places))

    def _require_same_ids(self) -> None:
        """Row numbers shift when a row is deleted, and then say nothing of what is on board."""
        instance = self._instance
        if (places := instance.coordinates) is None:
            return
        nodes = {name: node for name, node in self.nodes.items() if name in self._positions}
        moved = [
            n for n, node in nodes.items() if abs(places[node] - self._positions[n]).max() > 1e-6
        ]
        near = {name: self.stops_at(name) for name in moved}
        displaced = [name for name in moved if nodes[name] not in near[name]]
        for name, node in ((each, node) for each in displaced for node in near[each]):
            if (heir := instance.ids[node]) in displaced:
                raise InputError(
                    f"the stop that was {name} in the initial plan is now {heir}; "
                    "now= needs ids that stay, so give the stops a column id"
                )
