"""Before the search: who cannot be served at all, and who only by way of other customers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phga_ray.model.checker import route_faults
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.solution import Routes
from phga_ray.model.travel import Floats
from phga_ray.preparation.earlier import mended
from phga_ray.preparation.enumeration import MOST_ENUMERATED, best_plan

Mask = NDArray[np.bool_]

NO_WAY = "it can be served only by way of other customers, and no such route was found"
NO_WAY_LEFT = (
    "it can be served only by way of other customers, and not in a plan that serves the most"
)

# So many customers are tried as the only other stop of a route.
MOST_PARTNERS = 8


class Screening(NamedTuple):
    left_out: dict[int, str]  # The reason for each.
    skeleton: Routes  # Valid routes: any earlier ones, and for those who cannot be served alone.


class Paths(NamedTuple):
    arrival: Floats
    previous: NDArray[np.intp]

    def between(self, origin: int, destination: int) -> list[int]:
        """The customers on the way, without either end."""
        nodes = [destination]
        while (node := int(self.previous[nodes[-1]])) != origin:
            nodes.append(node)
        return nodes[:0:-1]


def screen(instance: Instance, earlier: Routes | None = None) -> Screening:
    screening = _screen(instance, mended(instance, earlier or []))
    if earlier and screening.left_out:
        # The earlier routes may hold just those by way of whom another can be served.
        afresh = _screen(instance, [])
        if len(afresh.left_out) < len(screening.left_out):
            return _screen(instance, mended(instance, afresh.skeleton + earlier))
    return screening


def _screen(instance: Instance, skeleton: Routes) -> Screening:
    nodes = np.arange(instance.size)
    arrival = instance.ready[0] + instance.duration(0, nodes)
    back = _departure(instance, nodes, arrival) + instance.duration(nodes, 0)
    too_heavy = instance.demand > instance.capacity + SLACK
    too_late = (arrival > instance.due + SLACK) | (back > instance.due[0] + SLACK) | np.isinf(back)
    trips = instance.duration(0, nodes) + instance.service + instance.duration(nodes, 0)
    needy = np.flatnonzero(too_heavy | too_late | (trips > instance.max_shift + SLACK)).tolist()

    # Among straight lines, no way through other customers is quicker than the direct one.
    has_shortcuts = bool(needy) and not instance.is_euclidean
    usable = ~too_heavy & (nodes > 0)
    if has_shortcuts:
        arrival = _quickest(instance, 0, instance.ready[0], usable).arrival
        timeless = instance.replace(ready=0, due=np.inf)
        outward = _quickest(timeless, 0, 0, usable).arrival
    screening, free = Screening({}, skeleton), usable.copy()
    free[[customer for route in skeleton for customer in route]] = False
    for customer in needy:
        if has_shortcuts and usable[customer]:
            back[customer] = _way_back(instance, customer, arrival[customer], usable).arrival[0]
            trips[customer] = _way_back(timeless, customer, outward[customer], usable).arrival[0]
        if reason := _proof(instance, customer, arrival[customer], back[customer], trips[customer]):
            screening.left_out[customer] = reason
        elif free[customer] and not _find_route(instance, customer, screening.skeleton, free):
            screening.left_out[customer] = NO_WAY
    for customer in np.flatnonzero(usable & ~free).tolist():
        screening.left_out.pop(customer, None)
    proofs = {customer: text for customer, text in screening.left_out.items() if text != NO_WAY}
    others = [customer for customer in range(1, instance.size) if customer not in proofs]
    if proofs == screening.left_out or len(others) > MOST_ENUMERATED:
        return screening
    plan = best_plan(instance, others)
    return Screening(dict.fromkeys(set(needy).difference(*plan), NO_WAY_LEFT) | proofs, plan)


def _proof(instance: Instance, customer: int, arrival: float, back: float, trip: float) -> str:
    demand, due, closing = instance.demand[customer], instance.due[customer], instance.due[0]
    if demand > instance.capacity + SLACK:
        return f"its demand of {demand:.10g} is over the capacity of {instance.capacity:.10g}"
    if np.isinf(arrival):
        return "no road leads there from the depot, nor from a stop that can be served"
    if arrival > due + SLACK:
        times = instance.metadata.notation.contrast(arrival, due)
        return "the earliest arrival is at {}, but it closes at {}".format(*times)
    if np.isinf(back):
        return "no road leads back to the depot, nor to a stop that can be served after it"
    if back > closing + SLACK:
        end = "end of its service" if instance.open_routes else "return"
        times = instance.metadata.notation.contrast(back, closing)
        return "the earliest {} is at {}, but the depot closes at {}".format(end, *times)
    if trip > instance.max_shift + SLACK:
        spans = instance.metadata.notation.contrast_spans(trip, instance.max_shift)
        return "a shift for it takes at least {}, but max_shift is {}".format(*spans)
    return ""


def _departure(
    instance: Instance, nodes: int | NDArray[np.intp], arrival: float | Floats
) -> Floats:
    return np.asarray(np.maximum(arrival, instance.ready[nodes]) + instance.service[nodes])


def _quickest(instance: Instance, origin: int, departure: float, usable: Mask) -> Paths:
    """Dijkstra's algorithm, serving each `usable` customer on the way within their window."""
    nodes = np.arange(instance.size)
    paths = Paths(departure + instance.duration(origin, nodes), np.full(instance.size, origin))
    unvisited = usable & (nodes != origin)
    deadlines = np.minimum(instance.due + SLACK, np.finfo(float).max)
    while (reached := np.flatnonzero(unvisited & (paths.arrival <= deadlines))).size:
        departures = _departure(instance, reached, paths.arrival[reached])
        node = reached[departures.argmin()]
        unvisited[node] = False
        onward = departures.min() + instance.duration(node, nodes)
        sooner = (onward < paths.arrival) & (unvisited | (nodes == 0))
        paths.arrival[sooner], paths.previous[sooner] = onward[sooner], node
    return paths


def _way_back(instance: Instance, customer: int, arrival: float, usable: Mask) -> Paths:
    return _quickest(instance, customer, float(_departure(instance, customer, arrival)), usable)


def _nearest(instance: Instance, customer: int, free: Mask) -> list[int]:
    others = np.flatnonzero(free & (np.arange(instance.size) != customer))
    ways = np.minimum(instance.duration(others, customer), instance.duration(customer, others))
    return [int(other) for other in others[ways.argsort(kind="stable")[:MOST_PARTNERS]]]


def _find_route(instance: Instance, customer: int, skeleton: Routes, free: Mask) -> bool:
    """Add the customer to a route of the skeleton, or start one along the quickest ways."""
    trials = [
        (index, [*route[:position], customer, *route[position:]])
        for index, route in enumerate(skeleton)
        for position in range(len(route) + 1)
    ]
    helpers = free & (instance.demand + instance.demand[customer] <= instance.capacity + SLACK)
    helpers[customer] = True
    outward = _quickest(instance, 0, instance.ready[0], helpers)
    before = outward.between(0, customer)
    helpers[before] = False
    after = _way_back(instance, customer, outward.arrival[customer], helpers).between(customer, 0)
    trials.append((len(skeleton), [*before, customer, *after]))
    # The quickest ways may have too many stops, or a long wait.
    for partner in _nearest(instance, customer, free):
        trials += [(len(skeleton), pair) for pair in ([partner, customer], [customer, partner])]
    for index, route in trials:
        if not any(route_faults(instance, route, SLACK)):
            skeleton[index : index + 1] = [route]
            free[route] = False
            return True
    return False
