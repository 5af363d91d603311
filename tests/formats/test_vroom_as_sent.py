"""Requests as clients send them, which VROOM solves."""

import json
from pathlib import Path

import pytest

import phga_ray

WAYS = {"car": {"durations": [[0, 400], [500, 0]]}}
VAN, JOB = {"id": 1, "start_index": 0, "end_index": 0}, {"id": 4, "location_index": 1}


def solved(van=(), job=(), **more):
    request = {"vehicles": [VAN | dict(van)], "jobs": [JOB | dict(job)], "matrices": WAYS}
    return phga_ray.solve(phga_ray.read(request | more), max_generations=1)


def test_options_and_keys_of_ones_own_are_named():
    result = solved({"plate": "X 1"}, {"location_id": 7, "phone": "555"}, options={"g": True})
    assert (result.cost, result.warnings) == (
        900,
        ["These keys have no effect on the plan: location_id, phone, plate, options.g."],
    )


@pytest.mark.parametrize("place", [[250, 310], [8.1, 47.2, 410]])
def test_a_planar_location_or_an_altitude_beside_a_matrix(place):
    reply = solved({"start": [8, 47], "end": [8, 47]}, {"location": place}).vroom()
    assert (reply["summary"]["cost"], reply["routes"][0]["steps"][1]["location"]) == (
        900,
        place[:2],
    )


def test_breaks_are_taken_in_the_order_of_their_windows():
    windows = {7: [9000, 9500], 8: [3000, 3500]}
    breaks = [{"id": n, "time_windows": [each], "service": 600} for n, each in windows.items()]
    steps = solved({"breaks": breaks}).vroom()["routes"][0]["steps"]
    starts = {s["id"]: s["arrival"] + s["waiting_time"] for s in steps if s["type"] == "break"}
    assert list(starts) == [8, 7]
    assert all(windows[name][0] <= start <= windows[name][1] for name, start in starts.items())


def test_a_route_without_a_start_is_drawn_from_its_first_job():
    base, far, near = [8, 47], [8.2, 47], [8.1, 47]
    jobs = [{"id": 1, "location": far}, {"id": 2, "location": near}]
    request = {"vehicles": [{"id": 1, "end": base}], "jobs": jobs}
    page = phga_ray.solve(phga_ray.read(request), max_generations=2).save("out")
    line, *points = json.loads(Path("out/stops.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [far, near, base]
    assert [each["properties"]["kind"] for each in points].count("depot") == 1
    assert "<title>no start" not in page.read_text()
    assert "are estimates" in Path("out/stops.drivers/Vehicle-1.html").read_text()
