"""Servers that are down, slow, refusing or no router at all. These are mocks."""

import json
import re
import time
from pathlib import Path

import pytest

import phga_ray

from servers import serving
from streets import write_monaco
from support import MODERN, write

pytestmark = pytest.mark.usefixtures("road_cache")
ROUTE = {"duration": 1, "distance": 1, "geometry": {"coordinates": [[7, 43], [7, 44]]}}


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr("phga_ray.roads.server.PAUSES", (0.01, 0.01))


def ok(**content):
    return 200, json.dumps({"code": "Ok", **content}).encode()


def sound(path):
    """Each way takes a minute."""
    if "/route/" in path:
        return ok(routes=[ROUTE])
    rows, columns = (len(each.split(";")) for each in re.findall(r"s=([\d;]+)", path))
    return ok(durations=[[60] * columns] * rows, distances=[[500] * columns] * rows)


def table(**changes):
    return lambda path: (
        sound(path) if "/route/" in path else ok(**json.loads(sound(path)[1]) | changes)
    )


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _: (200, b"<html>It works!</html>"), "other than OSRM's JSON"),
        (lambda _: (200, b"[1, 2]"), "other than OSRM's JSON"),
        (lambda _: (403, b"no"), "refused: HTTP 403 Forbidden"),
        (lambda _: (429, b""), "answered HTTP 429 Too Many Requests (tried 3 times)"),
        (lambda _: (400, b'{"code": "InvalidQuery", "message": "Hm"}'), "InvalidQuery: Hm"),
        (lambda _: (400, b'{"code": "TooBig"}'), "refused: TooBig"),
        (lambda _: (302, b"", ("Location", "http://127.0.0.1:9/")), "sends requests on to"),
        (lambda _: time.sleep(0.5) or ok(), "too slow: no answer within router_timeout=0.2"),
        (lambda _: ok(), "other than the table"),
        (table(durations=[[1]]), "other than the table"),
        (table(durations=[["x"] * 3] * 3), "other than the table"),
        (table(distances=[[-50] * 3] * 3), "other than the table"),
        (table(distances=None), "other than the table"),
        (table(sources=[1, 2, 3]), "other than the table"),
    ],
)
def test_a_faulty_server_exits_2_with_the_cause(phga, answer, cause):
    with serving(answer) as (url, _):
        code, printed = phga(f"instance={write_monaco(2)}", f"router={url}", "router_timeout=0.2")
    assert (code, url in printed, cause in printed) == (2, True, True), printed


def test_a_server_that_is_down(phga):
    with serving(sound) as (url, _):
        secret = url.replace("//", "//user:secret@")
    code, printed = phga(f"instance={write_monaco(2)}", f"router={secret}")
    assert (code, "cannot be reached: Connection refused" in printed) == (2, True)
    assert "secret" not in printed


def test_a_passing_fault_is_tried_again():
    with serving(lambda path: (503, b"") if len(paths) % 3 else sound(path)) as (url, paths):
        assert phga_ray.read(write_monaco(2), router=url).durations[0].tolist() == [0, 1, 1]


def test_a_proxy_that_refuses_long_addresses():
    with serving(lambda path: (414, b"") if len(path) > 2000 else sound(path)) as (url, _):
        assert phga_ray.read(write_monaco(80), router=url).distances.sum() == 81 * 80 * 0.5


def test_a_pasted_request_names_the_server_and_its_profile():
    with serving(sound) as (url, paths):
        phga_ray.read(write_monaco(2), router=f"{url[7:]}/osrm/route/v1/bike/7,43;7,44")
    assert [path.split("/")[1:5] for path in paths] == [["osrm", "table", "v1", "bike"]]


def test_a_missing_road_is_none():
    ways = [[0, None, 6], [None, 0, None], [6, None, 0]]
    with serving(table(durations=ways, distances=ways)) as (url, _):
        instance = phga_ray.read(write_monaco(2), router=url, capacity=9)
    assert not phga_ray.solve(instance, max_generations=1).feasible


@pytest.mark.parametrize(
    ("router", "cause"),
    [
        ("ftp://127.0.0.1", "such as http://localhost:5000"),
        ("http://[", "such as http://localhost:5000"),
        ("nowhere.osm.pbf", "no such file"),
        ("stops.csv#horse", "one of car, bicycle, foot"),
        ("stops.csv", "pip install osrm-bindings"),
    ],
)
def test_a_router_that_cannot_be_used(monkeypatch, router, cause):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    with pytest.raises(phga_ray.InputError, match=re.escape(cause)):
        phga_ray.read(write_monaco(2), router=router)


def test_a_router_needs_latitudes():
    with pytest.raises(phga_ray.InputError, match="needs latitudes"):
        phga_ray.read(write("a.txt"), router="http://127.0.0.1:9")


def test_a_way_that_rounding_has_made_negative_counts_as_none():
    with serving(table(distances=[[0, -1.8, 500]] * 3)) as (url, _):
        assert sorted(phga_ray.read(write_monaco(2), router=url).distances.ravel())[0] == 0


PASSWORD = "made#up/7@7"


def files_with_password():
    files = (path for path in Path("out").rglob("*") if path.is_file())
    return [path for path in files if b"up/7" in path.read_bytes()]


@pytest.mark.parametrize("way", ["word", "sweep", "environment", "file", "swept file", "fleet"])
def test_a_password_reaches_the_server_and_nothing_else(phga, monkeypatch, way):
    with serving(sound, login=f"ida:{PASSWORD}") as (url, _):
        router = url.replace("//", f"//ida:{PASSWORD}@")
        monkeypatch.setenv("ROADS", router)
        Path("mine/experiment").mkdir(parents=True)
        write("mine/experiment/roads.yaml", f"# @package _global_\nrouter: '{router}'\n")
        in_file = ["--config-dir=mine", "+experiment=roads"]
        words = {
            "word": [f"router={router}"],
            "sweep": ["-m", f"router={router},{router}/"],
            "environment": ["router=${oc.env:ROADS}"],
            "file": in_file,
            "swept file": [*in_file, "-m", "seed=1,2"],
            "fleet": ["fleet=" + str(write("vans.csv", f"id,router\nBike,{router}\n"))],
        }[way]
        words += f"instance={write_monaco(2)}", "capacity=9", "output_dir=out", *MODERN
        code, printed = phga(*words)
    assert (code, "up/7" in printed, files_with_password()) == (0, False, []), printed
    code, printed = phga(*words)  # The server is gone.
    assert (code, "up/7" in printed, files_with_password()) == (2, False, []), printed


@pytest.mark.parametrize("router", ["ftp://ida:{}@host", "ida:{}@host", "http://ida:{}@host?key=1"])
def test_a_wrong_address_is_not_repeated_with_its_password(router):
    with pytest.raises(phga_ray.InputError, match="such as http") as caught:
        phga_ray.read(write_monaco(2), router=router.format(PASSWORD))
    assert "up/7" not in str(caught.value)


def test_resuming_asks_for_the_password_again(phga):
    with serving(sound, login="ida:secret") as (url, _):
        router = "router=" + url.replace("//", "//ida:secret@")
        phga(f"instance={write_monaco(2)}", "capacity=9", "output_dir=out", router, *MODERN)
        assert "is not stored; give router= again" in phga("resume=out")[1]
        assert phga("resume=out", router)[0] == 0
