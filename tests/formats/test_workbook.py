import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest

import phga_ray
from phga_ray import InputError

from support import windows, write_workbook

HEADER, DEPOT = ["id", "x", "y", "ready", "due", "service"], ["depot", 0, 0]


def changed(path, change):
    book = openpyxl.load_workbook(path)
    change(book.active)
    book.save(path)
    return phga_ray.read(path)


@pytest.mark.parametrize(
    ("cells", "window", "service"),
    [
        ([time(8, 30), time(14, 15), time(0, 10)], (510, 855), 10),
        ([time(8, 29, 59, 999_000), timedelta(hours=26), timedelta(minutes=5)], (510, 1560), 5),
        ([datetime(2024, 3, 18, 23), datetime(2024, 3, 19), 1.234], (1380, 1440), 1.234),
        (["8:30", time(9), "7"], (510, 540), 7),
    ],
)
def test_time_cells(cells, window, service):
    rows = [["Monday"], [], HEADER, DEPOT, [17, 1.5, 2, *cells]]
    instance = phga_ray.read(write_workbook("a.xlsx", Notes=[["Call first"]], Stops=rows))
    assert (instance.ids[1], windows(instance)[1], instance.service[1]) == ("17", window, service)


def test_merged_cells_hold_for_each_row():
    def change(sheet):
        sheet.merge_cells("E3:E4")
        sheet["XFD1000000"].number_format = "0.0"

    rows = [HEADER, DEPOT, ["A", 1, 1, 0, 50], ["B", 2, 2, 0]]
    instance = changed(write_workbook("a.xlsx", Stops=rows), change)
    assert instance.due[1:].tolist() == [50, 50]


@pytest.mark.parametrize(("cell", "message"), [("=1+1", "no saved result"), ("#N/A", "#N/A")])
def test_a_cell_without_a_value_is_not_taken_as_empty(cell, message):
    path = write_workbook("a.xlsx", Stops=[HEADER, DEPOT, ["A", 1, 1, 0, 9, cell]])
    with pytest.raises(InputError, match=f"sheet 'Stops', row 3: service is .*{message}"):
        phga_ray.read(path)


def test_several_sheets_need_a_choice():
    sheets = {day: [HEADER, DEPOT, [day, 1, 1]] for day in ("Monday", "Tuesday")}
    path = write_workbook("a.xlsx", **sheets)
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday' all hold stops.*sheet="):
        phga_ray.read(path)
    assert phga_ray.read(path, sheet="tuesday").ids == ("depot", "Tuesday")


@pytest.mark.parametrize("data", [b"PK\x03\x04 cut", b"\xd0\xcf\x11\xe0 an old .xls"])
def test_other_workbooks_are_refused(data):
    Path("a.xlsx").write_bytes(data)
    with pytest.raises(InputError, match=r"save it as \.xlsx or \.csv"):
        phga_ray.read("a.xlsx")


@pytest.mark.parametrize("cell", [b'<c r="E0"', b'<c r="E0"><f>7</f><v>7</v></c><c r="E1"'])
def test_a_cell_in_row_zero_is_no_crash(cell):
    with zipfile.ZipFile(write_workbook("a.xlsx", Stops=[HEADER, DEPOT, ["A", 1, 1]])) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile("b.xlsx", "w") as damaged:
        for name, data in parts.items():
            damaged.writestr(name, data.replace(b'<c r="E1"', cell))
    assert phga_ray.read("b.xlsx").ids == ("depot", "A")
