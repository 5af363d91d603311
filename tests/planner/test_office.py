"""Plans in their folder, without a browser."""

from pathlib import Path
from threading import Event

import pytest
from pydantic import TypeAdapter

from phga_ray import InputError
from phga_ray.planner.changes import AnyChange
from phga_ray.planner.inputs import Files, as_upload
from phga_ray.planner.office import Office, UnknownPlanError
from phga_ray.settings.serving import Defaults

from servers import serving

STOPS = "id,lat,lon,window\ndepot,47,8,8:00-18:00\nA,47.1,8,\nB,47.2,8,\n"
PAIR = "id,x,y,demand,type,pair\ndepot,0,0,,depot,\nfrom,5,0,1,pickup,p\nto,9,0,1,delivery,p\n"


def office():
    return Office(Path("folder"), Defaults({"max_generations": 1, "workers": 1}))


def opened(*texts, name="day.csv"):
    return office().open(Files(*(as_upload(name, text.encode()) for text in texts)))


def change(desk, **facts):
    desk.change(desk.heading["revision"], TypeAdapter(AnyChange).validate_python(facts))


def search(desk, now=None):
    desk.search(desk.heading["revision"], None, now)(Event())
    desk.end_search()


def routes(desk):
    own = desk.state()["view"]["routes"]
    return {each["name"]: [stop["id"] for stop in each["stops"]] for each in own if each["stops"]}


def test_a_restart_keeps_the_plan_its_marks_and_what_can_be_undone():
    search(desk := opened(STOPS))
    planned = routes(desk)
    change(desk, kind="move", stop=planned["1"][0], vehicle="1", place=0, to="2")
    change(desk, kind="toggle", what="routes", name="2", is_on=True)
    with office().desk(desk.store.id) as again:
        assert (again.state()["marks"]["routes"], routes(again)) == (["2"], routes(desk))
        for _ in range(2):
            again.undo(again.heading["revision"])
        assert routes(again) == planned


def test_the_other_stop_of_a_shipment_follows_it():
    search(desk := opened(PAIR, "id,count,capacity\nVan,2,5\n"))
    change(desk, kind="move", stop="to", vehicle="Van 1", place=1, to="Van 2", to_place=0)
    assert routes(desk) == {"Van 2": ["from", "to"]}


def test_what_a_vehicle_has_done_cannot_be_moved():
    search(desk := opened(STOPS))
    search(desk, now="17:00")
    with pytest.raises(InputError, match="behind its vehicle"):
        change(desk, kind="move", stop=routes(desk)["1"][0], vehicle="1", place=0, to=None)


def test_an_opened_file_can_name_no_router():
    with serving(lambda _: (200, b"")) as (url, paths):
        desk = opened(STOPS, f"id,router\nVan,{url}\n")
    assert ("was not started with" in desk.state()["data"]["error"], paths) == (True, [])


@pytest.mark.parametrize(
    "settings", [{"fleet": "a.csv"}, {"route_cost": "os.system"}, {"depot": "${oc.env:HOME}"}]
)
def test_the_page_can_name_no_file_function_or_variable(settings):
    with pytest.raises(InputError, match="cannot"):
        change(opened(STOPS), kind="settle", settings=settings)


@pytest.mark.parametrize(
    "name", ["../../a.csv", "..", "/etc/a", ".hidden", "a\0b", "x" * 999, "é" * 200]
)
def test_a_files_name_is_only_a_name(name):
    desk = opened(STOPS, name=name)
    [saved] = (desk.store.folder / "stops").iterdir()
    with office().desk(desk.store.id) as again:
        assert (saved.read_text(), again.state()["data"]["error"]) == (STOPS, "")


def test_only_plans_can_be_asked_for():
    opened(STOPS)
    with pytest.raises(UnknownPlanError), office().desk(".."):
        pass
