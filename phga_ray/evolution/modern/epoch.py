"""A stage of Pop₁: one population, from its initialisation until it stops improving."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.modern.annealing import Annealing, Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.initialisation import Initialisation
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import is_whole
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.route_exchange import Cross, Crossed

# A member needs more steps per customer with this power of their number, up to so many.
STEPS_GROWTH, MOST_STEPS = 3.7, 50_000

# A brief epoch's members need so many per customer to tell anything. Shipments need this share:
# their route clustering is set before any annealing, and no heat changes it.
USUAL_STEPS, SHIPMENTS_SHARE = 400, 0.05

# Where the fleet is as small as can be, even so few members with half of those steps are a gain.
FEWEST_MEMBERS = 5

# The first epochs have so many members, each has so many times the time of the last, and the
# members of the very last take this share of what is left.
USUAL_SIZE, GROWTH, LAST_SHARE = 12, 3, 0.5

# A brief epoch stops breeding after so many children for each member, if none has been kept.
BARREN_CHILDREN = 2

# Of a new member's steps: the least that polishing one takes.
POLISH_SHARE = 0.125


class EpochSize(NamedTuple):
    seconds: float  # Of all workers, for its new members.
    steps: float  # For each of those.
    is_brief: bool  # Then they are far from finished.

    @staticmethod
    def of(memory: Memory) -> "EpochSize | None":
        numbers = memory.numbers.get("epoch")
        return EpochSize(numbers[0], numbers[1], "brief" in memory.numbers) if numbers else None


def next_size(
    search: SearchState, last: EpochSize | None, is_first: bool = False
) -> EpochSize | None:
    """Each is larger than the last. Where not even one has the time, there may be a brief one."""
    own, workload, customers = search.settings.pop1, search.workload, search.customers
    steps = customers * min(own.initial_steps * max(customers / 100, 1) ** STEPS_GROWTH, MOST_STEPS)
    each, left = workload.seconds("annealing", steps), search.budget.left * search.budget.workers
    seconds = max(GROWTH * last.seconds if last else 0, USUAL_SIZE * each)
    seconds = seconds if 2 * seconds <= LAST_SHARE * left else LAST_SHARE * left
    seconds = min(own.first_share * left, 2 * USUAL_SIZE * each) if is_first else seconds
    if seconds >= own.least_size * each:
        return EpochSize(seconds, max(steps, workload.work("annealing", seconds / own.size)), False)
    return None if is_first or last or not is_whole(search) else _brief_size(search, left)


def _brief_size(search: SearchState, left: float) -> EpochSize | None:
    seconds, fleet = search.settings.pop1.brief_share * left, search.problem.fleet
    in_shipments = np.count_nonzero(fleet.stops["partner"]) / search.customers if fleet else 0
    steps = search.workload.work("annealing", seconds)
    affordable = steps / (USUAL_STEPS * SHIPMENTS_SHARE**in_shipments * search.customers)
    if affordable < (FEWEST_MEMBERS / 2 if search.is_fleet_first else USUAL_SIZE):
        return None
    members = max(min(affordable, max(USUAL_SIZE, search.budget.workers)), FEWEST_MEMBERS)
    return EpochSize(seconds, steps / members, True)


class Epoch(Stage):
    members: list[Solution]

    def __init__(
        self,
        search: SearchState,
        annealings: Annealings,
        archive: Archive,
        size: EpochSize,
        members: list[Solution],
    ) -> None:
        """With the `members` that it had before a break."""
        self._search, self._annealings, self._archive = search, annealings, archive
        self._size = size
        self._initialisation = start = Initialisation(search, annealings, size.seconds, size.steps)
        start.members += members or [search.best] * size.is_brief
        start.spent = search.workload.seconds("annealing", size.steps * len(members))
        self.members, self._turns = start.members, list[int]()
        self._spent = self._spent_on_crossing = self._spent_at_record = 0.0
        self._children = self._kept_children = 0

    @property
    def is_over(self) -> bool:
        """A brief one always finds more, so it breeds only as long as its members took."""
        seconds, patience = self._size.seconds, self._search.settings.pop1.patience
        is_barren = self._children > BARREN_CHILDREN * len(self.members) and not self._kept_children
        is_late = self._size.is_brief and (self._spent > seconds or is_barren)
        return bool(is_late or self._spent - self._spent_at_record > patience * seconds)

    def memory(self) -> Memory:
        seconds, steps, is_brief = self._size
        numbers = {"epoch": [seconds, steps]}
        if is_brief:
            numbers["brief"] = []
        return Memory({"members": list(self.members)}, numbers)

    def assign(self) -> Assignment:
        if self._initialisation.has_time or len(self.members) < 2:
            return self._initialisation.assign()
        own = self._search.settings.crossover
        share = own.share and (own.brief_share if self._size.is_brief else own.share)
        return self._cross() if self._spent_on_crossing < share * self._spent else self._polish()

    def _next_parent(self) -> int:
        """Every member has a turn before any has another: selection would cost diversity."""
        if not self._turns:
            self._turns = self._search.random.sample(range(len(self.members)), len(self.members))
        return self._turns.pop()

    def _cross(self) -> Assignment:
        search, members, size = self._search, self.members, len(self.members)
        count = min(search.workload.work("crossover", search.budget.slice), size // 2)
        places = [self._next_parent() for _ in range(count)]
        pairs = [(members[i], members[i - search.random.randrange(1, size)]) for i in places]
        seconds = search.workload.seconds("crossover", count)
        self._spent += seconds
        self._spent_on_crossing += seconds
        task = Cross(pairs, search.seed(), search.r_min, search.ranking)
        return Assignment("crossover", task, count, partial(self._receive, places))

    def _polish(self) -> Assignment:
        """A short annealing, from a temperature that leaves a member's route clustering alone."""
        search, settings, place = self._search, self._search.settings, self._next_parent()
        steps = settings.pop1.polish_steps * search.customers
        steps = max(steps, POLISH_SHARE * self._size.steps)
        self._spent += search.workload.seconds("annealing", steps)
        temperatures = settings.annealing.warm, settings.annealing.coldest
        schedule = Schedule(*temperatures, settings.penalties.first, steps, search.budget.limit)
        annealing = Annealing(search, self.members[place], schedule, partial(self.replace, place))
        return self._annealings.begin(annealing)

    def _receive(self, places: list[int], result: Crossed) -> None:
        for place, child in zip(places, result.children, strict=True):
            if child is not None:
                self.replace(place, child)
            self._children += 1
            self._kept_children += self.members[place] is child

    def replace(self, place: int, child: Solution) -> None:
        """A child competes with its own parent only, and never as a copy: so diversity lasts."""
        scores = [member.score for member in self.members]
        is_copy = any(math.isclose(child.cost, score.cost) for score in scores)
        if is_copy or child.score > scores[place]:
            return
        self._search.notice(child)
        self._archive.add(self.members[place])
        self.members[place] = child
        if child.score < min(scores):
            self._spent_at_record = self._spent
