"""A stage of Pop₁: one population, from its initialisation until it stops improving."""

import math
from functools import partial

from phga_ray.evolution.modern.annealing import Annealing, Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.crossing import crossing, crossover_kind
from phga_ray.evolution.modern.initialisation import Initialisation
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.edge_assembly import Crossed


class Epoch(Stage):
    members: list[Solution]

    def __init__(
        self,
        search: SearchState,
        annealings: Annealings,
        archive: Archive,
        initialisation: Initialisation,
        deadline: float = math.inf,
    ) -> None:
        """One with a deadline is brief: its members are far from finished, and mostly crossed."""
        self._deadline, self.is_brief, share = (
            deadline,
            deadline < math.inf,
            search.settings.crossover.share,
        )
        self._crossing_share = share and (
            search.settings.multi_start.crossing if self.is_brief else share
        )
        self._search, self._annealings, self._archive = search, annealings, archive
        self._initialisation, self.members = initialisation, initialisation.members
        self._turns: list[int] = []
        self._spent = self._spent_on_crossing = self._spent_at_record = 0.0

    @property
    def is_over(self) -> bool:
        patience = self._search.settings.pop1.patience * self._initialisation.seconds
        is_late = self._search.budget.now > self._deadline
        return is_late or self._spent - self._spent_at_record > patience

    def memory(self) -> Memory:
        start = self._initialisation
        numbers = [start.seconds, start.steps, start.spent] + [self._deadline] * self.is_brief
        return Memory({"members": list(self.members)}, {"epoch": numbers})

    def assign(self) -> Assignment:
        fewest = max(self._search.settings.multi_start.kept if self.is_brief else 0, 2)
        if self._initialisation.has_time or len(self.members) < fewest:
            return self._initialisation.assign()
        is_crossing = self._spent_on_crossing < self._crossing_share * self._spent
        return self._cross() if is_crossing else self._polish()

    def _next_parent(self) -> int:
        """Every member has a turn before any has another: selection would cost diversity."""
        if not self._turns:
            self._turns = self._search.random.sample(range(len(self.members)), len(self.members))
        return self._turns.pop()

    def _cross(self) -> Assignment:
        search, members, size = self._search, self.members, len(self.members)
        budget, kind = search.budget, crossover_kind(search)
        count = min(budget.work(kind, budget.slice), size // 2)
        places = [self._next_parent() for _ in range(count)]
        pairs = [(members[i], members[i - search.random.randrange(1, size)]) for i in places]
        self._spent += budget.seconds(kind, count)
        self._spent_on_crossing += budget.seconds(kind, count)
        return crossing(search, pairs, partial(self._receive, places))

    def _polish(self) -> Assignment:
        """A short annealing, from a temperature that leaves a member's route clustering alone."""
        search, settings, place = self._search, self._search.settings, self._next_parent()
        steps = settings.pop1.polish_steps * search.customers
        steps = max(steps, settings.pop1.polish_share * self._initialisation.steps)
        self._spent += search.budget.seconds("annealing", steps)
        temperatures = settings.annealing.warm, settings.annealing.coldest
        schedule = Schedule(*temperatures, settings.penalties.first, steps, search.budget.limit)
        annealing = Annealing(search, self.members[place], schedule, partial(self._replace, place))
        return self._annealings.begin(annealing)

    def _receive(self, places: list[int], result: Crossed) -> None:
        for place, child in zip(places, result.children, strict=True):
            if child is not None:
                self._replace(place, child)

    def _replace(self, place: int, child: Solution) -> None:
        """A child competes with its own parent only, and never as a copy: so diversity lasts."""
        scores = [member.score for member in self.members]
        is_copy = any(math.isclose(child.cost, score.cost) for score in scores)
        if is_copy or child.score > scores[place]:
            return
        self._search.notice(child)
        self._archive.pool.add(self.members[place])
        self.members[place] = child
        if child.score < min(scores):
            self._spent_at_record = self._spent
