import math

import pytest

from phga_ray.evolution.evolution import Evolution
from phga_ray.evolution.job import Job, build_start
from phga_ray.model.generated import generate
from phga_ray.operators.work import perform, prepare
from phga_ray.preparation.reduction import Reduction

from support import modern, paper


def begin(settings, clock=lambda: 0, **limits):
    """An evolution on two workers, and a function that runs its tasks."""
    instance = generate(20)
    problem, job = prepare(instance, settings), Job(settings, build_start(Reduction(instance)), 1)

    def run(tasks, deadline=math.inf):
        return {key: perform(problem, settings, task, deadline) for key, task in tasks.items()}

    return Evolution(problem, job._replace(workers=2, **limits), clock), run


@pytest.mark.parametrize("settings", [paper, modern])
def test_the_injected_clock_ends_the_search(settings):
    now = [100.0]
    evolution, run = begin(settings(), lambda: now[0], seconds=7.5)
    while not evolution.finished:
        tasks = evolution.ask()
        now[0] += 1
        evolution.tell(run(tasks))
    progress = evolution.progress()
    assert progress.seconds == 8
    scores = [(entry.vehicles, entry.distance) for entry in progress.history]
    assert scores == sorted(set(scores), reverse=True)
    assert scores[-1] == (progress.best.vehicles, progress.best.cost)


def test_a_step_without_tasks_is_passed_over():
    evolution, run = begin(paper(pop1__overlap=0, pop2__overlap=1), max_generations=3)
    while not evolution.finished:
        tasks = evolution.ask()
        assert tasks
        evolution.tell(run(tasks))


def test_under_a_clock_workers_may_come_and_go():
    evolution, run = begin(modern(), seconds=2)
    for workers, employed in ((2, 2), (7, 7), (64, 7), (0, 0), (1, 1)):
        tasks = evolution.ask(workers)
        assert len(tasks) == employed
        evolution.tell(run(tasks))


def test_a_batch_cut_short_still_counts():
    evolution, run = begin(paper())
    first, *rest = evolution.ask().items()
    [outcome] = (born := run(dict([first]))).values()
    evolution.tell(born | run(dict(rest), deadline=0))
    assert (evolution.finished, evolution.progress().best) == (True, outcome.offspring.solution)


@pytest.mark.parametrize("settings", [paper, modern])
def test_without_a_clock_the_order_of_answers_does_not_matter(settings):
    def best(reverse):
        evolution, run = begin(settings(), max_generations=4)
        while not evolution.finished:
            first, *others = sorted(run(evolution.ask()).items(), reverse=reverse)
            for answer in others:
                evolution.tell(dict([answer]))
                assert evolution.ask() == {}
            evolution.tell(dict([first]))
        return evolution.progress().best

    assert best(reverse=False) == best(reverse=True)


def test_under_a_clock_no_modern_worker_waits_for_another():
    evolution, run = begin(modern(), seconds=1)
    quick, _slow = evolution.ask().items()
    tasks = dict([quick])
    for _ in range(5):
        evolution.tell(run(tasks))
        tasks = evolution.ask()
        assert len(tasks) == 1


@pytest.mark.parametrize(("seconds", "generations"), [(0.001, 0), (0.01, 1), (0.05, 1), (2, 1)])
def test_a_stall_past_the_limit_still_gives_a_plan(seconds, generations):
    now = [0.0]
    evolution, run = begin(modern(), lambda: now[0], seconds=seconds)
    now[0] = 5.0
    while not evolution.finished:
        evolution.tell(run(evolution.ask()))
    progress = evolution.progress()
    assert (progress.best.vehicles < 10, progress.generations) == (True, generations)
