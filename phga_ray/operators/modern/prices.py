"""What the annealing pays for leaving each customer out."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, read_only
from phga_ray.kernels.modern.plan.loading import Part
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.tours import arc_lengths
from phga_ray.settings.modern import PrizeSettings

# Loads count by this power of how full the vehicles are, so hardly at all if time is the limit.
FULLNESS_POWER = 8

# The least difference in priority is worth so many customers, and the highest at most so many.
PRIORITY_WORTH, HIGHEST_WORTH = 8, 1e4


class Shortage(NamedTuple):
    """The plan leaves out customers who are not optional."""

    counts_vehicles: bool = False  # Then no route is opened only to save distance.
    until_complete: bool = False


def mean_arc(part: Part) -> float:
    sizes = part.plan.routes["size"]
    mean = part.plan.totals["distance"] / max(sizes.sum() + np.count_nonzero(sizes), 1)
    return float(part.problem.weights.distance * mean or part.problem.spacing)


def absence_prices(
    part: Part, settings: PrizeSettings, shortage: Shortage | None, temperature: float
) -> Array:
    """Empty if no one may be left out."""
    problem, prizes, arc = part.problem, part.problem.stakes["prize"], mean_arc(part)
    if not shortage and not prizes.any():
        return np.zeros(0)
    # A new route pays only once it is long, so prizes count for more while the plan is hot.
    prizes = prizes * (1 + settings.inflation * temperature / arc)
    if not shortage:
        return np.where(prizes > 0, prizes, ENDLESS)
    price = settings.prize * arc
    if problem.fleet is not None:
        price += problem.fleet.vehicles["fixed_cost"].max() + _surcharge(problem, shortage)
    burdens = settings.resource_weight * _burdens(part)
    return np.where(prizes > 0, prizes, price * _worth(problem.stakes["priority"]) - burdens)


def _surcharge(problem: ProblemData, shortage: Shortage | None) -> float:
    """Where vehicles count, each costs more than it could save. Identical ones are all needed."""
    if problem.fleet is None or not (shortage and shortage.counts_vehicles):
        return 0.0
    ways = arc_lengths(problem, len(problem.nodes) - 1, np.arange(1, problem.customers + 1))
    return float(4 * problem.weights.distance * ways.max(initial=0) + problem.spacing)


def with_surcharge(part: Part, shortage: Shortage | None) -> Part:
    """Its plan has the surcharge too, until it is next set to a tour."""
    problem, plan, _ = part
    if not (surcharge := _surcharge(problem, shortage)):
        return part
    vehicles, tolerant = problem.fleet.vehicles.copy(), problem.fleet.tolerant.copy()
    vehicles["fixed_cost"] += surcharge
    tolerant["fixed_cost"] += surcharge
    plan.routes["cost"] += surcharge * (plan.routes["size"] > 0)
    plan.totals["cost"] = plan.routes["cost"].sum()
    fleet = problem.fleet._replace(vehicles=read_only(vehicles), tolerant=read_only(tolerant))
    return part._replace(problem=problem._replace(fleet=fleet))


def _worth(priorities: Array) -> Array:
    """In customers without priority."""
    if not priorities.any():
        return np.ones(len(priorities))
    step = np.diff(np.unique(priorities)).min()
    return 1 + priorities * min(PRIORITY_WORTH / step, HIGHEST_WORTH / priorities.max())


def _burdens(part: Part) -> Array:
    """The cost that each customer's service and load stand for, against those served now."""
    problem, plan, _ = part
    own, weights, fleet = slice(problem.customers + 1), problem.weights, problem.fleet
    is_served, is_used = plan.stops["route"][own] != NONE, plan.routes["size"] > 0
    if fleet is None:
        demands, room, rates = problem.nodes["demand"][:, None], problem.capacity * is_used.sum(), 1
    else:
        demands, rates = fleet.cargo["demand"][own], fleet.unit_weights
        room = fleet.capacities[plan.routes["vehicle"][is_used]].sum(axis=0)
    fullness = demands[is_served].sum(axis=0) / np.maximum(room, 1 / ENDLESS)
    fullness = np.minimum(fullness, 1)  # Vehicles that reload carry more than they hold.
    burdens = weights.warp * problem.nodes["service"][own]
    burdens += demands @ (fullness**FULLNESS_POWER * rates * weights.overload)
    return burdens - burdens[is_served].sum() / max(is_served.sum(), 1)
