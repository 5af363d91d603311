"""Against stand-ins for Nominatim and Photon, which answer in their documented forms."""

import json
from urllib.parse import parse_qs, urlsplit

import pytest

import phga_ray
from phga_ray.addresses import service

from servers import serving
from support import write

pytestmark = pytest.mark.usefixtures("road_cache")

STOPS = "id,Address\ndepot,1 Elm Way\nA,2 Elm Way\nB,2 Elm Way\n"


def answering(kind, found=None):
    """It gives the house that is asked for, unless it has `found` another."""

    def answer(path):
        if urlsplit(path).path != {"nominatim": "/search", "photon": "/api"}[kind]:
            return 404, b""
        number = found or parse_qs(urlsplit(path).query)["q"][0].split()[0]
        facts = {"type": "house", "housenumber": number, "street": "Elm Way", "city": "Upton"}
        feature = {
            "properties": {"geocoding": facts} if kind == "nominatim" else facts,
            "geometry": {"type": "Point", "coordinates": [8 + int(number) / 100, 47]},
        }
        return 200, json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()

    return answer


@pytest.mark.parametrize("kind", ["nominatim", "photon"])
def test_each_address_is_asked_for_once(kind):
    with serving(answering(kind)) as (url, paths):
        for _ in range(2):
            instance = phga_ray.read(write("day.csv", STOPS), geocoder=url)
    assert instance.coordinates[:, 0].tolist() == [8.01, 8.02, 8.02]
    assert len(paths) == 2 + (kind == "photon")


def test_the_services_best_guess_is_not_taken_for_sure():
    with (
        serving(answering("nominatim", "1")) as (url, _),
        pytest.raises(phga_ray.InputError) as error,
    ):
        phga_ray.read(write("day.csv", STOPS), geocoder=url)
    assert "1 of 2 addresses are in doubt" in str(error.value)
    assert "1. 1 Elm Way, Upton" in str(error.value)


def test_another_machine_is_asked_once_a_second(monkeypatch):
    pauses = []
    monkeypatch.setattr(service, "is_loopback", lambda _: False)
    monkeypatch.setattr(service.time, "sleep", pauses.append)
    with serving(answering("nominatim")) as (url, paths):
        phga_ray.read(write("day.csv", STOPS), geocoder=url)
    assert pauses == [1.0] * len(paths) == [1.0, 1.0]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [((403, b""), "refused: HTTP 403"), ((200, b"<html>"), "must be Nominatim or Photon")],
)
def test_a_fault_is_named_and_the_password_is_not(phga, answer, cause):
    with serving(lambda _: answer) as (url, _):
        login = url.replace("//", "//me:secret@")
        code, printed = phga(f"instance={write('day.csv', STOPS)}", f"geocoder={login}")
    assert (code, cause in printed, "secret" in printed) == (2, True, False)


def test_nothing_is_asked_about_a_stop_with_a_position():
    with serving(answering("nominatim")) as (url, paths):
        phga_ray.read(
            write("a.csv", "id,Address,lat,lon\ndepot,x,47,8\nA,y,47,8.1\n"), geocoder=url
        )
    assert paths == []
