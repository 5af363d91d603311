"""Long searches, a full queue, and a server that ends."""

import shutil

import pytest
from served import served

from phga_ray.runtime.backend import available_cpus

from bodies import TRIANGLE, in_monaco, visits
from support import ROOT

pytestmark = pytest.mark.slow

ENDLESS = in_monaco(60, l=3000)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("plans"), "queue=1") as own:
        yield own


def submitted(server, body):
    response = server.ask("POST", "/jobs", body)
    assert (response.status_code, list(response.json())) == (202, ["id"])
    return f"/jobs/{response.json()['id']}"


def once(server, job, state, has_result=True):
    def status():
        found = server.ask("GET", job).json()
        return (found["state"], bool(found["result"])) == (state, has_result) and found

    return server.wait_until(status)["result"]


def test_a_job_ends_with_its_reply(server):
    job = submitted(server, TRIANGLE)
    assert visits(once(server, job, "done")) == [[6, 5]]
    assert server.ask("DELETE", job).json()["state"] == "done"


def test_a_cancelled_job_keeps_its_best_plan_and_frees_the_cores(server):
    first = once(server, job := submitted(server, ENDLESS), "running")
    last = server.ask("DELETE", job).json()
    assert (last["state"], last["result"]["summary"]["unassigned"]) == ("cancelled", 0)
    assert last["result"]["summary"]["cost"] <= first["summary"]["cost"]
    server.wait_until(lambda: server.busy_cores(0.3) < 0.05)
    assert server.ask("GET", job).json() == last


@pytest.mark.parametrize("name", ["0" * 32, "..", "%2E%2E%2Fplans", "a" * 5000])
def test_an_unknown_job(server, name):
    assert server.ask("DELETE", f"/jobs/{name}").status_code in (404, 405)


def test_a_full_queue_refuses_long_searches_and_still_answers_brief_ones(server):
    *running, waiting = (submitted(server, ENDLESS) for _ in range(available_cpus() + 1))
    for path in ("/", "/jobs"):
        refusal = server.ask("POST", path, ENDLESS)
        assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "1")
    assert visits(server.ask("POST", "/", TRIANGLE).json()) == [[6, 5]]
    assert all(once(server, job, "running") for job in running)
    once(server, waiting, "queued", has_result=False)
    assert server.ask("DELETE", waiting).json()["state"] == "cancelled"
    for job in running:
        server.ask("DELETE", job)


def test_jobs_and_their_plans_survive_a_kill(tmp_path):
    with served(tmp_path) as server:
        once(server, done := submitted(server, TRIANGLE), "done")
        running = [submitted(server, ENDLESS) for _ in range(available_cpus())]
        best = once(server, running[0], "running")
        waiting = submitted(server, TRIANGLE | {"options": {"l": 2.1}})
        server.process.kill()
    with served(tmp_path) as server:
        assert visits(server.ask("GET", done).json()["result"]) == [[6, 5]]
        assert once(server, running[0], "running")["summary"]["cost"] <= best["summary"]["cost"]
        ended = [server.ask("DELETE", job).json() for job in running]
        assert ended[0]["result"]["summary"]["cost"] <= best["summary"]["cost"]
        assert visits(once(server, waiting, "done")) == [[6, 5]]


def test_the_folder_of_an_earlier_release_opens(tmp_path):
    shutil.copytree(ROOT / "tests/stored/server-1", tmp_path / "plans")
    with served(tmp_path / "plans") as server:
        for job in (tmp_path / "plans/jobs").iterdir():
            assert visits(once(server, f"/jobs/{job.name}", "done")) == [[6, 5]]
        [plan] = server.ask("GET", "/planner/plans").json()["plans"]
        state = server.ask("GET", f"/planner/plans/{plan['id']}").json()
        assert (state["totals"], state["undo"]) == (plan["totals"], True)
        assert state["marks"]["stops"] and state["data"]["roles"] == {"Dock": "note"}
