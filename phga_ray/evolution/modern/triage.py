"""When the fleet is too small: each worker anneals a plan of its own, to serve the most."""

from collections.abc import Callable, Sequence

from phga_ray.evolution.job import Job
from phga_ray.evolution.modern.budget import Budget
from phga_ray.evolution.progress import NOTHING, Memory
from phga_ray.evolution.trace import Census
from phga_ray.model.solution import OperatorCall, Solution, by_service
from phga_ray.operators.modern.triage import Choose
from phga_ray.operators.work import Outcome
from phga_ray.settings.modern import TriageSettings

# A step with its invitations takes about as long as so many steps of the annealing.
STEP_WORK = 3


class Triage:
    def __init__(
        self, customers: int, settings: TriageSettings, job: Job, clock: Callable[[], float]
    ) -> None:
        self._budget, self._settings = Budget(job, customers, clock), settings
        self._routes, self._random = job.start.cap, job.random()
        self._idle: list[Solution] = []
        self.best = job.origin.best
        self.needs_whole_generations = not self._budget.is_timed
        self.initialised = job.origin.offspring > 0

    @property
    def generations(self) -> int:
        return int(self._budget.generations)

    def memory(self) -> Memory:
        return NOTHING

    def census(self) -> Census:
        return Census(self._routes, [(plan, plan.distance) for plan in self._idle], [])

    def ask(self, vacancies: int, workers: int) -> list[Choose]:
        budget, settings = self._budget, self._settings
        budget.workers = workers
        cooled = min(budget.now / budget.limit, 1)
        temperature = settings.hottest * (settings.coldest / settings.hottest) ** cooled
        steps = budget.work("annealing", budget.slice) // STEP_WORK + 1
        parents = [self._idle.pop() if self._idle else self.best for _ in range(vacancies)]
        seeds = (self._random.getrandbits(62) for _ in parents)
        return [Choose(parent, self._routes, temperature, steps, next(seeds)) for parent in parents]

    def tell(self, answers: Sequence[tuple[Choose, Outcome]]) -> list[OperatorCall]:
        calls = []
        for task, (chosen, seconds) in answers:
            self._budget.settle("annealing", 0, task.work * STEP_WORK, seconds)
            self._budget.count_slice()
            best = self.best
            if not chosen.best.violation:  # By rounding, among huge numbers.
                self.best = min(self.best, chosen.best, key=by_service)
                self._idle.append(chosen.state)
            calls.append(OperatorCall("prize_collecting", seconds, self.best is not best))
        self.initialised = True
        return calls
