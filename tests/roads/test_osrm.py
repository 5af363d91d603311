"""Against OSRM itself, on loopback."""

import json
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import requests

import phga_ray

from routers import built, routed
from servers import serving
from streets import stops_in_monaco, write_monaco
from support import MODERN, write, write_rows

pytestmark = pytest.mark.usefixtures("road_cache")


@pytest.fixture(scope="module")
def graph(monaco_map, tmp_path_factory):
    return built(monaco_map, tmp_path_factory.mktemp("car"), "car")


@pytest.fixture(scope="module")
def car(graph):
    with routed(graph, "--max-table-size", "100", "--max-viaroute-size", "30") as url:
        yield url


@pytest.fixture(scope="module")
def unlimited(graph):
    with routed(graph, "--max-table-size", "1000") as url:
        yield url


@pytest.fixture(scope="module")
def foot(monaco_map, tmp_path_factory):
    with routed(built(monaco_map, tmp_path_factory.mktemp("foot"), "foot")) as url:
        yield url


def passed_on(url):
    def answer(path):
        reply = requests.get(url + path, timeout=30)  # If that drops it, so does this.
        return reply.status_code, reply.content

    return answer


def ask(url, service, places, query):
    positions = ";".join(f"{east},{north}" for east, north in places.tolist())
    return requests.get(f"{url}/{service}/v1/car/{positions}?{query}", timeout=30).json()


def test_blocks_and_a_map_file_give_the_matrix_of_one_request(car, unlimited, monaco_map):
    with serving(passed_on(car)) as (url, paths):
        instance = phga_ray.read(write_monaco(300), router=url)
        assert sum("/table/" in path for path in paths) == 1 + 4 * 4  # One is too big.
    whole = ask(unlimited, "table", instance.coordinates, "annotations=duration,distance")
    for each in (instance, phga_ray.read("stops.csv", router=monaco_map)):
        assert np.array_equal(each.durations, np.clip(whole["durations"], 0, None) / 60)
        assert np.array_equal(each.distances, np.clip(whole["distances"], 0, None) / 1000)


def test_the_plan_follows_osrms_own_routes(phga, car, unlimited):
    words = f"instance={write_monaco(300)}", f"router={car}", "capacity=60", "output_dir=out"
    code, printed = phga(*words, *MODERN)
    assert (code, "for the ways between 301 places" in printed) == (0, True)
    instance = phga_ray.read("stops.csv", router=car)
    features = json.loads(Path("out/stops.geojson").read_text())["features"]
    lines = [
        each["geometry"]["coordinates"]
        for each in features
        if "distance" in each["properties"] and each["properties"]["kind"] == "route"
    ]
    routes = json.loads(Path("out/stops.json").read_text())["routes"]
    for route, line in zip(routes, lines, strict=True):
        nodes = np.array([0, *route, 0])
        query = "continue_straight=false&overview=full&geometries=geojson"
        [own] = ask(unlimited, "route", instance.coordinates[nodes], query)["routes"]
        seconds = 60 * instance.duration(nodes[:-1], nodes[1:]).sum()
        assert seconds == pytest.approx(own["duration"], rel=0.01)
        shared = {*map(tuple, line)} & {*map(tuple, own["geometry"]["coordinates"])}
        assert len(shared) > 0.95 * len({*map(tuple, line)}) > 2 * len(route)
    gpx = ElementTree.parse("out/stops.drivers/Vehicle-1.gpx")
    assert len(gpx.findall(".//{*}trkpt")) == len(lines[0])


def test_roadworks_count_at_once(phga, car, monaco_map, tmp_path):
    """The quickest way to S1, which is just in time, slows to 1 km/h behind the same address."""
    rows = stops_in_monaco(1)
    places = np.array([[float(row["lon"]), float(row["lat"])] for row in rows])
    [leg] = ask(car, "route", places, "annotations=nodes")["routes"][0]["legs"]
    rows[1]["window"] = "8:00:00-8:{:02}:{:02}".format(*divmod(int(leg["duration"]) + 5, 60))
    speeds = "".join(f"{a:.0f},{b:.0f},1\n" for a, b in pairwise(leg["annotation"]["nodes"]))
    slowed = built(monaco_map, tmp_path, "car")
    command = ["osrm-contract", slowed, "--segment-speed-file", write("speeds.csv", speeds)]
    subprocess.run(command, check=True, capture_output=True)
    behind = [car]
    with routed(slowed) as works, serving(lambda path: passed_on(behind[0])(path)) as (url, _):
        words = f"instance={write_rows('stops.csv', rows)}", "capacity=1", f"router={url}"
        assert phga(*words, *MODERN, "output_dir=out")[0] == 0
        behind[0] = works
        assert phga("check", *words, "plan=out/stops.json")[0] == 3


def test_a_damaged_cache_is_fetched_again(monaco_map, road_cache):
    first = phga_ray.read(write_monaco(9), router=monaco_map)
    [path] = road_cache.glob("tables/*")
    path.write_bytes(path.read_bytes()[:500])
    assert np.array_equal(phga_ray.read("stops.csv", router=monaco_map).durations, first.durations)


