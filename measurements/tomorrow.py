"""What `change_cost=` keeps of a made-up day of 140 stops, and what that costs.

Tomorrow has 5 other stops, and each load differs by up to 10%. Exits 1 if no price keeps enough
for little enough on every day.
"""

import argparse
import sys
from statistics import fmean

import numpy as np

import phga_ray
from phga_ray import Instance, Result, VehicleType
from phga_ray.model.travel import ON_THE_GLOBE

STOPS, REPLACED, LOAD_CHANGE = 140, 5, 0.1
LEAST_KEPT, MOST_EXCESS = 0.95, 0.03


def two_days(seed: int) -> tuple[Instance, Instance]:
    """A city of about 25 km, with a dense centre. Half of the stops have a window of 3 hours."""
    random, size = np.random.default_rng(seed), 1 + STOPS + REPLACED
    spread = random.choice([0.015, 0.06], (size, 1)) * (1.6, 1)
    opens, has_window = random.choice(range(480, 840, 60), size), random.random(size) < 0.5
    has_window[0] = False
    both = Instance(
        coordinates=(6.0, 52.2) + spread * random.normal(size=(size, 2)),
        travel=ON_THE_GLOBE,
        demand=np.append(0, random.integers(10, 120, size - 1)),
        ready=np.where(has_window, opens, 420),
        due=np.where(has_window, opens + 180, 1080),
        service=8,
        fleet=[
            VehicleType(
                "Van", count=14, capacity=1000, fixed_cost=60, distance_cost=0.5, hour_cost=25
            )
        ],
    )
    tomorrow = both.subset([0, *range(1 + REPLACED, size)])
    factors = random.uniform(1 - LOAD_CHANGE, 1 + LOAD_CHANGE, tomorrow.size)
    return both.subset(range(1 + STOPS)), tomorrow.replace(demand=tomorrow.demand * factors)


def kept_share(today: Result, tomorrow: Result) -> float:
    """Of the stops that both days have."""
    before, after = (
        {
            plan.ids[node]: name
            for name, route in zip(plan.route_vehicles, plan.routes, strict=True)
            for node in route
        }
        for plan in (today, tomorrow)
    )
    return fmean(before[stop] == after[stop] for stop in before.keys() & after.keys())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--prices", type=float, nargs="+", default=[0, 1, 5, 20])
    options = parser.parse_args()
    rows: dict[float, list[tuple[float, float]]] = {price: [] for price in options.prices}
    for seed in range(1, options.days + 1):
        today, tomorrow = two_days(seed)
        first, fresh = (
            phga_ray.solve(day, time_limit=options.seconds) for day in (today, tomorrow)
        )
        for price, own in rows.items():
            plan = phga_ray.solve(
                tomorrow, initial=first, change_cost=price, time_limit=options.seconds
            )
            own.append((kept_share(first, plan), plan.cost / fresh.cost - 1))
    print("| `change_cost` | Kept | Least | More cost | Most |\n|---|---|---|---|---|")
    for price, own in rows.items():
        kept, excess = zip(*own, strict=True)
        figures = fmean(kept), min(kept), fmean(excess), max(excess)
        print(f"| {price:g} |", *(f"{each:.1%} |" for each in figures))
    is_met = any(all(k >= LEAST_KEPT and e <= MOST_EXCESS for k, e in own) for own in rows.values())
    sys.exit(0 if is_met else "Missed: the share that is kept, or its cost")


if __name__ == "__main__":
    main()
