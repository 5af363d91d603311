"""With a real client of VROOM's, and the real OSRM."""

import numpy as np
import openrouteservice
import polyline
import pytest
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle
from served import served

from phga_ray.model.travel import great_circle

from bodies import TRIANGLE, in_monaco, visits
from routers import built, routed

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server(monaco_map, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with routed(built(monaco_map, folder, "foot")) as foot:
        routers = f"router={monaco_map}", f"routers.stroller={foot}", "routers.x=127.0.0.1:9"
        with served(folder / "plans", *routers) as own:
            yield own


def length(route):
    points = np.array(polyline.decode(route["geometry"], geojson=True))
    return 1000 * great_circle(points[:-1], points[1:]).sum()


def test_the_client_of_openrouteservice_works_unchanged(server):
    base, *places = (job["location"] for job in in_monaco(7)["jobs"])
    ends = (ShipmentStep(10 + number, location=places[number]) for number in (0, 1))
    reply = openrouteservice.Client(base_url=server.url).optimization(
        jobs=[Job(n, at, amount=[1], service=60) for n, at in enumerate(places[2:])],
        shipments=[Shipment(*ends, amount=[1], skills=[], priority=0)],
        vehicles=[Vehicle(1, start=base, end=base, capacity=[9], time_window=[0, 7200])],
        geometry=True,
    )
    [route] = reply["routes"]
    assert (sorted(*visits(reply)), "estimates" in reply) == ([0, 1, 2, 3, 10, 11], False)
    assert length(route) == pytest.approx(route["distance"], rel=0.01)


def test_each_profile_has_its_router(server):
    def route_of(profile):
        body = in_monaco(4, g=True, l=0.05)
        body["vehicles"][0]["profile"] = profile
        return server.ask("POST", "/", body).json()["routes"][0]

    car, walker = route_of("car"), route_of("stroller")
    assert walker["distance"] / walker["duration"] < 1.5 < 5 < car["distance"] / car["duration"]
    assert length(walker) == pytest.approx(walker["distance"], rel=0.02)


def test_a_router_that_is_down_is_a_routing_error_only_where_it_is_needed(server):
    body = in_monaco(2, l=0.05)
    body["vehicles"][0]["profile"] = "x"
    response = server.ask("POST", "/", body)
    assert (response.status_code, response.json()["code"]) == (500, 3)
    assert server.ask("POST", "/", TRIANGLE).ok
