"""Real Ray processes are killed and frozen."""

import os
import time
from pathlib import Path

import psutil
import pytest
import ray

import phga_ray
from phga_ray.errors import SearchError
from phga_ray.model.generated import generate
from phga_ray.operators.work import prepare
from phga_ray.runtime import ray_backend, solver, worker_pool
from phga_ray.runtime.actors import OperatorWorker
from phga_ray.runtime.local_ray import local_ray
from phga_ray.runtime.provisioning import Allocation, Provisioning
from phga_ray.runtime.warm_up import warm_up
from phga_ray.settings.compose import compose

from processes import actors, is_running, wait_until
from support import QUICK, paper, write

pytestmark = pytest.mark.slow

INSTANCE = generate(60)
TWO = {"workers": 2, "oversubscribe": True}


@pytest.fixture(autouse=True, scope="module")
def runtime():
    with local_ray(2):
        yield


@pytest.fixture(autouse=True)
def no_actor_outlives_its_run():
    yield
    wait_until(lambda: not actors("OperatorWorker") and not actors("Master"))


def disturbed(kind, harm, **values):
    """The result of a run in which one actor comes to harm after the second generation."""
    harmed = []

    def strike(progress):
        if progress.generations >= 2 and not harmed:
            assert not progress.finished
            harmed.append(actors(kind)[0])
            harm(*harmed)

    with solver.Solver() as solving:
        result = solving.solve(INSTANCE, compose(TWO | values), strike)
        wait_until(lambda: not is_running(*harmed))
    return result


@pytest.mark.parametrize(
    ("algorithm", "kind", "harm"),
    [
        ("paper", "OperatorWorker", psutil.Process.kill),
        ("modern", "OperatorWorker", psutil.Process.suspend),
        ("paper", "Master", psutil.Process.kill),
    ],
)
def test_a_loss_does_not_change_the_routes(algorithm, kind, harm):
    values = {"algorithm": algorithm, "max_generations": 40 if algorithm == "modern" else 80}
    values |= {"lnsb_m.nodes": 4000} if algorithm == "paper" else {}
    result, undisturbed = disturbed(kind, harm, **values), phga_ray.solve(INSTANCE, **values, **TWO)
    assert (result.routes, result.offspring) == (undisturbed.routes, undisturbed.offspring)


def test_a_frozen_master_is_replaced_and_its_clock_goes_on(monkeypatch):
    def freeze(master):
        master.suspend()
        monkeypatch.setattr(ray_backend, "MOST_MISSED_REPORTS", 2)

    def be_patient_again(backend, close=ray_backend.RayBackend.close):
        monkeypatch.undo()
        close(backend)

    monkeypatch.setattr(ray_backend.RayBackend, "close", be_patient_again)
    result = disturbed("Master", freeze, time_limit=2)
    assert result.feasible
    assert result.history == sorted(result.history)
    scores = [(step.vehicles, step.distance) for step in result.history]
    assert scores == sorted(scores, reverse=True)


@pytest.fixture
def tasks_fail_at_capacity_10(monkeypatch):
    def spoilt(instance, *rest):
        problem = prepare(instance, *rest)
        return problem._replace(capacity="none") if instance.capacity == 10 else problem

    monkeypatch.setattr(solver, "prepare", spoilt)


def test_the_librarys_error_holds_the_best_plan(tasks_fail_at_capacity_10):
    instance = phga_ray.read(write("a.txt"), capacity=10)
    with pytest.raises(SearchError, match="a task failed 4 times") as caught:
        phga_ray.solve(instance, backend="ray", workers=2, time_limit=100)
    assert phga_ray.check(instance, caught.value.result.routes)


def test_a_task_that_always_fails_ends_its_job_but_not_the_next(phga, tasks_fail_at_capacity_10):
    words = f"instance={write('a.txt')}", *QUICK, "backend=ray", "algorithm=modern"
    code, printed = phga("-m", *words, "capacity=10,30")
    assert (code, "a task failed 4 times" in printed, "Traceback" in printed) == (1, True, False)
    for job in "01":
        assert phga("check", "instance=a.txt", f"plan=out/{job}/a.sol")[0] == 0


def test_a_data_sets_instances_run_side_by_side(phga, monkeypatch):
    masters = []
    monkeypatch.setattr(
        "phga_ray.cli.terminal.Terminal.status", lambda *_: masters.append(len(actors("Master")))
    )
    Path("week").mkdir()
    for day in "abc":
        write(f"week/{day}.txt")
    few = "pop1.overlap=0", "pop2.overlap=1", "workers=2", "oversubscribe=true"
    code, printed = phga("dataset=week", *QUICK, "backend=ray", *few)
    assert (code, "2 run side by side" in printed, max(masters)) == (0, True, 2)
    assert [Path(f"out/{day}.sol").read_text().split()[-1] for day in "abc"] == ["14.000000"] * 3


def outcome_of(action):
    """What a pool of one makes of a task that calls this."""

    class Errand:
        def run(self, *_):
            return action()

    settings = paper()
    warm_up(settings)
    workers = worker_pool.WorkerPool(
        Provisioning(OperatorWorker, Allocation(1, 1, reserves_cpus=True))
    )
    workers.attach(ray.put(None), settings)
    try:
        workers.start({7: Errand()}, 1000)
        while not (outcomes := workers.collect(0.1)):
            workers.start({}, 1000)
        return outcomes[7].offspring
    finally:
        for member in workers._members:
            ray.kill(member.actor)


def test_a_task_that_never_ends_runs_again(monkeypatch, tmp_path):
    def hang_once():
        if not (mark := tmp_path / "tried").exists():
            mark.touch()
            time.sleep(1000)
        return "done"

    monkeypatch.setattr(worker_pool, "FOR_A_CALL", 0.5)
    assert outcome_of(hang_once) == "done"


def test_a_long_task_is_not_taken_for_a_hang(monkeypatch, tmp_path):
    def dawdle():
        (tmp_path / str(os.getpid())).touch()
        time.sleep(4)
        return len(list(tmp_path.iterdir()))

    monkeypatch.setattr(worker_pool, "UNTIL_PING", 0)
    monkeypatch.setattr(worker_pool, "FOR_PING", 2.5)
    assert outcome_of(dawdle) == 1


def test_a_task_that_kills_each_worker_is_given_up(monkeypatch):
    monkeypatch.setattr(worker_pool, "MOST_ATTEMPTS", 2)
    with pytest.raises(SearchError, match="failed 2 times, at last with: the worker died"):
        outcome_of(lambda: os._exit(1))
