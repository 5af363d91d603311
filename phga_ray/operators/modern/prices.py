"""What the annealing pays for leaving each customer out."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.day.routes import DayRoutes
from phga_ray.kernels.modern.fleet import read_only
from phga_ray.kernels.modern.problem import NONE, ProblemData, arc_lengths
from phga_ray.settings.modern import PrizeSettings

# Loads count by this power of how full the vehicles are, so hardly at all if time is the limit.
FULLNESS_POWER = 8

# The least difference in priority is worth so many customers, and the highest at most so many.
PRIORITY_WORTH, HIGHEST_WORTH = 8, 1e4


class Shortage(NamedTuple):
    """The plan leaves out customers who are not optional."""

    counts_vehicles: bool = False  # Then no route is opened only to save distance.
    until_complete: bool = False


def absence_prices(
    problem: ProblemData,
    plan: ArrayRoutes | DayRoutes,
    settings: PrizeSettings,
    shortage: Shortage | None,
    temperature: float,
) -> Array:
    """Empty if no one may be left out."""
    prizes = problem.stakes["prize"]
    if not shortage and not prizes.any():
        return np.zeros(0)
    arcs = plan.routes["size"].sum() + np.count_nonzero(plan.routes["size"])
    arc = problem.weights.distance * plan.totals["distance"] / max(arcs, 1) or problem.spacing
    # A new route pays only once it is long, so prizes count for more while the plan is hot.
    prizes = prizes * (1 + settings.inflation * temperature / arc)
    if not shortage:
        return np.where(prizes > 0, prizes, ENDLESS)
    price = settings.prize * arc
    if (fleet := with_surcharge(problem, shortage).fleet) is not None:
        price += fleet.vehicles["fixed_cost"].max()
    burdens = settings.resource_weight * _burdens(problem, plan)
    return np.where(prizes > 0, prizes, price * _worth(problem.stakes["priority"]) - burdens)


def with_surcharge(problem: ProblemData, shortage: Shortage) -> ProblemData:
    """Where vehicles count, each costs more than it could save. Identical ones are all needed."""
    if problem.fleet is None or not shortage.counts_vehicles:
        return problem
    customers = np.arange(1, problem.customers + 1)
    ways = arc_lengths(problem, len(problem.nodes) - 1, customers)
    surcharge = 4 * problem.weights.distance * ways.max(initial=0) + problem.spacing
    vehicles, tolerant = problem.fleet.vehicles.copy(), problem.fleet.tolerant.copy()
    vehicles["fixed_cost"] += surcharge
    tolerant["fixed_cost"] += surcharge
    fleet = problem.fleet._replace(vehicles=read_only(vehicles), tolerant=read_only(tolerant))
    return problem._replace(fleet=fleet)


def _worth(priorities: Array) -> Array:
    """In customers without priority."""
    if not priorities.any():
        return np.ones(len(priorities))
    step = np.diff(np.unique(priorities)).min()
    return 1 + priorities * min(PRIORITY_WORTH / step, HIGHEST_WORTH / priorities.max())


def _burdens(problem: ProblemData, plan: ArrayRoutes | DayRoutes) -> Array:
    """The cost that each customer's service and load stand for, against those served now."""
    own, weights, fleet = slice(problem.customers + 1), problem.weights, problem.fleet
    is_served, is_used = plan.stops["route"][own] != NONE, plan.routes["size"] > 0
    if fleet is None:
        demands, room, rates = problem.nodes["demand"][:, None], problem.capacity * is_used.sum(), 1
    else:
        demands, rates = fleet.demands[own], fleet.unit_weights
        room = fleet.capacities[plan.routes["vehicle"][is_used]].sum(axis=0)
    fullness = demands[is_served].sum(axis=0) / np.maximum(room, 1 / ENDLESS)
    fullness = np.minimum(fullness, 1)  # Vehicles that reload carry more than they hold.
    burdens = weights.warp * problem.nodes["service"][own]
    burdens += demands @ (fullness**FULLNESS_POWER * rates * weights.overload)
    return burdens - burdens[is_served].sum() / max(is_served.sum(), 1)
