import csv
import hashlib
import json
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
import yaml

import phga_ray
from phga_ray import InputError
from phga_ray.benchmarks.catalog import VRPTW_SOURCE, Benchmark, catalog, members
from phga_ray.benchmarks.lookup import find_dataset, find_instance

from support import QUICK, RECTANGLE, write


@pytest.fixture
def x101(tmp_path, monkeypatch):
    """A made-up benchmark, and no folder that has it."""
    checksum = hashlib.sha256(RECTANGLE.encode()).hexdigest()
    benchmark = Benchmark("X101", "X1", 3, 1, 14.0, "x101.txt", checksum)
    monkeypatch.setitem(catalog(), "X101", benchmark)
    monkeypatch.setenv("PHGA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("PHGA_DATA_DIR", raising=False)
    return benchmark


@pytest.fixture
def served(tmp_path, monkeypatch):
    folder = tmp_path / "served"
    folder.mkdir()
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("PHGA_DOWNLOAD_URL", f"http://127.0.0.1:{server.server_port}")
        yield folder
        server.shutdown()


def test_a_download_is_verified_and_kept(x101, served):
    original = write(served / "x101.txt")
    assert phga_ray.read("x101").customers == 3
    original.unlink()
    assert find_instance("X101").path.read_text() == RECTANGLE


def test_a_familys_instance_is_downloaded_into_its_own_folder(x101, served, monkeypatch):
    text = "DIMENSION: 2\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF\n"
    checksum = hashlib.sha256(text.encode()).hexdigest()
    benchmark = Benchmark("Y1", "yvrp", 1, 1, 2.0, "y.vrp", checksum, "nearest", "distance")
    monkeypatch.setitem(catalog(), "YVRP/Y1", benchmark)
    write(served / "y.vrp", text)
    assert phga_ray.check(phga_ray.read("y1"), [[1]]).distance == 2
    assert find_instance("yvrp/Y1").path.parts[-2:] == ("yvrp", "Y1.vrp")


def test_a_changed_download_is_discarded(x101, served):
    write(served / "x101.txt", RECTANGLE + " ")
    with pytest.raises(InputError, match="wrong SHA-256"):
        phga_ray.read("X101")
    assert not [path for path in Path("cache").rglob("*") if path.is_file()]


def test_offline_the_message_says_where_to_put_the_file(x101, phga, tmp_path):
    code, printed = phga("instance=X101")
    advised = tmp_path / "cache/benchmarks/X101.txt"
    assert code == 2
    assert f"Save http://127.0.0.1:9/x101.txt as {advised}" in printed
    write(advised)
    assert find_instance("X101").path == advised


def test_subfolders_are_searched_and_plans_passed_over(x101):
    for folder in ("data/a", "data/b/deep"):
        Path(folder).mkdir(parents=True)
    write("data/a/X101.txt", "Route 1 : 1 2 3")
    copy = write("data/b/deep/x101.TXT", RECTANGLE + "\n")
    assert find_instance("X101", "data") == (copy, None, x101)


def test_an_edited_file_in_the_data_folder_is_no_benchmark(x101, phga):
    Path("data").mkdir()
    Path("data/X101.txt").write_bytes(RECTANGLE.replace("\n", "\r\n").encode())
    assert find_instance("X101", "data").benchmark == x101
    write("data/X101.txt", RECTANGLE.replace("3      4", "3      1"))  # Shorter than the record.
    code, printed = phga("instance=X101", "data_dir=data", *QUICK)
    assert (code, "is not the published X101" in printed, "beats" in printed) == (0, True, False)
    assert not list(Path("out").glob("*.sintef.txt"))


def test_the_paper_takes_the_constants_of_a_benchmarks_class(data_dir, phga):
    assert phga("instance=C101", *QUICK, "max_generations=0")[0] == 0
    result = phga_ray.solve(phga_ray.read("C101"), algorithm="paper", max_generations=0)
    printed = yaml.safe_load(phga("instance=C101", "algorithm=paper", "--cfg")[1])
    for each in (
        json.loads(Path("out/C101.json").read_text())["settings"],
        result.settings,
        printed,
    ):
        assert (each["pop1"]["overlap"], each["pop1"]["operator"]) == (15, "IB_X")
    chosen = phga_ray.solve(phga_ray.read("C101"), dataset="R1", max_generations=0)
    assert chosen.settings["pop1"]["operator"] == "LNSB_M"


def test_a_path_is_a_benchmark_by_its_bytes_and_not_by_its_name(x101):
    assert find_instance(str(write("renamed.txt"))).benchmark == x101
    assert find_instance(str(write("X101.txt", RECTANGLE.replace("30", "20")))).benchmark is None


def test_a_slip_gets_a_suggestion():
    with pytest.raises(InputError, match=r"no such file.*Did you mean RC10\d"):
        find_instance("RC10")


def test_set_sizes():
    sizes = [len(members(name)) for name in ("R1", "r2", "C1", "C2", "RC1", "RC2", "solomon")]
    assert sizes == [12, 11, 9, 8, 8, 8, 56]
    assert len(members("gh1000")) == 60
    assert sum(benchmark.vehicles for benchmark in members("solomon")) == 405


def test_the_catalog_agrees_with_the_files_and_the_published_values(data_dir):
    for path, benchmark, _ in (*find_dataset("solomon"), *find_dataset("hfvrp")):
        assert hashlib.sha256(path.read_bytes()).hexdigest() == benchmark.sha256
    with (data_dir / "best_known.csv").open() as file:
        published = {(n, int(v), float(d)) for n, v, d in list(csv.reader(file))[1:]}
    plain = (benchmark for benchmark in catalog().values() if benchmark.source == VRPTW_SOURCE)
    assert {(b.name, b.vehicles, b.distance) for b in plain} == published
