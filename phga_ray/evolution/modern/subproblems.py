"""Which routes of a large plan one worker takes."""

import numpy as np

from phga_ray.evolution.modern.state import SearchState
from phga_ray.kernels.modern.problem import arc_lengths

# A share is left over, or each of two workers would get back the group that it has just returned.
LARGEST_SHARE = 0.42

# With many workers, groups shrink so that this share of the plan occupies them, down to a limit.
LENT_SHARE = 0.55
FEWEST_CUSTOMERS, FEWEST_ROUTES = 80, 7

# Small groups must be regrouped often: this is the least product of their size and the rounds.
MIXING = 28_000


def group_size(search: SearchState) -> float:
    """The customers of a group."""
    least = max(FEWEST_CUSTOMERS, FEWEST_ROUTES * search.customers / search.best.vehicles)
    least = max(least, MIXING / search.budget.rounds)
    if not search.budget.has_many_workers or 2 * least > LENT_SHARE * search.customers:
        return ample_size(search)
    return min(
        ample_size(search), max(LENT_SHARE * search.customers / search.budget.workers, least)
    )


def is_whole(search: SearchState) -> bool:
    return group_size(search) == search.customers


def abreast(search: SearchState) -> int:
    """The workers that one annealing can occupy."""
    size = group_size(search)
    if size < ample_size(search):
        return round(LENT_SHARE * search.customers / size)
    return int(search.customers / size)


def ample_size(search: SearchState) -> float:
    """Long routes overlap with many others, so they need larger groups."""
    settings = search.settings.pop1
    wanted = max(settings.group, settings.group_routes * search.customers / search.best.vehicles)
    if 2 * wanted > search.customers:
        return search.customers
    return min(wanted, LARGEST_SHARE * search.customers)


def nearby_routes(search: SearchState, routes: list[bytes], must_lend: bool) -> list[int]:
    """The routes around a random customer, or none if they would make too small a group."""
    tour = np.frombuffer(b"".join(routes), np.int32)
    ends = np.flatnonzero(tour == 0)
    sizes = np.diff(ends, prepend=-1)
    wanted = group_size(search)
    if not must_lend and len(tour) < 0.7 * wanted:
        return []
    centre = search.random.choice(tour[tour > 0])
    remoteness, begins = arc_lengths(search.problem, centre, tour), ends - sizes + 1
    closest = np.minimum.reduceat(np.where(tour > 0, remoteness, np.inf), begins)
    mean = np.add.reduceat(np.where(tour > 0, remoteness, 0), begins) / (sizes - 1)
    order = np.argsort(closest + search.random.random() * mean, kind="stable")
    count = np.searchsorted((sizes[order].cumsum() - sizes[order] / 2), wanted)
    chosen: list[int] = order[: max(count, 1)].tolist()
    return chosen
