"""A plan that beats the best-known value. The test lowers the bar."""

from pathlib import Path

import pytest

from phga_ray.benchmarks.catalog import catalog

C101 = "instance=C101", "algorithm=modern", "backend=threads", "max_generations=6", "output_dir=out"


@pytest.mark.parametrize(
    ("vehicles", "distance", "is_record"),
    [(10, 828.94, False), (10, 828.96, True), (11, 700, True), (9, 900, False)],
)
def test_a_record_is_announced_and_written_for_sintef(
    phga, data_dir, monkeypatch, vehicles, distance, is_record
):
    known = catalog()["C101"]._replace(vehicles=vehicles, distance=distance)
    monkeypatch.setitem(catalog(), "C101", known)
    code, printed = phga(*C101)
    path = Path("out/C101.sintef.txt")
    assert (code, "beats the best known" in printed, path.exists()) == (0, is_record, is_record)
    if is_record:
        keys = [line.split(":")[0].strip() for line in path.read_text().splitlines()]
        assert keys[:6] == ["Instance name", "Authors", "Date", "Reference", "Solution", "Route 1"]
        code, printed = phga("check", "instance=C101", f"plan={path}")
        assert (code, "828.94" in printed) == (0, True)
