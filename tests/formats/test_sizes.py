"""Past a limit, the command exits 2 under a memory cap that the input would break."""

import io
import json
import resource
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from numpy.lib import format as npy

import phga_ray
from phga_ray import InputError, Instance

from processes import COMMAND
from support import RECTANGLE, TABLE, write, write_workbook

MEMORY_CAP = 600 * 2**20
CUSTOMERS, CELLS = "100,000 customers", "the limit is 5,000,000"
ROW = b"<row><c><v>1</v></c></row>"
WIDE_ROW = b"<row>" + 16_000 * b"<c><v>1</v></c>" + b"</row>"
MATRIX_ROW = ",".join(["12.5"] * 4000)
ALL_MERGED = b'<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'


def stops(count):
    return "id,x,y\ndepot,0,0\n" + "".join(f"{n},1,1\n" for n in range(count))


def sparse(name, size, start=b""):
    with Path(name).open("wb") as file:
        file.write(start)
        file.truncate(size)
    return name


def sheet_of(rows, ending=b""):
    with zipfile.ZipFile(write_workbook("small.xlsx", stops=[["x", "y"]])) as small:
        parts = {name: small.read(name) for name in small.namelist()}
    name = "xl/worksheets/sheet1.xml"
    parts[name] = parts[name].replace(b"</sheetData>", rows + b"</sheetData>" + ending)
    with zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as large:
        for name, data in parts.items():
            large.writestr(name, data)
    return "a.xlsx"


def with_boastful_matrix():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    npy.write_array_header_1_0(stream := io.BytesIO(), header)
    Path("m.npy").write_bytes(stream.getvalue())
    return f"{write('a.csv', TABLE)} distances=m.npy"


def with_boastful_header():
    Path("m.npy").write_bytes(npy.magic(2, 0) + b"\xff" * 4)
    return f"{write('a.csv', TABLE)} distances=m.npy"


def request(job=(), **vehicle):
    """Of many jobs, so that an array with a row for each would break the cap."""
    jobs = [{"id": n, "location": [13, 52]} for n in range(20_000)]
    jobs[0].update(job)
    vehicles = [{"id": 1, "start": [13, 52.1]} | vehicle]
    return write("a.json", json.dumps({"vehicles": vehicles, "jobs": jobs}))


def with_fleet(text):
    return f"{write('a.csv', TABLE)} fleet={write('f.csv', text)}"


def with_windows(count):
    cell = ";".join(f"{2 * n}-{2 * n + 1}" for n in range(count))
    rows = "".join(f"{n},1,1,\n" for n in range(20_000))
    return write("a.csv", f"id,x,y,window\ndepot,0,0,\n{rows}A,1,1,{cell}\n")


def with_matrix(text):
    return f"{write('a.csv', TABLE)} distances={write('m.csv', text)}"


def with_large_array():
    npy.open_memmap("m.npy", "w+", shape=(10_000, 10_000))
    return f"{write('a.csv', TABLE)} distances=m.npy"


