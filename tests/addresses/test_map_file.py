"""Addresses that are found in a map file. Those here are OpenStreetMap's, in Monaco."""

from pathlib import Path

import openpyxl
import pytest
from addresses import is_met, outcomes

import phga_ray
from phga_ray.addresses.gazetteer import Area, Gazetteer, House

from support import MODERN, rows_of, write, write_rows

pytestmark = pytest.mark.usefixtures("road_cache")

GABIAN, ITALIE, GRACE = (7.414884, 43.729498), (7.434812, 43.748757), (7.431721, 43.743377)
TOWNS = Gazetteer(
    [
        House("Mill Lane", "1", 0, 0, "AB1 2CD", "Upton"),
        House("Mill Lane", "1", 1, 0, "XY9 8ZZ", "Downham"),
        House("Hill Lane", "2", 0, 0.01),
        House("Mill Lane", "2", 0, 0.02),
        House("Mühlenstraße", "12a", 2, 0),
        House("Mühlenstraße", "12", 2, 0.01),
        House("Avenue Henri II", "3", 3, 0),
        House("East 42nd Street", "7", 4, 0),
        House("St John's Road", "4-6", 5, 0),
    ],
    [Area("Upton", "town", 0, 0), Area("Downham", "town", 1, 0)],
)


def test_retyped_addresses_are_found_and_none_wrongly(monaco_map):
    assert is_met(outcomes(monaco_map, str(monaco_map), repeats=2)["in all"])


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("1 Mill Ln, Downham", (1, 0)),
        ("1 mill lane ab1 2cd", (0, 0)),
        ("Muehlenstr. 12 A", (2, 0)),
        ("MUHLENSTRASSE 12", (2, 0.01)),
        ("6 Saint Johns Rd", (5, 0)),
        ("7 E 42nd St", (4, 0)),
    ],
)
def test_what_is_sure(text, position):
    assert TOWNS.match(text).position == position


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 Mill Lane", "in several places"),
        ("2 Gill Lane", "several streets"),
        ("2 Hill Lane, Downham", "'downham' does not fit"),
        ("1 Mill Lane, Paris", "'paris' does not fit"),
        ("Mühlenstraße 12b", "no such number"),
        ("Mill Lane", "no house number"),
        ("3 Avenue Henri IV", "no street"),
        ("7 East 43nd Street", "no street"),
        ("7 West 42nd Street", "no street"),
        ("", "no street"),
    ],
)
def test_what_is_in_doubt(text, cause):
    match = TOWNS.match(text)
    assert (match.position, cause in match.doubt) == (None, True), match


def test_a_doubt_stops_the_run_and_its_table_settles_it(phga, monaco_map):
    write("day.csv", "id,Address\ndepot,7 r. du Gabian\nA,54 bd d'Italie\nB,9 quai Antoine 1er\n")
    words = "instance=day.csv", f"router={monaco_map}", *MODERN, "output_dir=out"
    code, printed = phga(*words)
    assert (code, "line 4" in printed, "1. 6 Quai Antoine 1er" in printed) == (2, True, True)
    assert not Path("out/day.json").exists()
    table = "out/day.positions.csv"
    assert phga(*words, f"positions={table}")[0] == 2
    assert phga("check", *words, "plan=day.csv")[1].count("positions=") == 1

    doubtful, depot, other = rows_of(table)
    write_rows(table, [doubtful | {"choice": "1"}, depot, other | {"lat": 43.74, "lon": 7.425}])
    edited = Path(table).read_bytes()
    assert phga("instance=day.csv", f"positions={table}", *MODERN, "output_dir=out")[0] == 0
    places = {row["id"]: (row["lat"], row["lon"]) for row in rows_of("out/day.schedule.csv")}
    assert (places["A"], places["B"]) == (("43.74", "7.425"), ("43.732922", "7.42579"))
    assert Path(table).read_bytes() == edited


@pytest.mark.parametrize(
    "table",
    [
        "id,Street,House number,Postcode,City\ndepot,Rue du Gabian,7,98000,Monaco\n"
        "A,Boulevard d'Italie,54,98000,Monaco\n",
        "id,Street,House number,Postcode\ndepot,Rue du Gabian,7.0,98000.0\nA,Bd d'Italie,54.0,\n",
        "id,address,lat,lon\ndepot,anywhere,43.729498,7.414884\nA,54 bd d'Italie,,\n",
        'id,Address\ndepot,"7 rue du Gabian\n98000 Monaco"\nA,"Boulevard d’Italie 54, MC"\n',
    ],
)
def test_the_forms_of_a_table(monaco_map, table):
    instance = phga_ray.read(write("day.csv", table), geocoder=monaco_map)
    assert [*map(tuple, instance.coordinates)] == [GABIAN, ITALIE]


def test_a_depot_a_vehicle_and_each_end_of_a_shipment_may_be_an_address(monaco_map):
    write("day.csv", "id,Pickup address,Delivery address\nA,54 bd d'Italie,10 av Princesse Grace\n")
    write("vans.csv", "id,Start address\nVan,7 rue du Gabian\n")
    for start in ({"depot": "7 rue du Gabian"}, {"fleet": "vans.csv"}):
        instance = phga_ray.read("day.csv", geocoder=monaco_map, **start)
        assert [*map(tuple, instance.coordinates)] == [GABIAN, ITALIE, GRACE]


def test_without_a_geocoder_it_says_what_to_give(phga):
    code, printed = phga(f"instance={write('day.csv', 'id,Address' + chr(10) + 'A,1 Elm Way')}")
    assert (code, "geocoder=" in printed) == (2, True)


def test_an_address_stays_text_in_the_table(phga, monaco_map):
    write("day.csv", "id,Address\ndepot,7 rue du Gabian\nA,=1+2 Elm Way\n")
    words = "instance=day.csv", *MODERN, "output_dir=out"
    assert phga(*words, f"geocoder={monaco_map}")[0] == 2
    rows = rows_of("out/day.positions.csv")
    assert rows[0]["address"] == "'=1+2 Elm Way"
    (book := openpyxl.Workbook()).active.append(["address", "lat", "lon"])
    book.active.append([rows[0]["address"], 43.74, 7.425])
    book.active.append([rows[1]["address"], rows[1]["lat"], rows[1]["lon"]])
    book.save("positions.xlsx")
    assert phga(*words, "positions=positions.xlsx")[0] == 0
