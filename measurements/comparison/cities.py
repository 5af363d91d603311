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
# Five types at three depots. A stop weighs 20 and takes 2 pallets on average.
FLEET = """id,count,start,weight,pallets,skills,fixed_cost,distance_cost,hour_cost
Van,{0},depot,300,28,,200,1,10
Cold van,{0},west,260,26,cold,240,1.1,10
Truck,{0},east,700,60,lift,500,1.7,12
Cold truck,{0},depot,600,55,"cold, lift",600,1.9,12
Bike,{0},west,120,14,,60,0.6,10
"""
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


def with_a_fleet(instance: Instance) -> tuple[str, str]:
    """A table of its stops with pallets, skills and two more depots, and one of vehicles."""
    random, (header, depot, *stops) = np.random.default_rng(0), as_table(instance).splitlines()
    skills = random.choice(["", "cold", "lift"], len(stops), p=[0.8, 0.1, 0.1])
    pallets, day = random.integers(1, 4, len(stops)), instance.due[0]
    rows = [
        f"{header.replace('demand', 'weight')},pallets,skills,type",
        f"{depot},,,depot",
        *(
            f"{name},{SIDE * x},{SIDE / 2},,0,{day},,,,depot"
            for name, x in (("west", 0.2), ("east", 0.8))
        ),
        *(
            f"{stop},{count},{skill},"
            for stop, count, skill in zip(stops, pallets, skills, strict=True)
        ),
    ]
    return "\n".join(rows), FLEET.format(instance.customers // 50)
