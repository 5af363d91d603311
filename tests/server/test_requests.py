"""The server in place of vroom-express, without a router."""

import http.client
import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
from served import served

from bodies import TRIANGLE, in_monaco, visits

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("plans"), "max_body=1", "max_tasks=300") as own:
        yield own
        assert "Traceback" not in own.log.read_text()


def reply_to(server, body):
    response = server.ask("POST", "/", body)
    assert response.ok, response.text
    return response.json()


def changed(jobs=({}, {}), vehicle=(), **more):
    pairs = zip(TRIANGLE["jobs"], jobs, strict=True)
    vehicles = [TRIANGLE["vehicles"][0] | dict(vehicle)]
    return TRIANGLE | {"jobs": [job | own for job, own in pairs], "vehicles": vehicles} | more


def test_many_at_once_each_get_their_own_reply(server):
    bodies = [changed([{"id": number}, {"id": 100 + number}]) for number in range(24)]
    with ThreadPoolExecutor(12) as pool:
        replies = list(pool.map(lambda body: reply_to(server, body), bodies))
    assert [visits(each) for each in replies] == [[[100 + n, n]] for n in range(24)]
    assert {(each["code"], each["summary"]["cost"], "estimates" in each) for each in replies} == {
        (0, 3, False)
    }


def test_a_walker_is_slow_and_the_reply_says_that_it_is_an_estimate(server):
    walker = {"id": 1, "profile": "foot-walking", "start": [8, 47]}
    reply = reply_to(server, {"vehicles": [walker], "jobs": [{"id": 1, "location": [8, 47.09]}]})
    # 10 km in a straight line are 13 km on foot, at 5 km/h.
    assert reply["summary"]["duration"] == pytest.approx(13 / 5 * 3600, rel=0.01)
    assert "5 km/h" in " ".join(reply["estimates"])


def test_geometry_without_a_router_is_said_to_be_straight(server):
    reply = reply_to(server, in_monaco(3, g=True, l=0.02))
    assert reply["routes"][0]["geometry"] and "straight lines" in reply["estimates"][-1]


@pytest.mark.parametrize(
    ("jobs", "vehicle", "order"),
    [
        (({"phga": {"position": "first"}}, {}), {}, [5, 6]),
        (({}, {"phga": {"after": 5}}), {}, [5, 6]),
        (({"phga": {"apart": "a"}, "priority": 1}, {"phga": {"apart": "b"}}), {}, [5]),
        (({"priority": 1}, {"service": 100}), {"phga": {"max_shift": 50}}, [5]),
    ],
)
def test_rules_of_our_own(server, jobs, vehicle, order):
    assert visits(reply_to(server, changed(jobs, vehicle))) == [order]


def test_lateness_at_a_price_is_a_violation_and_a_reload_a_step(server):
    late = {"time_windows": [[0, 0]], "phga": {"late_cost": 3600}, "delivery": [1]}
    body = changed(({"delivery": [1]}, late), {"capacity": [1], "phga": {"reload": 30}})
    [route] = reply_to(server, body)["routes"]
    assert [step["type"] for step in route["steps"]] == ["start", "job", "reload", "job", "end"]
    assert route["violations"] == [{"cause": "delay", "duration": 1}]


@pytest.mark.parametrize(
    ("body", "status", "code", "cause"),
    [
        (TRIANGLE | {"jbos": []}, 400, 2, "jbos"),
        ([], 400, 2, "object"),
        (changed(({"id": 6}, {})), 400, 2, "6"),
        (changed(({"phga": {"posiiton": "first"}}, {})), 400, 2, "posiiton"),
        (changed(options={"l": 1e9}), 400, 2, "3600"),
        (changed(phga={"router": "http://127.0.0.1:9"}), 400, 2, "router"),
        (changed(phga={"route_cost": "os.system"}), 400, 2, "route_cost"),
        (in_monaco(301), 413, 4, "max_tasks"),
        ({"jobs": [{}] * 30_000}, 413, 4, "max_tasks"),
    ],
)
@pytest.mark.parametrize("path", ["/", "/jobs"])
def test_refusals_have_the_status_and_code_of_vroom_express(
    server, path, body, status, code, cause
):
    response = server.ask("POST", path, body)
    assert (response.status_code, response.json()["code"]) == (status, code)
    assert cause in response.json()["error"]


@pytest.mark.parametrize("data", [b"", b"{", b"\xff\xfe", b"[" * 5000, b'{"vehicles": NaN}'])
def test_what_is_no_json_is_refused(server, data):
    response = server.ask("POST", "/", data=data, headers={"Content-Type": "application/json"})
    assert (response.status_code, response.json()["code"]) == (400, 2)


