"""Which routes of a large plan one worker takes."""

import numpy as np

from phga_ray.evolution.modern.world import World
from phga_ray.kernels.modern.network import arc_lengths

# A share is left over, or each of two workers would get back the group that it has just returned.
LARGEST_SHARE = 0.42

# With many workers, groups shrink so that this share of the plan occupies them, down to a limit.
LENT_SHARE = 0.55
FEWEST_CUSTOMERS, FEWEST_ROUTES = 80, 7

# Small groups must be regrouped often: this is the least product of their size and the rounds.
MIXING = 28_000


def group_size(world: World) -> float:
    """The customers of a group."""
    least = max(FEWEST_CUSTOMERS, FEWEST_ROUTES * world.customers / world.best.vehicles)
    least = max(least, MIXING / world.budget.rounds)
    if not world.budget.has_many_workers or 2 * least > LENT_SHARE * world.customers:
        return ample_size(world)
    return min(ample_size(world), max(LENT_SHARE * world.customers / world.budget.workers, least))


def is_whole(world: World) -> bool:
    return group_size(world) == world.customers


def abreast(world: World) -> int:
    """The workers that one annealing can occupy."""
    size = group_size(world)
    if size < ample_size(world):
        return round(LENT_SHARE * world.customers / size)
    return int(world.customers / size)


def ample_size(world: World) -> float:
    """Long routes overlap with many others, so they need larger groups."""
    settings = world.settings.pop1
    wanted = max(settings.group, settings.group_routes * world.customers / world.best.vehicles)
    if 2 * wanted > world.customers:
        return world.customers
    return min(wanted, LARGEST_SHARE * world.customers)


def nearby_routes(world: World, routes: list[bytes], must_lend: bool) -> list[int]:
    """The routes around a random customer, or none if they would make too small a group."""
    tour = np.frombuffer(b"".join(routes), np.int32)
    ends = np.flatnonzero(tour == 0)
    sizes = np.diff(ends, prepend=-1)
    wanted = group_size(world)
    if not must_lend and len(tour) < 0.7 * wanted:
        return []
    centre = world.random.choice(tour[tour > 0])
    remoteness, begins = arc_lengths(world.network, centre, tour), ends - sizes + 1
    closest = np.minimum.reduceat(np.where(tour > 0, remoteness, np.inf), begins)
    mean = np.add.reduceat(np.where(tour > 0, remoteness, 0), begins) / (sizes - 1)
    order = np.argsort(closest + world.random.random() * mean, kind="stable")
    count = np.searchsorted((sizes[order].cumsum() - sizes[order] / 2), wanted)
    chosen: list[int] = order[: max(count, 1)].tolist()
    return chosen
