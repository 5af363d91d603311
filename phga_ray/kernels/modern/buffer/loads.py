"""How much room a section has left.

Its space is what fits on any of its arcs. Where loads are uneven, the room on each arc is worked
out only for a customer who needs more than that.
"""

from phga_ray.kernels.jit import ENDLESS, TOLERANCE, Record, inline, wide
from phga_ray.kernels.modern.buffer.layout import arc_at
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.cargo import ENTERING, LEAVING, carry
from phga_ray.kernels.modern.variants import fleet_only, rules_of, specialised
from phga_ray.kernels.vectors import Vector, broadcast, load, maximum, where

BEFORE, AFTER, HERE = range(3)
HELD = 2 * ENDLESS  # In place of the room before an arc, past an anchor.


def _capacity(problem: ProblemData, section: Record) -> float:
    return problem.fleet.tolerant[section.vehicle].capacity


capacity_of = specialised(lambda problem, section: problem.capacity * TOLERANCE, _capacity)


@fleet_only(is_large=True)
def restow(problem: ProblemData, plan: Plan, buffer: Record, number: int) -> None:
    """An arc's room is what can be added there before its trip's overload grows."""
    section = buffer.sections[number]
    arcs, vehicle = wide(section.arcs), wide(section.vehicle)
    nodes = buffer.nodes[: arcs + 1]
    nodes[0] = buffer.tail[section.first]
    for place in range(arcs):
        nodes[place + 1] = buffer.head[arc_at(problem, buffer, section, place)]
    section.overload = carry(problem, vehicle, nodes, plan.sides, plan.stowage, TOLERANCE)
    for unit in range(len(plan.rooms)):
        capacity, rooms = problem.fleet.capacities[vehicle, unit] * TOLERANCE, plan.rooms[unit]
        space = capacity
        for place in range(arcs):
            arc, own = buffer.order[section.first + place], plan.stowage[unit, place]
            most = max(capacity, own.before, own.after)
            rooms[BEFORE, arc] = HELD if own.is_held else most - own.before
            rooms[AFTER, arc], rooms[HERE, arc] = most - own.after, most - own.load
            space = min(space, most - max(own.before, own.after))
        plan.spaces[number, unit] = space
    section.is_stale = False


@fleet_only()
def _add_up_units(problem: ProblemData, plan: Plan, buffer: Record, number: int) -> None:
    section, fleet = buffer.sections[number], problem.fleet
    tail, head, section.overload = buffer.tail[section.first], buffer.head[section.last], 0.0
    for unit in range(len(plan.rooms)):
        left = plan.sides[tail, LEAVING, unit]
        excess = left.before - left.load + plan.sides[head, ENTERING, unit].owed
        for arc in range(wide(section.first), wide(section.last)):
            excess += fleet.cargo[buffer.head[arc], unit].demand
        excess -= fleet.capacities[section.vehicle, unit] * TOLERANCE
        plan.spaces[number, unit] = max(-excess, 0.0)
        section.overload += fleet.unit_weights[unit] * max(excess, 0.0)


@inline
def stow(problem: ProblemData, plan: Plan, buffer: Record, number: int) -> None:
    """A section that has just been laid."""
    section = buffer.sections[number]
    reloads = plan.routes[section.route].reloads + plan.routes[section.source].reloads
    section.is_uneven = rules_of(problem).pickups or reloads + section.reload > 0
    if rules_of(problem).uneven_loads and section.is_uneven:
        restow(problem, plan, buffer, number)
    elif rules_of(problem).cargo:
        _add_up_units(problem, plan, buffer, number)
    else:
        excess = section.sums.load - capacity_of(problem, section)
        section.overload, plan.spaces[number, 0] = max(excess, 0.0), max(-excess, 0.0)


@fleet_only(0.0)
def _beyond_spaces(
    problem: ProblemData, plan: Plan, number: int, customer: int, takes: bool
) -> float:
    overload = 0.0
    for unit in range(len(plan.rooms)):
        cargo, space = problem.fleet.cargo[customer, unit], plan.spaces[number, unit]
        amount = max(cargo.demand, cargo.pickup, cargo.shipped)
        overload += problem.fleet.unit_weights[unit] * max(amount - space, 0.0)
        if takes:
            plan.spaces[number, unit] = max(space - amount, 0.0)
    return overload


@inline
def beyond_space(
    problem: ProblemData, plan: Plan, number: int, customer: int, takes: bool
) -> float:
    """The most overload that the customer can add to a section. They may also take that space."""
    if rules_of(problem).cargo:
        return _beyond_spaces(problem, plan, number, customer, takes)
    excess = problem.nodes[customer].demand - plan.spaces[number, 0]
    if takes:
        plan.spaces[number, 0] = max(-excess, 0.0)
    return max(excess, 0.0)


@inline
def beyond_rooms(problem: ProblemData, plan: Plan, start: int, customer: int) -> Vector:
    """The overload that a delivery and a return add on each of sixteen arcs."""
    overload = broadcast(0.0)
    for unit in range(len(plan.rooms)):
        cargo, before = problem.fleet.cargo[customer, unit], load(plan.rooms[unit, BEFORE], start)
        relief = where(before > 0.75 * HELD, cargo.demand, 0.0)
        returned = cargo.pickup - relief - load(plan.rooms[unit, AFTER], start)
        excess = maximum(maximum(cargo.demand - before, returned), 0.0)
        overload = overload + problem.fleet.unit_weights[unit] * excess
    return overload


@inline
def beyond_room(problem: ProblemData, plan: Plan, arc: int, pickup: int) -> float:
    """The overload that a shipment adds on one arc."""
    overload = 0.0
    for unit in range(len(plan.rooms)):
        excess = problem.fleet.cargo[pickup, unit].shipped - plan.rooms[unit, HERE, arc]
        overload += problem.fleet.unit_weights[unit] * max(excess, 0.0)
    return overload
