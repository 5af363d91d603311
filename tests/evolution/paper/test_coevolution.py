import math
from collections import Counter

import pytest

from phga_ray.evolution.evolution import Evolution
from phga_ray.evolution.job import Job, build_start
from phga_ray.evolution.paper.coevolution import Coevolution
from phga_ray.model.checker import check
from phga_ray.model.generated import generate
from phga_ray.operators.work import Outcome, perform, prepare
from phga_ray.preparation.reduction import Reduction

from support import on_a_line, paper


def batches(instance, settings, generations):
    """The populations, with each batch of tasks before it runs."""
    problem = prepare(instance, settings)
    populations = Coevolution(settings, build_start(Reduction(instance)), seed=1)
    while populations.generations < generations:
        tasks = populations.ask(1, 1)
        yield populations, tasks
        populations.tell([(task, Outcome(task.run(problem, settings), 0)) for task in tasks])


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
    instance = generate(60).replace(capacity=1000)
    for populations, tasks in batches(instance, settings, 12):
        is_promotion = tasks[0].chain == ("RSS_M",)
        if not (populations.initialised or is_promotion):
            continue
        r_min, pop1, pop2 = populations.r_min, populations.pop1, populations.pop2
        assert [member.vehicles for member in pop1.members] == [r_min] * len(pop1.members)
        assert any(member.feasible for member in pop1.members)
        if is_promotion:
            promotions += 1
            assert kinds(tasks) == {("RSS_M", r_min - 1): 25}
            assert set(pop1.members) - {populations.best} <= {task.parent for task in tasks}
            continue
        assert [member.vehicles for member in pop2.members] == [r_min - 1] * 25
        assert kinds(tasks) == {
            (pop1.settings.operator, r_min): pop1.settings.overlap,
            (pop2.settings.operator, r_min - 1): pop2.settings.overlap,
            ("RC_M", 0): 1,
        }
        assert tasks[-1].parent == populations.best
    assert promotions


def test_pop2_retires_at_the_bound_and_its_overlap_goes_to_pop1():
    *_, (populations, tasks) = batches(on_a_line(1, 2, 3, 4, demand=1, capacity=2), paper(), 2)
    assert populations.pop2.members == []
    assert kinds(tasks) == {("LNSB_M", 2): 18, ("RC_M", 0): 1}


@pytest.mark.parametrize("asynchronous", [False, True])
def test_whether_one_slow_worker_holds_up_the_others(asynchronous):
    instance, settings = generate(60).replace(capacity=1000), paper(asynchronous=asynchronous)
    problem, start = prepare(instance, settings), build_start(Reduction(instance))
    evolution = Evolution(problem, Job(settings, start, 1, workers=3, is_traced=True), lambda: 0)
    held, rows = None, []
    for _ in range(200):
        tasks = evolution.ask(3)
        if held is None and rows:
            held = tasks.popitem()
        evolution.tell({t: perform(problem, settings, task, math.inf) for t, task in tasks.items()})
        rows += evolution.progress().trace
    assert (rows[-1]["generation"] > 10) == asynchronous
    if asynchronous:  # Its answer is of a population that is long gone.
        assert rows[-1]["r_min"] < rows[0]["r_min"]
        evolution.tell({held[0]: perform(problem, settings, held[1], math.inf)})
        now = evolution.progress()
        assert check(instance, now.best.routes)
        assert {plan.vehicles for plan in now.memory.plans["pop1"]} == {now.best.vehicles}
        assert {plan.vehicles for plan in now.memory.plans["pop2"]} == {now.best.vehicles - 1}
