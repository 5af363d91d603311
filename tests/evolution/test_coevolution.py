import math
from collections import Counter

import pytest

from phga_ray.evolution.evolution import Evolution, Job
from phga_ray.evolution.paper.coevolution import Coevolution
from phga_ray.evolution.paper.start import build_start
from phga_ray.kernels.paper.problem import build_problem
from phga_ray.model.bounds import demand_bound
from phga_ray.model.generated import generate
from phga_ray.operators.paper.tasks import run_batch

from support import on_a_line, paper


def prepared(instance, settings):
    problem = build_problem(instance, settings.penalty)
    return problem, build_start(problem, [], demand_bound(instance))


def batches(instance, settings, generations):
    """The populations, with each batch of tasks before it runs."""
    problem, start = prepared(instance, settings)
    populations = Coevolution(settings, start, seed=1)
    steps = populations.steps()
    tasks = next(steps)
    while populations.generations < generations:
        yield populations, tasks
        offspring = run_batch(problem, settings, tasks)
        populations.notice(offspring)
        tasks = steps.send(offspring)


def kinds(tasks):
    return Counter((task.chain[0], task.routes) for task in tasks)


def test_initialisation_follows_section_2_1():
    steps = batches(generate(40), paper(), 1)
    first = [Counter(task.chain for task in next(steps)[1]) for _ in range(3)]
    assert first == [{("random_insertion",): 50}, {("EE_M",): 1}, {("EE_M",): 17}]
    populations, tasks = next(steps)
    assert kinds(tasks) == {("RI", populations.r_min): 24}
    assert kinds(next(steps)[1]) == {("RI", populations.r_min - 1): 25}


@pytest.mark.parametrize("overrides", [{}, {"dataset": "C1"}, {"penalty__lateness": 1e-6}])
def test_the_populations_stay_one_route_apart(overrides):
    settings, promotions = paper(penalty__violation=0, **overrides), 0
    instance = generate(40).replace(capacity=1000)
    for populations, tasks in batches(instance, settings, 12):
        if not populations.initialised:
            continue
        r_min, pop1, pop2 = populations.r_min, populations.pop1, populations.pop2
        assert [member.vehicles for member in pop1.members] == [r_min] * 25
        assert any(member.feasible for member in pop1.members)
        if tasks[0].chain == ("RSS_M",):
            promotions += 1
            assert kinds(tasks) == {("RSS_M", r_min - 1): 25}
            assert set(pop1.members) - {populations.best} <= {task.parent for task in tasks}
            continue
        assert [member.vehicles for member in pop2.members] == [r_min - 1] * 25
        assert kinds(tasks) == {
            (pop1.settings.operator, r_min): pop1.settings.overlap,
            (pop2.settings.operator, r_min - 1): pop2.settings.overlap,
            ("RC_M", r_min): 1,
        }
        assert tasks[-1].parent == populations.best
    assert promotions


def test_pop2_retires_at_the_bound_and_its_overlap_goes_to_pop1():
    *_, (populations, tasks) = batches(on_a_line(1, 2, 3, 4, demand=1, capacity=2), paper(), 2)
    assert populations.pop2.members == []
    assert kinds(tasks) == {("LNSB_M", 2): 18, ("RC_M", 2): 1}


def test_the_injected_clock_ends_the_search():
    settings, now = paper(), [100.0]
    problem, start = prepared(generate(10), settings)
    evolution = Evolution(Job(settings, start, 1, 7.5, None), lambda: now[0])
    while not evolution.finished:
        now[0] += 1
        evolution.tell(run_batch(problem, settings, evolution.ask()))
    progress = evolution.progress()
    assert progress.seconds == 8
    scores = [(entry.vehicles, entry.distance) for entry in progress.history]
    assert scores == sorted(set(scores), reverse=True)
    assert scores[-1] == (progress.best.vehicles, progress.best.distance)


def test_a_batch_cut_short_still_counts():
    settings = paper()
    problem, start = prepared(generate(10), settings)
    evolution = Evolution(Job(settings, start, 1, math.inf, None), lambda: 0)
    first, *rest = evolution.ask()
    [child] = run_batch(problem, settings, [first])
    evolution.tell([child, *run_batch(problem, settings, rest, seconds=0)])
    assert (evolution.finished, evolution.progress().best) == (True, child)
