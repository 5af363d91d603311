"""Made-up instances of any size, after Gehring and Homberger's classes."""

import numpy as np

from phga_ray import Instance

# Stops per route, roughly, and whether they lie in clusters.
KINDS = {
    "uniform-short": (10, False),
    "uniform-long": (50, False),
    "clustered-short": (10, True),
    "clustered-long": (50, True),
}
SIDE, SERVICE, PER_CLUSTER = 1000, 10, 100


def city(kind: str, customers: int, seed: int = 0) -> Instance:
    """All numbers are whole, for the peers' sake."""
    (stops, is_clustered), random = KINDS[kind], np.random.default_rng(seed)
    points = random.uniform(0, SIDE, (customers + 1, 2))
    if is_clustered:
        centres = random.integers(max(customers // PER_CLUSTER, 1), size=customers + 1)
        points = points[centres] + random.normal(0, SIDE / 60, points.shape)
    points[0] = SIDE / 2
    points = points.round()
    reach = np.ceil(np.hypot(*(points - points[0]).T))
    day = 2 * reach.max() + 4 * SERVICE * stops
    middle = random.uniform(reach, day - SERVICE - reach).round()
    half = (day * random.uniform(0.02, 0.1, customers + 1)).round()
    ready, due = np.maximum(middle - half, 0), np.minimum(middle + half, day)
    demand = random.integers(1, 40, customers + 1)
    ready[0], due[0], demand[0] = 0, day, 0
    return Instance(
        name=kind,
        coordinates=points,
        service=SERVICE,
        capacity=20 * stops,
        demand=demand,
        ready=ready,
        due=due,
    )


def as_table(instance: Instance) -> str:
    assert instance.coordinates is not None
    columns = instance.demand, instance.ready, instance.due, instance.service
    rows = np.column_stack([instance.coordinates, *columns]).tolist()
    lines = (",".join(map(str, [number or "depot", *row])) for number, row in enumerate(rows))
    return "\n".join(["id,x,y,demand,ready,due,service", *lines])
