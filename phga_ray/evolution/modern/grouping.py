"""Which routes of a large plan one worker takes."""

import numpy as np

from phga_ray.evolution.modern.world import World
from phga_ray.kernels.modern.network import arc_lengths

FEWEST_ROUTES = 3
FEWEST_CUSTOMERS = 50


def nearby_routes(world: World, routes: list[bytes], must_lend: bool) -> list[int]:
    """The routes around a random customer, or none if they would make too small a group."""
    tour = np.frombuffer(b"".join(routes), np.int32)
    ends = np.flatnonzero(tour == 0)
    sizes = np.diff(ends, prepend=-1)
    # A share is left over, or each worker would get back the group that it has just returned.
    share = world.customers / (world.budget.workers + 0.5)
    wanted = max(min(world.settings.pop1.group, share), FEWEST_CUSTOMERS)
    if not must_lend and (len(routes) < FEWEST_ROUTES or len(tour) < 0.7 * wanted):
        return []
    centre = world.random.choice(tour[tour > 0])
    remoteness, begins = arc_lengths(world.network, centre, tour), ends - sizes + 1
    closest = np.minimum.reduceat(np.where(tour > 0, remoteness, np.inf), begins)
    mean = np.add.reduceat(np.where(tour > 0, remoteness, 0), begins) / (sizes - 1)
    order = np.argsort(closest + world.random.random() * mean, kind="stable")
    count = np.searchsorted((sizes[order].cumsum() - sizes[order] / 2), wanted)
    chosen: list[int] = order[: max(count, FEWEST_ROUTES)].tolist()
    return chosen