def test_a_vehicle_has_its_own_router(car, foot, monaco_map):
    walking = phga_ray.read(write_monaco(6), router=foot).durations
    for own in (foot, f"{monaco_map}#foot"):
        write("fleet.csv", f"id,capacity,router\nVan,3,\nPorter,3,{own}\n")
        instance = phga_ray.read("stops.csv", fleet="fleet.csv", router=car)
        van, porter = (instance.seen_by(each).durations for each in instance.roster.values())
        assert np.array_equal(porter, walking) and van.sum() < walking.sum() / 2
    assert phga_ray.solve(instance, max_generations=1).route_vehicles == ["Van", "Porter"]


def at_sea(place):
    rows = stops_in_monaco(4)
    rows[place] |= {"lat": "43.70", "lon": "7.47"}
    return write_rows("stops.csv", rows)


def test_a_stop_far_from_any_road_is_left_out(car):
    result = phga_ray.solve(phga_ray.read(at_sea(3), router=car, capacity=9), max_generations=1)
    assert (result.unassigned, "km away, over max_off_road" in result.reasons[3]) == ([3], True)
    instance = phga_ray.read("stops.csv", router=car, capacity=9, max_off_road=9000)
    result = phga_ray.solve(instance, max_generations=1)
    assert (result.feasible, "km from customer S3" in result.warnings[-1]) == (True, True)


def test_a_depot_far_from_any_road_stops_the_run(car):
    with pytest.raises(phga_ray.InputError, match="depot cannot be reached: the nearest road"):
        phga_ray.read(at_sea(0), router=car)


def test_a_server_that_looks_only_nearby_names_the_stop(graph):
    with (
        routed(graph, "--default-radius", "1000") as url,
        pytest.raises(phga_ray.InputError, match="no road near customer S3"),
    ):
        phga_ray.read(at_sea(3), router=url)


def test_a_router_supplies_the_distances_of_a_request_with_durations(car):
    base, job = [7.4155, 43.7285], [7.4294, 43.7447]
    metres = np.sum(ask(car, "table", np.array([base, job]), "annotations=distance")["distances"])
    van = {"id": 1, "start": base, "end": base, "start_index": 0, "end_index": 0}
    request = {
        "jobs": [{"id": 1, "location": job, "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 99], [99, 0]]}},
    }
    replies = [
        phga_ray.solve(
            phga_ray.read(request | {"vehicles": [van | {"max_distance": most}]}, router=car),
            max_generations=1,
        ).vroom()["summary"]
        for most in (int(metres) - 5, int(metres) + 5)
    ]
    assert [each["unassigned"] for each in replies] == [1, 0]
    assert (replies[1]["distance"], replies[1]["duration"]) == (round(metres), 198)


def test_a_vroom_request_without_a_start(car):
    places = [[7.42, 43.735], [7.43, 43.745]]
    jobs = [{"id": number, "location": place} for number, place in enumerate(places)]
    write("r.json", json.dumps({"jobs": jobs, "vehicles": [{"id": 1, "end": places[0]}]}))
    result = phga_ray.solve(phga_ray.read("r.json"), router=car, max_generations=1)
    seconds = ask(car, "table", np.array(places), "annotations=duration")["durations"][1][0]
    assert result.cost == pytest.approx(seconds)


def test_the_users_own_matrix_stands(car):
    write("m.csv", "0,7\n9,0\n")
    instance = phga_ray.read(write_monaco(1), durations="m.csv", router=car)
    assert instance.durations.tolist() == [[0, 7], [9, 0]]
    assert f"The distances are from the router {car}." in instance.metadata.notes


def test_a_server_that_fails_after_the_search_costs_no_plan(phga, car):
    def answer(path):
        return (403, b"") if any("/table/" in each for each in paths[:-1]) else passed_on(car)(path)

    with serving(answer) as (url, paths):
        words = f"instance={write_monaco(5)}", f"router={url}", "capacity=9", "output_dir=out"
        code, printed = phga(*words, *MODERN)
    assert (code, "drawn straight" in printed, Path("out/stops.html").exists()) == (0, True, True)


def test_a_map_is_built_once(monaco_map, road_cache):
    phga_ray.read(write_monaco(3), router=monaco_map)
    [graph] = road_cache.glob("graphs/*/map.osrm.hsgr")
    built_at = graph.stat().st_mtime_ns
    phga_ray.read(write_monaco(4), router=monaco_map)
    assert [each.stat().st_mtime_ns for each in road_cache.glob("graphs/*/*.hsgr")] == [built_at]


def test_a_file_that_is_no_map(phga, monaco_map):
    code, printed = phga(f"instance={write_monaco(3)}", f"router={write('x.osm.pbf', 'text')}")
    assert (code, "x.osm.pbf: osrm-extract cannot use this map" in printed) == (2, True)


def test_the_programs_are_found_in_osrms_package(monaco_map, monkeypatch):
    package = Path(shutil.which("osrm-extract")).parent.parent
    if not (package / "__init__.py").exists():
        pytest.skip("OSRM's programs are not those of its wheel")
    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.setenv("PATH", "")
    assert phga_ray.read(write_monaco(2), router=monaco_map).durations.any()