CASES = {
    "vehicles": (lambda: with_fleet("id,count,capacity\nVan,1000000000,9\n"), "250,000 vehicles"),
    "load units": (lambda: request(capacity=[1] * 20_000), "the limit is 50"),
    "windows": (lambda: with_windows(9000), "over 200 characters"),
    "request's windows": (
        lambda: request({"time_windows": [[2 * n, 2 * n + 1] for n in range(20_000)]}),
        "the limit is 100",
    ),
    "breaks": (lambda: request(breaks=[{"id": n} for n in range(20_000)]), "the limit is 12"),
    "tall matrix": (lambda: with_matrix("1.5,2.5\n" * 8_000_000), "m.csv"),
    "wide matrix": (lambda: with_matrix(("1.5," * 8_000_000 + "1\n") * 2), "over 75,100 cells"),
    "square matrix": (lambda: with_matrix(f"{MATRIX_ROW}\n" * 4000), "4000 rows of up to 4000"),
    "json matrix": (
        lambda: with_matrix(f"[{','.join([f'[{MATRIX_ROW}]'] * 4000)}]"),
        "4000 values",
    ),
    "array": (with_large_array, "its shape is (10000, 10000)"),
    "header": (lambda: write("a.vrp", "DIMENSION: 1000000000\nNODE_COORD_SECTION\n"), CUSTOMERS),
    "explicit": (lambda: write("a.vrp", "DIMENSION: 10002\nEDGE_WEIGHT_SECTION\n"), "10,000"),
    "table": (lambda: write("a.csv", stops(2_000_000)), CUSTOMERS),
    "no positions": (lambda: f"{write('a.csv', stops(20_000))} distances=m.npy", "10,000"),
    "solomon": (lambda: write("a.txt", RECTANGLE + "9 1 1 1 0 9 1\n" * 2_000_000), CUSTOMERS),
    "json": (lambda: write("a.json", "[" + '{"x":1,"y":1},' * 3_000_000), CUSTOMERS),
    "xml": (lambda: write("a.xml", "<instance>" + '<node id="1"/>' * 3_000_000), CUSTOMERS),
    "sheet": (lambda: sheet_of(2_000_000 * ROW), CUSTOMERS),
    "unpacked": (lambda: sheet_of(8_100_000 * ROW), "over 200 MB"),
    "merged": (lambda: sheet_of(ROW, ALL_MERGED), "500,000 cells"),
    "wide sheet": (lambda: sheet_of(WIDE_ROW + 20_000 * ROW), CELLS),
    "wide table": (lambda: write("a.csv", stops(20_000).replace("y", "y" + 9000 * ",a")), CELLS),
    "wide json": (lambda: write("a.json", json.dumps([{n: 1} for n in range(20_000)])), CELLS),
    "numpy": (with_boastful_matrix, "10,000 customers"),
    "numpy's header": (with_boastful_header, "this is damaged"),
    "file": (lambda: sparse("a.csv", 2**30), "over 64 MB"),
    "matrix file": (lambda: sparse("a.vrp", 2**31, b"EDGE_WEIGHT_TYPE: EXPLICIT"), "1,024 MB"),
    "deep json": (lambda: write("a.json", "[" * 101 + "]" * 101), "nested too deeply"),
    "deep xml": (lambda: write("a.xml", "<instance>" * 1_000_000), "nested too deeply"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the cap is not enforced")
@pytest.mark.parametrize(("make", "message"), CASES.values(), ids=CASES)
@pytest.mark.slow
def test_past_a_limit(make, message, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each reserves memory.
    done = subprocess.run(
        [*COMMAND, *f"instance={make()}".split()],
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP)),
    )
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(("top", "side"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_a_large_matrix_of_the_right_shape_is_read(top, side, monkeypatch):
    monkeypatch.setattr("phga_ray.formats.matrix_files.LARGE", 0)
    ids = ["depot", *(f"S{n}" for n in range(29 + 5 * (top or side)))]
    rows = [["", *ids]] * top + [[a, *range(n, n + len(ids))] for n, a in enumerate(ids)]
    matrix = write("m.csv", "\n".join(",".join(map(str, row[1 - side :])) for row in rows))
    table = write("a.csv", "id,demand\n" + "".join(f"{each},0\n" for each in ids[:30]))
    assert phga_ray.read(table, distances=matrix).distance(3, 29) == 32


@pytest.mark.slow
def test_the_limit_itself_is_allowed():
    assert phga_ray.read(write("a.csv", stops(100_000))).customers == 100_000
    with pytest.raises(InputError, match=f"line 100003: .*{CUSTOMERS}"):
        phga_ray.read(write("a.csv", stops(100_001)))
    with pytest.raises(InputError, match=CUSTOMERS):
        Instance(coordinates=np.zeros((100_002, 2)))


def test_the_paper_has_a_lower_limit():
    with pytest.raises(InputError, match=r"25,000 customers.*algorithm=modern"):
        phga_ray.solve(Instance(coordinates=np.zeros((25_002, 2))), algorithm="paper")


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace("x", "(" * 100_000 + "x"),
        TABLE.replace("depot,0", "depot," + "1" * 100_000 + "a"),
        RECTANGLE + "1" * 100_000 + "a 1 1 1 0 9 1\n",
        "\r" * 300_000 + "a",
        "\n" * 300_000 + "a",
    ],
    ids=["brackets", "long cell", "digits", "returns", "newlines"],
)
def test_a_long_run_of_one_character_is_refused_without_backtracking(text):
    with pytest.raises(InputError):
        phga_ray.read(write("a.txt", text))


def test_a_number_too_long_for_python_is_refused(phga):
    code, printed = phga("seed=" + "1" * 5000)
    assert (code, "5000 digits" in printed) == (2, True)
