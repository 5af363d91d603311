"""Against Valhalla itself, on loopback."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import requests

import phga_ray

from routers import valhalla
from streets import stops_in_monaco, write_monaco
from support import MODERN, write, write_rows

pytestmark = pytest.mark.slow

# The two ends of roads with such limits.
UNDER_4_3_METRES = 7.3660, 43.7213, 7.3790, 43.7215
UP_TO_8_METRES_AND_10_TONNES = 7.3945, 43.7225, 7.4020, 43.7255


@pytest.fixture(scope="module")
def url(monaco_map, tmp_path_factory, require):
    require(shutil.which("valhalla_service"), "Valhalla's programs are not on the PATH")
    with valhalla(monaco_map, tmp_path_factory.mktemp("tiles")) as own:
        yield own


def its_table(url, places, costing, **size):
    ends = [{"lon": east, "lat": north} for east, north in places.tolist()]
    body = {
        "sources": ends,
        "targets": ends,
        "costing": costing,
        "costing_options": {costing: size},
    }
    rows = requests.post(f"{url}/sources_to_targets", json=body, timeout=60).json()
    return np.array([[c["time"] for c in row] for row in rows["sources_to_targets"]], float)


def test_its_address_alone_gives_a_cars_ways_also_beyond_its_limit_of_places(url):
    instance = phga_ray.read(write_monaco(55), capacity=30, router=url)
    own = its_table(url, instance.coordinates[:8], "auto")
    assert 60 * instance.durations[:8, :8] == pytest.approx(own, rel=0.1, abs=5)


@pytest.mark.parametrize(
    ("heading", "sizes", "ends", "size"),
    [
        ("Height (cm)", (400, 450), UNDER_4_3_METRES, {"height": 4.5}),
        ("Gross weight (kg)", (7500, 12000), UP_TO_8_METRES_AND_10_TONNES, {"weight": 12}),
        ("Length", (6, 9), UP_TO_8_METRES_AND_10_TONNES, {"length": 9}),
    ],
)
def test_a_truck_that_is_too_large_goes_another_way(url, heading, sizes, ends, size):
    usual = {"Height (cm)": 300, "Gross weight (kg)": 7500, "Length": 6}
    write_rows(
        "fleet.csv", [{"id": n, **usual, heading: own} for n, own in zip("AB", sizes, strict=True)]
    )
    write("stops.csv", "id,lon,lat\ndepot,{},{}\nstop,{},{}\n".format(*ends))
    instance = phga_ray.read("stops.csv", fleet="fleet.csv", router=url)
    small, large = (60 * instance.seen_by(instance.roster[name]).durations for name in "AB")
    own = its_table(
        url, instance.coordinates, "truck", **{"height": 3, "weight": 7.5, "length": 6} | size
    )
    if np.isfinite(own).all():
        assert large == pytest.approx(own, abs=1) and large.sum() > small.sum() + 30
    else:
        assert phga_ray.solve(instance, max_generations=1).route_vehicles == ["A"]
        assert instance.skills[1] - instance.roster["B"].skills


def test_routes_are_drawn_along_its_streets_and_a_stop_at_sea_is_left_out(url, phga):
    rows = stops_in_monaco(6)
    rows[6] |= {"lat": "43.70", "lon": "7.46"}
    words = (
        f"instance={write_rows('stops.csv', rows)}",
        f"router={url}#truck,height=3",
        "capacity=9",
    )
    code, printed = phga(*words, *MODERN, "output_dir=out")
    assert (code, "S6" in printed and "max_off_road" in printed) == (3, True), printed
    [line, *_] = json.loads(Path("out/stops.geojson").read_text())["features"]
    assert len(line["geometry"]["coordinates"]) > 50


def test_a_profile_of_a_request_is_its_costing(url):
    def speed(profile):
        base, far = ([float(row["lon"]), float(row["lat"])] for row in stops_in_monaco(1))
        van = {"id": 1, "start": base, "profile": profile}
        instance = phga_ray.read(
            {"vehicles": [van], "jobs": [{"id": 1, "location": far}]}, router=url
        )
        summary = phga_ray.solve(instance, max_generations=1).vroom()["summary"]
        return summary["distance"] / summary["duration"]

    assert speed("foot") < 1.5 < speed("bike") < speed("car")


@pytest.mark.parametrize("fragment", ["lorry", "truck,height=high", "truck,colour=3"])
def test_what_follows_the_hash_is_checked(phga, fragment):
    code, printed = phga(f"instance={write_monaco(2)}", f"router=http://127.0.0.1:9#{fragment}")
    assert (code, "#truck,height=3.8" in printed) == (2, True)
