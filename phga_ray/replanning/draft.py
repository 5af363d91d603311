"""A plan that is being changed by hand. Only the routes that a change touches are timed again."""

import copy
from collections.abc import Mapping, Sequence, Set
from functools import cached_property
from typing import NamedTuple

from phga_ray.errors import InputError
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan
from phga_ray.model.solution import Route
from phga_ray.replanning.judging import Judge, Judgement, of_whole_loads
from phga_ray.replanning.quotes import Quote, Quoting
from phga_ray.replanning.splitting import Parts
from phga_ray.settings.run import RunSettings

Routes = dict[str, list[int]]


class Visiting(NamedTuple):
    """A stop or a reload at its place on a route. One that is left out has only its id."""

    id: str
    vehicle: str | None = None
    place: int = 0


class Draft:
    def __init__(self, instance: Instance, plan: StoredPlan, run: RunSettings) -> None:
        self._whole, self._run, self._log = instance, run, plan.log
        self._parts = Parts(instance, plan, keeps_visits=True) if instance.split.any() else None
        if self._parts:
            instance, plan = self._parts.instance, self._parts.cut(plan)
        self._judge = Judge.of(instance, plan, None, run)
        self._day, self._instance = self._judge.day, self._judge.day.instance
        self._routes = {str(route.vehicle): list(route) for route in self._judge.routes}

    @cached_property
    def judgement(self) -> Judgement:
        judgement = self._judge.judged([Route(own, name) for name, own in self._routes.items()])
        if self._log.now is not None and not judgement.changes:  # To look at it is no new round.
            judgement.plan.log = self._log
        return of_whole_loads(self._parts, judgement) if self._parts else judgement

    def quotes(self, visit: Visiting, barred: Set[str]) -> list[Quote]:
        """The best vehicles for it, and what each would add to a plan without it."""
        nodes, routes = self._without(visit)
        return Quoting(self._judge, nodes).best(routes, barred)

    def moved(self, visit: Visiting, vehicle: str | None, place: int | None) -> "Draft":
        """To that place among the others, or else to its best one.

        Without a vehicle, it is left out. The other stop of a shipment follows it.
        """
        if vehicle is not None and vehicle not in self._instance.roster:
            raise InputError(f"there is no vehicle {vehicle}")
        is_within = vehicle is not None and vehicle == visit.vehicle and place is not None
        nodes, routes = self._without(visit, is_alone=is_within)
        if vehicle is None:
            return self._with(routes)
        if nodes[0] < self._instance.depots and not is_within:
            raise InputError("a reload can be moved only within its route, or taken off it")
        route, quoting = routes.get(vehicle, []), Quoting(self._judge, nodes)
        if place is None:
            return self._with(routes | {vehicle: quoting.for_vehicle(vehicle, route).route})
        place = min(max(place, quoting.first_place(vehicle, route)), len(route))
        return self._with(routes | {vehicle: [*route[:place], *nodes, *route[place:]]})

    def _without(self, visit: Visiting, is_alone: bool = False) -> tuple[list[int], Routes]:
        """The nodes that move with it, in their order, and the routes without them."""
        instance, routes = self._instance, dict(self._routes)
        if visit.vehicle is None:
            placed = {node for route in routes.values() for node in route}
            names = zip(instance.ids, instance.part_of, strict=True)
            nodes = [n for n, own in enumerate(names) if visit.id in own and n in instance.stops]
            nodes = [node for node in nodes if node not in placed]
        else:
            route = routes.get(visit.vehicle, [])
            nodes = route[visit.place :][:1]
            if nodes and visit.place < Quoting(self._judge, nodes).first_place(
                visit.vehicle, route
            ):
                raise InputError(f"{visit.id} is behind its vehicle, so it cannot be moved")
            routes[visit.vehicle] = route[: visit.place] + route[visit.place + 1 :]
        if not nodes or visit.id not in (instance.ids[nodes[0]], instance.part_of[nodes[0]]):
            raise InputError(f"{visit.id} is not there in this plan")
        if (partner := int(instance.partners[nodes[0]])) and not is_alone:
            if partner in self._day.servers:
                raise InputError(f"the goods for {visit.id} are on board, so it keeps its vehicle")
            nodes.insert(int(instance.sends[nodes[0]]), partner)
            routes = {name: [n for n in own if n != partner] for name, own in routes.items()}
        return nodes, routes

    def _with(self, routes: Mapping[str, Sequence[int]]) -> "Draft":
        draft = copy.copy(self)
        draft._routes = {name: self._without_empty_trips(name, own) for name, own in routes.items()}
        vars(draft).pop("judgement", None)
        # Two parts that have met are one visit from now on.
        return (
            Draft(self._whole, draft.judgement.plan.stored(), self._run) if self._parts else draft
        )

    def _without_empty_trips(self, name: str, route: Sequence[int]) -> list[int]:
        if route == self._routes.get(name):
            return list(route)
        stops, ahead = self._instance.stops, self._day.to_come(name, route)
        has_left = name in self._day.pasts
        return [
            node
            for place, node in enumerate(route)
            if node in stops
            or place not in ahead
            or ((place or has_left) and any(n in stops for n in route[place + 1 : place + 2]))
        ]
