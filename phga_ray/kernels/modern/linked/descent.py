"""Local search with penalised time warp and load, over neighbour lists (Vidal et al. 2013)."""

from phga_ray.kernels.jit import ENDLESS, Array, helper, inline, wide
from phga_ray.kernels.modern.linked.moves import SHAPES, find_move, make, no_move
from phga_ray.kernels.modern.linked.routes import LinkedRoutes, depot_of, is_feasible, is_placed
from phga_ray.kernels.modern.linked.schedule import cost, route_warp
from phga_ray.kernels.modern.problem import NONE, Weights
from phga_ray.kernels.random import Random, below

# A gain this small, relative to the cost, may be rounding.
ROUNDING = 1e-9

# Far more than a descent or a repair needs. It ends a circle of moves that rounding lets through.
MOST_ROUNDS = 1000


@inline
def _least_gain(linked: LinkedRoutes, weights: Weights) -> float:
    return ROUNDING * cost(linked, Weights(1.0, weights.warp, weights.overload))


@inline
def _is_violated(linked: LinkedRoutes, route: int) -> bool:
    return route_warp(linked, route) > 0 or linked.routes[route].overload > 0


@helper
def descend(linked: LinkedRoutes, unsettled: Array, weights: Weights, reach: int) -> None:
    """Improve around the flagged slots until none is left."""
    for _ in range(MOST_ROUNDS):
        is_settled = True
        for customer in range(linked.customers):
            if not unsettled[customer]:
                continue
            unsettled[customer] = False
            near, limit = linked.neighbours[customer, :reach], -_least_gain(linked, weights)
            move = find_move(linked, customer, near, range(len(SHAPES)), weights, limit)[0]
            if move.home != NONE:
                for slot in (move.home, move.given, move.away, move.taken):
                    unsettled[slot] = unsettled[linked.stops[slot].next] = True
                make(linked, move)
                is_settled = False
        if is_settled:
            break


@helper
def repair(linked: LinkedRoutes, weights: Weights, reach: int, random: Random) -> int:
    """Make the best move of a violated route while there is one. Returns the customers examined."""
    examined = 0
    for _ in range(MOST_ROUNDS):
        if is_feasible(linked):
            break
        route = below(random, len(linked.routes))
        while not _is_violated(linked, route):
            route = (route + 1) % len(linked.routes)
        limit = -_least_gain(linked, weights)
        customer = wide(linked.stops[depot_of(linked, route)].next)
        best = no_move()
        while customer < linked.customers:
            if _may_help(linked, customer, route):
                near = linked.neighbours[customer, :reach]
                move, limit = find_move(linked, customer, near, range(len(SHAPES)), weights, limit)
                best, examined = move if move.home != NONE else best, examined + 1
            customer = wide(linked.stops[customer].next)
        if best.home == NONE:
            break
        make(linked, best)
    return examined


@inline
def _may_help(linked: LinkedRoutes, customer: int, route: int) -> bool:
    """Moving a customer saves no time warp if the vehicle passes there with time to spare."""
    before = linked.stops[linked.stops[customer].prev]
    stop, node = linked.stops[customer], linked.nodes[customer]
    is_pressed = max(before.departure + before.drive, node.ready) >= stop.latest
    return is_pressed or linked.routes[route].overload > 0


@helper
def wander(linked: LinkedRoutes, trials: int, reach: int, random: Random) -> None:
    """Try random moves, and make those that are feasible."""
    violations, reach = Weights(0.0, ENDLESS, ENDLESS), min(reach, linked.neighbours.shape[1])
    for _ in range(trials):
        customer, shape = below(random, linked.customers), below(random, len(SHAPES))
        rank = below(random, reach)
        if is_placed(linked, customer):
            near = linked.neighbours[customer, rank : rank + 1]
            move, _ = find_move(linked, customer, near, range(shape, shape + 1), violations, 1.0)
            if move.home != NONE:
                make(linked, move)
