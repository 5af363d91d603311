"""Which vehicle a new route gets."""

from phga_ray.kernels.jit import helper, inline, unsigned, wide
from phga_ray.kernels.modern.arrays.legs import terminals
from phga_ray.kernels.modern.day.routes import DayRoutes
from phga_ray.kernels.modern.day.walk import walk, way
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, below, uniform

MOST_TYPES_TRIED = 32

# How often a customer's usual vehicle is taken, if it is free. It may no longer suit.
USUAL_RATE = 0.75


@helper
def unused_vehicle(problem: ProblemData, plan: DayRoutes, customer: int, random: Random) -> int:
    """Of two types that may serve the customer, the cheaper: for the trip, or for each load."""
    fleet, types, is_per_load = problem.fleet, len(plan.unused), uniform(random) < 0.5
    chosen, least, partner = NONE, 0.0, problem.day.stops[customer].partner
    usual = wide(problem.day.stops[customer].usual)
    has_usual = problem.day.stops[customer].change_cost > 0 and usual < types
    if has_usual and plan.unused[usual] > 0 and uniform(random) < USUAL_RATE:
        return usual
    for _ in range(min(types, 2)):
        first = below(random, types)
        for offset in range(min(types, MOST_TYPES_TRIED)):
            number = unsigned((first + offset) % types)
            may_serve = fleet.is_allowed[customer, number] and fleet.is_allowed[partner, number]
            if may_serve and plan.unused[number] > 0:
                vehicle = fleet.vehicles[number]
                trip = way(problem, number, terminals(problem, number)[0], unsigned(customer))
                cost = vehicle.fixed_cost + 2 * (trip.cost + vehicle.time_cost * trip.drive)
                cost = cost / vehicle.size if is_per_load else cost
                if chosen == NONE or cost < least:
                    chosen, least = number, cost
                break
    return chosen


@inline
def _empty_route(plan: DayRoutes) -> int:
    """The spare one, if it is still empty."""
    first = max(plan.step.spare, 0)
    for offset in range(len(plan.routes)):
        index = (first + offset) % len(plan.routes)
        if not plan.routes[index].size:
            return index
    return NONE


@helper
def offer_route(problem: ProblemData, plan: DayRoutes, customer: int, random: Random) -> None:
    """Make an empty route the spare one, with a vehicle that suits the customer."""
    spare = plan.step.spare = _empty_route(plan)
    vehicle = NONE if spare == NONE else unused_vehicle(problem, plan, customer, random)
    if vehicle != NONE and vehicle != plan.routes[spare].vehicle:
        walk(problem, plan, spare, vehicle)
