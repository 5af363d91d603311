"""All that a search is told. It holds no name, path or best-known value."""

import math
from random import Random
from typing import NamedTuple

from phga_ray.evolution.progress import Progress
from phga_ray.model.features import Variant, beyond_the_paper, day_features
from phga_ray.model.instance import Instance
from phga_ray.model.solution import Ranking, Solution
from phga_ray.preparation.bounds import demand_bound
from phga_ray.preparation.reduction import Reduction
from phga_ray.preparation.trips import Trip
from phga_ray.settings.modern import ModernSettings
from phga_ray.settings.run import SearchSettings, Settings

# Without a limit: the seconds that `modern` waits at least, and its factor under dearer rules.
LEAST_PATIENCE, SLOWER_IN_A_DAY = 0.1, 2


class Start(NamedTuple):
    partial: Solution  # Any earlier routes, and those of customers who cannot be served alone.
    fallback: Solution  # For the paper's problem, with a route of their own for everyone else.
    demand_bound: int  # The paper's r_m.
    bound: int  # No plan that serves everyone has fewer vehicles,
    cap: int  # and there are no more than these.
    ranking: Ranking
    is_forced: bool  # The fallback is the only plan worth having.

    def enough(self, counts_vehicles: bool) -> int:
        """A smaller fleet is impossible, or of no use to the objective."""
        return min(self.bound, self.cap) if counts_vehicles else self.cap


class Evenness(NamedTuple):
    measure: str
    slack: float


class Patience(NamedTuple):
    """How long a search goes on without a better plan."""

    seconds: float = math.inf
    factor: float = 0.0  # Or so many times as long as the best plan took, if that is longer.

    def ends_at(self, improved_at: float) -> float:
        return improved_at + max(self.seconds, self.factor * improved_at)


class Job(NamedTuple):
    settings: SearchSettings
    start: Start
    seed: int
    seconds: float = math.inf  # Infinite if no clock applies.
    max_generations: int | None = None
    workers: int = 1  # Under a clock, only the number at first.
    earlier: Progress | None = None  # Where it was broken off.
    is_traced: bool = False
    balance: Evenness | None = None
    patience: Patience = Patience()
    is_watched: bool = False  # Each better plan is reported at once.
    good_enough: float = -math.inf  # A complete plan that is cheaper ends the search.

    @property
    def offspring_so_far(self) -> int:
        return self.earlier.offspring if self.earlier else 0

    @property
    def variant(self) -> Variant | None:
        """Of the kernels, if the instance alone does not decide."""
        return "fleet" if self.balance else None

    def random(self) -> Random:
        """A search that goes on must not draw the same numbers again."""
        return Random(self.seed + (self.offspring_so_far << 64))


def build_start(reduction: Reduction, is_balanced: bool = False) -> Start:
    instance, trips = reduction.servable, reduction.trips
    cap, paper_bound, alone = instance.most_routes, 0, []
    needs_no_vehicle = reduction.ranking.counts_vehicles and not reduction.fleet_bound
    is_forced = not instance.customers or needs_no_vehicle
    if not beyond_the_paper(instance) and not is_balanced:
        is_forced = instance.customers <= 1
        [vehicle], paper_bound = instance.vehicle_types, demand_bound(instance)
        routed = {customer for trip in trips for customer in trip.stops}
        alone = [Trip(vehicle, [customer]) for customer in instance.stops if customer not in routed]
    partial, fallback = reduction.solution(trips), reduction.solution(trips + alone)
    return Start(
        partial, fallback, paper_bound, reduction.fleet_bound, cap, reduction.ranking, is_forced
    )


def patience_for(settings: Settings, instance: Instance, workers: int) -> Patience:
    """Without any limit from the user, `modern` ends once it has plainly converged."""
    run, search = settings.run, settings.search
    if run.patience is not None:
        return Patience(run.patience)
    is_limited = run.time_limit is not None or run.max_generations is not None
    if is_limited or not isinstance(search, ModernSettings):
        return Patience()
    return Patience(seconds_to_converge(search, instance, workers, bool(run.balance)), 1.0)


def seconds_to_converge(
    search: ModernSettings, instance: Instance, workers: int, is_balanced: bool
) -> float:
    """If no better plan comes for so long, there is probably none."""
    seconds = search.convergence.seconds * (instance.customers / 100) ** 3 / min(workers, 2)
    seconds *= SLOWER_IN_A_DAY if day_features(instance) or is_balanced else 1
    return max(seconds, LEAST_PATIENCE)
