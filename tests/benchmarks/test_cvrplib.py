"""The sets X, XL and Belgium, most of whose files have no checksum in the catalog."""

import csv
import hashlib
from pathlib import Path

import pytest

from phga_ray import InputError
from phga_ray.benchmarks.catalog import members, named
from phga_ray.benchmarks.lookup import find_instance

from support import MODERN, summary, write

AS_PUBLISHED = "rounding=nearest", "objective=distance", "output_dir=out", *MODERN


def in_a_row(name, customers):
    places = "".join(f"{n + 1} {n} 0\n" for n in range(customers + 1))
    header = f"NAME : {name}\nTYPE : CVRP\nDIMENSION : {customers + 1}\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    return write("own.vrp", f"{header}NODE_COORD_SECTION\n{places}EOF\n")


def test_the_sets_are_whole():
    sizes = {name: len(members(name)) for name in ("x", "XL", "belgium", "cvrp")}
    assert sizes == {"x": 100, "XL": 100, "belgium": 10, "cvrp": 8}
    assert sum(len(members(f"gh{size}")) for size in range(200, 1001, 200)) == 300


def test_the_catalog_agrees_with_the_files_and_the_published_values(data_dir):
    with (data_dir / "further/best_known.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == "xl"]
    assert len(rows) == 15
    for row in rows:
        path, benchmark, _ = find_instance(row["instance"])
        assert benchmark.distance == float(row["cost"])
        assert hashlib.sha256(path.read_bytes()).hexdigest() == benchmark.sha256


def test_a_file_that_is_known_only_by_its_header_gets_a_gap_but_sets_no_record(phga):
    code, printed = phga(f"instance={in_a_row('X-n106-k14', 105)}", *AS_PUBLISHED)
    assert (code, "by its header alone" in printed, "beats" in printed) == (0, True, False)
    [row] = summary()
    assert (float(row["best_known_distance"]), row["best_known_vehicles"]) == (26362, "")
    code, printed = phga("check", "instance=own.vrp", "plan=out/own.sol", *AS_PUBLISHED[:2])
    assert (code, "Best known: distance 26362.00" in printed) == (0, True)


@pytest.mark.parametrize(
    ("name", "customers", "expected"),
    [
        ("X-n1094-k157", 1093, "XL-n1094-k157"),
        ("X-n106-k14", 50, None),
        ("X-n101-k25", 100, None),  # Its checksum is known.
    ],
)
def test_a_header_needs_the_name_and_the_size(name, customers, expected):
    found = find_instance(str(in_a_row(name, customers))).benchmark
    assert found == (expected and named(expected))


def test_a_set_without_a_licence_is_not_downloaded(tmp_path, monkeypatch):
    monkeypatch.setenv("PHGA_CACHE_DIR", str(tmp_path / "cache"))
    Path("data").mkdir()
    with pytest.raises(InputError, match="no licence"):
        find_instance("XL-n1094-k157", "data")
    copy = in_a_row("X-n1094-k157", 1093).rename("data/XL-n1094-k157.vrp")
    assert find_instance("XL-n1094-k157", "data").path == copy
