"""Made-up instances, for a first run and for benchmarks that need no files."""

import numpy as np

from phga_ray.model.instance import Instance


def generate(customers: int = 60, seed: int = 0) -> Instance:
    """A town of 100 × 100 around its depot, an eight-hour day, and windows of one to two hours."""
    random = np.random.default_rng(seed)
    points = np.vstack([[50, 50], random.integers(0, 101, (customers, 2))])
    day, service = 480, 10
    travel = np.ceil(np.hypot(*(points - points[0]).T))
    middle = random.uniform(travel, day - service - travel).round()
    reach = random.integers(30, 61, customers + 1)
    ready, due = np.maximum(middle - reach, 0), np.minimum(middle + reach, day)
    demand = random.integers(1, 31, customers + 1)
    ready[0], due[0], demand[0] = 0, day, 0
    return Instance(
        name="example",
        coordinates=points,
        demand=demand,
        ready=ready,
        due=due,
        service=service,
        capacity=200,
    )
