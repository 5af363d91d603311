"""What set partitioning and regions gain on the plan that the annealings alone have made.

Both act at the end, and gain less than two runs differ. So each is measured within one run.
"""

import argparse
from itertools import product
from statistics import fmean, stdev
from typing import Any
from unittest.mock import patch

from ablation import MEDIUM

import phga_ray
from phga_ray.evolution.modern.annealing import Annealing
from phga_ray.evolution.modern.regions import Regions
from phga_ray.evolution.modern.state import SearchState
from phga_ray.model.solution import Solution


def gains(name: str, seconds: float, seed: int) -> tuple[float, float]:
    """In percent: by partitioning until the regions begin, and by all that follows."""
    annealed, before_regions = list[Solution](), list[Solution]()
    consider, begin = Annealing._consider, Regions.__init__

    def considered(self: Annealing, *arguments: Any) -> None:
        consider(self, *arguments)
        annealed.extend(filter(None, [self._best]))

    def begun(self: Regions, search: SearchState, *arguments: Any) -> None:
        begin(self, search, *arguments)
        before_regions.append(search.best)

    with patch.object(Annealing, "_consider", considered), patch.object(Regions, "__init__", begun):
        result = phga_ray.solve(phga_ray.read(name), time_limit=seconds, workers=2, seed=seed)
    own = min(plan.cost for plan in annealed if plan.vehicles == result.vehicles)
    partitioned = min(before_regions[-1].cost, own)  # A last slice may end after they begin.
    return 100 * (1 - partitioned / own), 100 * (1 - result.distance / partitioned)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=15)
    parser.add_argument("--seeds", type=int, default=3)
    options, runs = parser.parse_args(), []
    for seed, name in product(range(1, options.seeds + 1), MEDIUM.split()):
        runs.append(gains(name, options.seconds, seed))
        print("{}, seed {}: {:.3f}, {:.3f}".format(name, seed, *runs[-1]), flush=True)
    for part, own in zip(("Set partitioning", "Regions"), zip(*runs, strict=True), strict=True):
        print(f"{part}: {fmean(own):.3f} ± {stdev(own) / len(own) ** 0.5:.3f}")


if __name__ == "__main__":
    main()
