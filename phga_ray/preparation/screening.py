"""Before the search: who cannot be served at all, and who only by way of other customers."""

from functools import cache
from typing import NamedTuple

import numpy as np

from phga_ray.model.features import beyond_the_paper
from phga_ray.model.instance import Instance
from phga_ray.model.outliers import doubts
from phga_ray.model.solution import Ranking, Routes
from phga_ray.preparation.earlier import as_trips, mended
from phga_ray.preparation.enumeration import MOST_ENUMERATED, MOST_ENUMERATED_IN_A_DAY, best_plan
from phga_ray.preparation.fleet import Fleet
from phga_ray.preparation.reasons import NO_WAY, NO_WAY_LEFT, impossibility
from phga_ray.preparation.trips import Trip
from phga_ray.preparation.ways import best_cases, find_route


class Screening(NamedTuple):
    left_out: dict[int, str]  # The reason for each.
    trips: list[Trip]  # Valid ones: any earlier ones, and for those who cannot be served alone.


def screen(instance: Instance, ranking: Ranking, earlier: Routes | None = None) -> Screening:
    fleet = Fleet(instance)
    needy = [node for node in instance.stops if not any(fleet.serves_alone(node))]
    if instance.is_backhaul[instance.depots :].all():
        needy = list(instance.stops)
    cases = cache(lambda vehicle: best_cases(fleet[vehicle]))
    proofs = {node: text for node in needy if (text := impossibility(fleet, node, cases))}
    for node, text in list(proofs.items()):
        if partner := int(instance.partners[node]):
            proofs.setdefault(partner, f"{instance.label(node)} of its shipment fails: {text}")
    if proofs and instance.travel.is_geographic and instance.coordinates is not None:
        far = doubts(instance.coordinates)
        proofs |= {node: f"{proofs[node]}. It {far[node]}" for node in proofs.keys() & far}
    trips = mended(fleet, as_trips(fleet, earlier or []))
    if not (needy := [node for node in needy if node not in proofs]):
        return Screening(proofs, trips)

    others = [node for node in instance.stops if node not in proofs]
    if fleet.has_day_rules:  # The search may yet find their places.
        is_few = len(others) <= MOST_ENUMERATED_IN_A_DAY
        return Screening(proofs, best_plan(fleet, others, ranking) if is_few else trips)
    unserved, found = _with_routes_for(fleet, needy, trips)
    if trips and unserved:
        # The earlier routes may hold just those by way of whom another can be served.
        fewer, afresh = _with_routes_for(fleet, needy, [])
        if len(fewer) < len(unserved):
            unserved, found = _with_routes_for(fleet, needy, mended(fleet, afresh + trips))
    reasons, is_rich = dict.fromkeys(unserved, NO_WAY), bool(beyond_the_paper(instance))
    if (unserved or is_rich) and len(others) <= MOST_ENUMERATED:
        found = best_plan(fleet, others, ranking)
        unserved = sorted(set(needy).difference(*(trip.stops for trip in found)))
        reasons = dict.fromkeys(unserved, NO_WAY_LEFT)
    # The plain operators give anyone whom they cannot place a route of their own.
    return Screening(proofs if is_rich else proofs | reasons, found)


def _with_routes_for(
    fleet: Fleet, needy: list[int], earlier: list[Trip]
) -> tuple[list[int], list[Trip]]:
    """Also gives those for whom none was found."""
    trips, free = list(earlier), np.ones(fleet.instance.size, np.bool_)
    free[[node for trip in trips for node in trip.stops]] = False
    for node in needy:
        if free[node] and not fleet.instance.prize[node]:
            find_route(fleet, node, trips, free)
    return [node for node in needy if free[node]], trips
