"""Which routes of a large plan one worker takes, and with them which absent customers."""

import math

import numpy as np

from phga_ray.evolution.modern.state import SearchState
from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.tours import arc_lengths
from phga_ray.model.solution import RELOAD

# Of the plan, or two workers would each get back what they have just returned.
LARGEST_SHARE = 0.42

# With more workers subproblems shrink, until this share of the plan occupies them all,
LENT_SHARE = 0.55
# but not below these, nor below this over the slices that a worker does in all,
FEWEST_CUSTOMERS, FEWEST_ROUTES, MIXING = 80, 7, 14_000
# nor below what gets so many steps per customer from one worker.
AMPLE_STEPS = 25_000

# Per customer. With fewer steps, the first heat falls with their root.
STEPS_FOR_HEAT = 2500


def subproblem_size(search: SearchState) -> float:
    """In customers. Many workers take smaller ones, as far as the plan is short of steps."""
    budget, customers = search.budget, search.customers
    ample = ample_size(search)
    least = max(FEWEST_CUSTOMERS, FEWEST_ROUTES * customers / max(search.best.vehicles, 1))
    least = max(
        least, MIXING / budget.rounds, budget.limit / search.workload.nominal_step / AMPLE_STEPS
    )
    if not budget.has_many_workers or 2 * least > LENT_SHARE * customers:
        return ample
    return min(ample, max(LENT_SHARE * customers / budget.workers, least))


def is_whole(search: SearchState) -> bool:
    return subproblem_size(search) == search.customers


def parallelism(search: SearchState) -> int:
    """The workers that one annealing can occupy."""
    size, lent = subproblem_size(search), LENT_SHARE * search.customers
    return max(round(lent / size), int(search.customers / ample_size(search)))


def ample_size(search: SearchState) -> float:
    """Long routes overlap with many others, so they need larger subproblems."""
    own, customers = search.settings.subproblems, search.customers
    wanted = max(own.customers, own.routes * customers / max(search.best.vehicles, 1))
    return customers if 2 * wanted > customers else min(wanted, LARGEST_SHARE * customers)


def most_heat(search: SearchState, steps: float) -> float:
    """From which a large plan can recover in so many steps."""
    ample = STEPS_FOR_HEAT * search.customers
    return float(search.settings.annealing.hottest * math.sqrt(steps / ample))


def nearby(
    search: SearchState, routes: list[bytes], absent: Array, must_lend: bool
) -> tuple[list[int], Array]:
    """The places in both of those around a customer. None, if they would be too few.

    The customer is absent, or on the first route, which has waited longest.
    """
    tour = stops_of(np.frombuffer(b"".join(routes), np.int32))
    ends = np.flatnonzero(tour == 0)
    sizes, served = np.diff(ends, prepend=-1), tour[tour > 0]
    wanted = subproblem_size(search)
    if not must_lend and len(tour) + len(absent) < 0.7 * wanted:
        return [], absent[:0]
    is_absent = search.random.randrange(len(served) + len(absent)) < len(absent)
    centre = search.random.choice(absent if is_absent else tour[: ends[0]])
    near = nearest_absent(search, absent, centre, wanted / (len(served) + len(absent)))
    if not routes:
        return [], near
    closest, mean = remoteness_of_routes(search, tour, centre)
    order = np.argsort(closest + search.random.random() * mean, kind="stable")
    count = np.searchsorted((sizes[order].cumsum() - sizes[order] / 2), wanted - len(near))
    return order[: max(count, 1)].tolist(), near


def stops_of(tour: Array) -> Array:
    """Its customers, with a 0 after each route."""
    return tour[tour != RELOAD].clip(0)


def nearest_absent(search: SearchState, absent: Array, centre: int, share: float) -> Array:
    """The places of that share of them. Shipments stay whole."""
    near = arc_lengths(search.problem, centre, absent).argsort(kind="stable")
    near = near[: math.ceil(share * len(absent))]
    if fleet := search.problem.fleet:
        partners = fleet.stops["partner"][absent[near]]
        near = np.union1d(near, np.flatnonzero(np.isin(absent, partners)))
    return near


def remoteness_of_routes(search: SearchState, tour: Array, centre: int) -> tuple[Array, Array]:
    """From that customer to each route's closest one, and to all of its customers in the mean."""
    begins = np.append(0, np.flatnonzero(tour == 0)[:-1] + 1)
    lengths, is_stop = arc_lengths(search.problem, centre, tour), tour > 0
    closest = np.minimum.reduceat(np.where(is_stop, lengths, np.inf), begins)
    sums = np.add.reduceat(np.where(is_stop, lengths, 0), begins)
    return closest, sums / (np.diff(begins, append=len(tour)) - 1)