def test_settings_in_a_request_have_no_effect(server):
    options = {"l": 0.02, "router": "http://127.0.0.1:9", "initial": "/etc/passwd"}
    reply = reply_to(server, in_monaco(3, **options))
    assert reply["estimates"] and "options.router, options.initial" in reply["warnings"][0]


def test_a_large_body_is_refused_before_it_is_sent(server):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc)
    connection.request(
        "POST", "/", None, {"Content-Type": "application/json", "Content-Length": 9**9}
    )
    assert connection.getresponse().status == 413


def test_a_large_body_of_no_stated_length_is_refused(server):
    parts = (b" " * 2**16 for _ in range(20))
    response = server.ask("POST", "/", data=parts, headers={"Content-Type": "application/json"})
    assert (response.status_code, "max_body" in response.text) == (413, True)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "rebound.example:3000"}, 403),
        ({"Content-Type": "text/plain"}, 400),  # All that a form could send without asking.
        ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
    ],
)
def test_a_page_of_another_site_cannot_use_it(server, headers, status):
    response = server.ask("POST", "/", TRIANGLE, headers=headers)
    assert (response.status_code, "Access-Control-Allow-Origin" in response.headers) == (
        status,
        False,
    )


def test_the_search_ends_when_its_client_hangs_up(server):
    body, address = json.dumps(in_monaco(200, l=3000)), urlsplit(server.url)
    heading = f"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
    with socket.create_connection((address.hostname, address.port)) as client:
        client.sendall(f"{heading}Content-Type: application/json\r\n\r\n{body}".encode())
        server.wait_until(lambda: server.busy_cores(0.5) > 0.3)
    server.wait_until(lambda: server.busy_cores(0.5) < 0.05)


def test_plan_mode_times_the_steps_and_names_what_they_break(server):
    steps = [{"type": "start", "service_after": 95}, *({"type": "job", "id": n} for n in (5, 6))]
    vehicle = {"steps": steps, "time_window": [100, 500], "capacity": [1], "max_tasks": 1}
    vehicle["breaks"] = [{"id": 1, "service": 5}]
    jobs = (
        {"time_windows": [[0, 100]], "delivery": [2]},
        {"time_windows": [[0, 110]], "skills": [3]},
    )
    [route] = reply_to(server, changed(jobs, vehicle, options={"c": True}))["routes"]
    # Each second of leaving early saves at least one of delay, so the worst is 5 + 4 + 3.
    assert [step["arrival"] for step in route["steps"]] == [95, 104, 113, 122]
    assert [[v["cause"] for v in step["violations"]] for step in route["steps"]] == [
        ["lead_time", "load"],
        ["delay"],
        ["delay", "skills", "max_tasks"],
        [],
    ]
    spans = {each["cause"]: each.get("duration") for each in route["violations"]}
    assert (spans["lead_time"], spans["delay"], "missing_break" in spans) == (5, 7, True)


def test_plan_mode_places_a_break_and_keeps_service_at(server):
    steps = [{"type": "break", "id": 1}, {"type": "job", "id": 6, "service_at": 200}]
    vehicle = {"steps": steps, "breaks": [{"id": 1, "service": 30, "time_windows": [[50, 60]]}]}
    reply = reply_to(server, changed(vehicle=vehicle, options={"c": True}))
    _, rest, job, end = reply["routes"][0]["steps"]
    starts = [step["arrival"] + step["waiting_time"] for step in (rest, job, end)]
    assert (starts, reply["summary"]["violations"]) == ([60, 200, 209], [])
    assert [each["id"] for each in reply["unassigned"]] == [5]


def test_plan_mode_refuses_times_that_cannot_be_kept(server):
    steps = [{"type": "job", "id": n, "service_at": 50} for n in (5, 6)]
    response = server.ask("POST", "/", changed(vehicle={"steps": steps}, options={"c": True}))
    assert (response.status_code, "service_at" in response.text) == (400, True)


def test_schemathesis_finds_nothing(tmp_path):
    """A request can fit the description and still contradict itself. A cancelled job stays."""
    options = "--exclude-checks=positive_data_acceptance,use_after_free", "--checks=all"
    bounds = "--max-examples=10", "--seed=1", "--phases=examples,fuzzing", "--no-color"
    with served(tmp_path / "plans", "time_limit=0.02", "max_seconds=0.1") as server:
        words = "run", f"{server.url}/openapi.json", *options, *bounds
        done = subprocess.run(
            [sys.executable, "-m", "schemathesis.cli", *words], capture_output=True
        )
    assert (done.returncode, b"No issues found" in done.stdout or b"passed" in done.stdout) == (
        0,
        True,
    ), done.stdout.decode()
