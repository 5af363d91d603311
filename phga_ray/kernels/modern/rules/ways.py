"""Where a vehicle starts and ends, and its way from one node to the next."""

from collections.abc import Callable
from typing import Any, NamedTuple

from phga_ray.kernels.jit import helper, inline, unsigned, wide
from phga_ray.kernels.modern.fleet import DISTANCES, DURATIONS, TERMINALS, TOLLS
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.changes import change_cost
from phga_ray.kernels.modern.rules.setups import spared_setup
from phga_ray.kernels.modern.rules.usage import Sums
from phga_ray.kernels.modern.variants import enriched, fleet_only, specialised
from phga_ray.kernels.travel import distance, duration


class Terminals(NamedTuple):
    start: int
    end: int
    reload: int  # Any at its further depots follow.


class Way(NamedTuple):
    leg: float
    drive: float
    time: float  # The drive, less any set-up that it spares.
    cost: float  # With that of the stop at its head.


terminal_count: Callable[[Any], int] = enriched(
    lambda: TERMINALS, lambda problem: problem.fleet.rich.terminals
)


@fleet_only(Terminals(0, 0, 0))
def terminals(problem: ProblemData, vehicle: int) -> Terminals:
    start = wide(unsigned(problem.customers + 1 + terminal_count(problem) * vehicle))
    return Terminals(start, start + 1, start + 2)


@fleet_only(True)
def may_serve(problem: ProblemData, vehicle: int, node: int) -> bool:
    return problem.fleet.is_allowed[unsigned(node), unsigned(vehicle)]


def _reload_like(problem: ProblemData, vehicle: int, node: int) -> int:
    """Its own reload in place of any vehicle's: the same in its list, or else its first."""
    first = terminals(problem, vehicle).reload
    own = first + max((node - problem.customers - 1) % terminal_count(problem) - 2, 0)
    return own if may_serve(problem, vehicle, own) else first


reload_like = enriched(lambda problem, vehicle: terminals(problem, vehicle).reload, _reload_like)


@fleet_only(0)
def partner_of(problem: ProblemData, node: int) -> int:
    """The other stop of a shipment, or else 0."""
    return wide(problem.fleet.stops[node].partner) if problem.fleet.rules.shipments else 0


def _service(problem: ProblemData, vehicle: int, node: int) -> float:
    profile = problem.fleet.vehicles[vehicle].profile
    return problem.fleet.tasks[node, profile].stay if profile else problem.nodes[node].service


service_of = specialised(lambda problem, vehicle, node: problem.nodes[node].service, _service)


@inline
def stop_cost(problem: ProblemData, vehicle: int, node: int) -> float:
    rate = problem.fleet.vehicles[vehicle].task_cost if node <= problem.customers else 0.0
    usual = change_cost(problem.fleet.stops[node], vehicle)
    return usual + rate * service_of(problem, vehicle, node)


@helper
def _special_way(problem: ProblemData, vehicle: int, tail: int, head: int) -> Way:
    own, share = problem.fleet.vehicles[vehicle], problem.nodes[head].is_driven_to
    if own.roads < 0:
        leg, drive, toll = distance(problem, tail, head), duration(problem, tail, head), 0.0
    else:
        road = problem.fleet.roads[
            own.roads, :, problem.nodes[tail].place, problem.nodes[head].place
        ]
        leg, drive, toll = road[DISTANCES], road[DURATIONS], road[TOLLS]
    leg, drive = share * leg, share * own.pace * drive
    spared = spared_setup(problem, vehicle, tail, head)
    cost = own.distance_cost * leg + own.driving_cost * drive + share * toll
    cost += stop_cost(problem, vehicle, head) - own.task_cost * spared
    return Way(leg, drive, drive - spared, cost)


@inline
def _are_shared(problem: ProblemData, tail: int, head: int) -> bool:
    return problem.fleet.stops[tail].is_shared & problem.fleet.stops[head].is_shared


def _way(problem: ProblemData, vehicle: int, tail: int, head: int) -> Way:
    own, share = problem.fleet.vehicles[vehicle], problem.nodes[head].is_driven_to
    if own.is_special or (problem.fleet.rules.spared_setups and _are_shared(problem, tail, head)):
        return _special_way(problem, vehicle, tail, head)
    leg = share * distance(problem, tail, head)
    drive = share * own.pace * duration(problem, tail, head)
    return Way(leg, drive, drive, own.distance_cost * leg + own.driving_cost * drive)


def _plain_way(problem: ProblemData, vehicle: int, tail: int, head: int) -> Way:
    leg, drive = distance(problem, tail, head), duration(problem, tail, head)
    return Way(leg, drive, drive, leg)


way = specialised(_plain_way, _way)


@inline
def sums_of(problem: ProblemData, to: Way, head: int) -> Sums:
    stops = 1.0 if head <= problem.customers else 0.0
    return Sums(to.leg, problem.nodes[head].demand, to.cost, to.drive, stops)
