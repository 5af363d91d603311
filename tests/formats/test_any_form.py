"""What holds for every format."""

import csv
import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import phga_ray
from phga_ray import InputError
from phga_ray.formats.plans import read_plan

from support import facts, random_instance, seeds, write, write_workbook

HEADER = ["id", "x", "y", "demand", "ready", "due", "service"]


def as_delimited(rows, separator, mark, encoding):
    text = io.StringIO()
    cells = ([str(cell).replace(".", mark) for cell in row] for row in [HEADER, *rows])
    csv.writer(text, delimiter=separator).writerows(cells)
    return text.getvalue().encode(encoding)


def as_solomon(rows):
    return "\n".join(
        ["NUMBER CAPACITY", "9 99", *(" ".join(map(str, r)) for r in rows), ""]
    ).encode()


def as_vrplib(rows):
    lines = [f"DIMENSION: {len(rows)}", "CAPACITY: 99"]
    sections = {"NODE_COORD": (1, 2), "DEMAND": (3,), "TIME_WINDOW": (4, 5), "SERVICE_TIME": (6,)}
    for name, columns in sections.items():
        lines += [f"{name}_SECTION", *(" ".join(str(r[c]) for c in (0, *columns)) for r in rows)]
    return "\n".join(lines).encode()


def as_xml(rows):
    nodes = "".join('<node id="{}"><cx>{}</cx><cy>{}</cy></node>'.format(*row) for row in rows)
    request = (
        '<request node="{0}"><quantity>{3}</quantity><tw><start>{4}</start><end>{5}</end></tw>'
        "<service_time>{6}</service_time></request>"
    )
    return (
        f"<instance><network><nodes>{nodes}</nodes></network><fleet><vehicle_profile>"
        "<departure_node>1</departure_node></vehicle_profile></fleet>"
        f"<requests>{''.join(request.format(*row) for row in rows)}</requests></instance>"
    ).encode()


FORMS = {
    "csv": lambda rows: as_delimited(rows, ",", ".", "utf-8"),
    "quoted": lambda rows: as_delimited(rows, ",", ",", "utf-8-sig"),
    "semicolons": lambda rows: as_delimited(rows, ";", ",", "cp1252"),
    "tsv": lambda rows: as_delimited(rows, "\t", ".", "utf-16"),
    "xlsx": lambda rows: write_workbook("a.xlsx", Stops=[HEADER, *rows]).read_bytes(),
    "json": lambda rows: json.dumps([dict(zip(HEADER, r, strict=True)) for r in rows]).encode(),
    "solomon": as_solomon,
    "vrplib": as_vrplib,
    "xml": as_xml,
}
forms = st.sampled_from(sorted(FORMS))


def rows_of(instance):
    table = np.column_stack(facts(instance)[1:]).round(6)
    return [[number, *row] for number, row in enumerate(table.tolist(), 1)]


@given(forms, seeds, st.integers(1, 8))
def test_an_instance_in_any_form_reads_back_equal(form, seed, customers):
    rows = rows_of(random_instance(seed, customers, "coordinates"))
    Path("stops").write_bytes(FORMS[form](rows))
    instance = phga_ray.read("stops")
    assert (rows_of(instance), instance.ids) == (rows, tuple(str(row[0]) for row in rows))


@pytest.mark.parametrize("form", FORMS)
@given(
    st.floats(0, 1),
    st.integers(0, 30),
    st.binary(max_size=4) | st.text('",:-[]{}<>\n09').map(str.encode),
)
def test_damage_gives_a_reading_or_a_message(form, share, length, junk):
    data = FORMS[form](rows_of(random_instance(1, 3, "coordinates")))
    start = int(share * len(data))
    Path("damaged").write_bytes(data[:start] + junk + data[start + length :])
    try:
        assert phga_ray.read("damaged").customers <= 3 + len(junk)
    except InputError as error:
        assert str(error).startswith("damaged")


@pytest.fixture
def inputs(data_dir):
    if not (folder := data_dir.parent / "inputs").is_dir():
        pytest.skip("there is no folder of sample inputs beside the benchmarks")
    return folder


def test_files_as_people_saved_them(inputs):
    refusals = {"damaged_row": "line 38", "decimal_comma": "line 10: l is '-20', a negative demand"}
    refusals |= {"solution_": "this is a plan", "lon_first": "no row is the depot"}
    with (inputs / "INDEX.tsv").open(encoding="utf-8") as file:
        samples = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert len(samples) >= 12
    for sample in samples:
        path, settings = inputs / sample["file"], {"ignore": "rest"}
        settings |= {"depot": "52.5,13.4"} if "decimal_comma" in path.name else {}
        if message := next((text for key, text in refusals.items() if key in path.name), None):
            with pytest.raises(InputError, match=message):
                phga_ray.read(path, **settings)
            if "lon_first" not in path.name:
                continue
            settings |= {"depot": "40.75,-73.98"}
        instance = phga_ray.read(path, **settings)
        right = dict(re.findall(r"(\w+)=([\d.]+)", sample["right_reading"]))
        found = instance.customers, instance.capacity, instance.demand.sum()
        expected = right["customers"], right.get("capacity", "inf"), right["total_demand"]
        assert found == pytest.approx(tuple(map(float, expected))), path


@pytest.mark.parametrize("name", ["solomon_json_c101.json", "solomon_kaggle_C101.csv"])
def test_copies_of_c101_are_c101(inputs, name):
    copy = phga_ray.read(inputs / name)
    assert facts(copy)[1:] == facts(phga_ray.read("C101"))[1:]
    assert phga_ray.check(copy, read_plan(inputs / "solution_cvrplib_C101.sol"))


def test_a_setting_for_tables_is_not_passed_over():
    with pytest.raises(InputError, match="depot is a setting for tables"):
        phga_ray.read(write("stops.txt"), depot=2)
