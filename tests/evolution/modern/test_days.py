"""The engine under the rules of a day: balance, subproblems, Ray, checkpoints and benchmarks."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

import phga_ray
from phga_ray import Break, InputError, Instance, VehicleType
from phga_ray.benchmarks.catalog import members
from phga_ray.formats.plans import read_plan
from phga_ray.model.generated import generate
from phga_ray.model.schedule import schedule
from phga_ray.storage.checkpoints import fingerprint_of

from support import write

FAMILIES = ("mtvrptwr", "vrpb", "li_lim_100", "li_lim_400", "li_lim_1000", "sartori_buriol")


def busy_day(stops, vehicles):
    """A fifth of its stops are in shipments."""
    random, paired = np.random.default_rng(stops), stops // 10 * 2
    demand, pickup = random.integers(1, 9, (2, stops + 1))
    demand[: paired + 1] = pickup[0] = pickup[2 : paired + 1 : 2] = 0
    kind = VehicleType(count=vehicles, capacity=40, reload=10, breaks=[Break(30, (200, 300))])
    return Instance(
        coordinates=random.uniform(0, 40, (stops + 1, 2)),
        demand=demand,
        pickup=pickup * (np.arange(stops + 1) % 2),
        shipments=[(node, node + 1) for node in range(1, paired, 2)],
        windows=[(0, 540), *([(0, 200), (300, 500)] for _ in range(stops))],
        release=random.choice([0, 0, 120], stops + 1),
        service=5,
        setup=2,
        fleet=[kind],
    )


@pytest.mark.parametrize(("vehicles", "is_complete"), [(150, True), (20, False)])
@pytest.mark.slow
def test_a_large_day_in_subproblems(vehicles, is_complete):
    instance = busy_day(900, vehicles)
    first, later = (
        phga_ray.solve(instance, max_generations=count, workers=2, objective="distance")
        for count in (0, 12)
    )
    assert later.feasible == is_complete and not phga_ray.check(instance, later.routes).violations
    assert (len(later.unassigned), later.distance) < (len(first.unassigned), first.distance)


@pytest.mark.slow
def test_ray_and_threads_give_the_same_routes():
    settings = {"max_generations": 8, "workers": 2, "oversubscribe": True, "balance": "duration"}
    plans = [
        phga_ray.solve(busy_day(40, 5), backend=each, **settings) for each in ("ray", "threads")
    ]
    assert plans[0].routes == plans[1].routes


def test_a_large_day_needs_no_matrix():
    instance = busy_day(2100, 300)
    result = phga_ray.solve(instance, max_generations=0, workers=1, speed=1.5)
    assert result.feasible


def measures(instance, result, measure):
    [vehicle] = instance.vehicle_types
    if measure == "load":
        return [instance.demand[route].sum() for route in result.routes]
    return [getattr(schedule(instance, route, vehicle).usage, measure) for route in result.routes]


@pytest.mark.parametrize("measure", ["duration", "stops", "load"])
@pytest.mark.slow
def test_balance_halves_the_spread_within_its_slack(measure):
    instance = generate(50, seed=3).replace(ready=0, due=900, capacity=230)
    usual, even = (
        phga_ray.solve(instance, max_generations=30, workers=1, balance=each)
        for each in (None, measure)
    )
    assert even.vehicles <= usual.vehicles and even.cost <= 1.05 * usual.cost
    assert (
        np.ptp(measures(instance, even, measure)) <= np.ptp(measures(instance, usual, measure)) / 2
    )


def test_balance_without_slack_costs_nothing():
    instance = generate(12, seed=3).replace(capacity=80)
    usual, even = (
        phga_ray.solve(instance, max_generations=12, workers=1, balance=each, balance_slack=0)
        for each in (None, "stops")
    )
    assert even.cost == pytest.approx(usual.cost)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"balance": "time"}, "balance must be"),
        ({"balance": "load"}, "no loads to balance"),
        ({"balance": "stops", "algorithm": "paper"}, "algorithm=modern"),
    ],
)
def test_a_balance_that_cannot_be_had(settings, message):
    with pytest.raises(InputError, match=message):
        phga_ray.solve(generate(5).replace(demand=0), **settings)


def test_a_checkpoint_knows_each_rule():
    day = busy_day(10, 2)
    changes = [{}, {"setup": 3}, {"release": 50}, {"windows": None}, {"shipments": ()}]
    changes += [{"fleet": [VehicleType(count=2, capacity=40, reload=10)]}, {"max_driving": 400}]
    assert len({fingerprint_of(day.replace(**each)) for each in changes}) == len(changes)


def published(data_dir, family):
    folder = Path(data_dir, "rich")
    rows = csv.DictReader((folder / "best_known.csv").read_text().splitlines())
    for row in (row for row in rows if row["family"] == family):
        plan, path = sorted(
            (folder / family).glob(f"{row['instance']}.*"), key=lambda p: p.suffix != ".sol"
        )
        yield phga_ray.read(path, rounding=row["rounding"]), read_plan(plan), float(row["cost"])


@pytest.mark.parametrize("family", FAMILIES)
def test_the_checker_accepts_the_published_plans_until_a_rule_is_broken(data_dir, family):
    plans = list(published(data_dir, family))
    assert len(plans) >= 6
    for instance, routes, cost in plans:
        verdict = phga_ray.check(instance, routes)
        assert (verdict.violations, verdict.feasible) == ([], True), instance.name
        assert verdict.cost == pytest.approx(cost, abs=0.011), instance.name
        broken = [
            [n for n in route if n] if family == "mtvrptwr" else route[::-1] for route in routes
        ]
        faults = " ".join(phga_ray.check(instance, broken).violations)
        assert re.search("before its pickup|backhaul|over the capacity", faults), instance.name


@pytest.mark.parametrize("family", FAMILIES[:3])
def test_a_family_runs_by_name(phga, data_dir, family):
    name = members(family)[0].full_name
    code, text = phga(f"instance={name}", "backend=threads", "max_generations=6", "output_dir=out")
    assert (code, "best known" in text) == (0, True)
    assert phga("check", f"instance={name}", f"plan={next(Path('out').glob('*.sol'))}")[0] == 0


LKH = """TYPE : {}
DIMENSION : 3
CAPACITY : 5
NODE_COORD_SECTION
1 0 0
2 2 0
3 1 0
PICKUP_AND_DELIVERY_SECTION
1 0 0 99 0 0 0
2 4 0 99 0 0 3
3 -4 0 99 0 2 0
"""


def test_the_type_says_whether_a_section_has_partners_or_amounts():
    paired, loose = (phga_ray.read(write("a.vrp", LKH.format(t))) for t in ("PDPTW", "VRPSPD"))
    assert (paired.shipments, paired.pickups[:, 0].tolist()) == (((1, 2),), [0, 4, 0])
    assert (loose.demand.tolist(), loose.pickups[:, 0].tolist()) == ([0, 3, 0], [0, 0, 2])
    with pytest.raises(InputError, match="line 8: this holds partners under"):
        phga_ray.read(write("a.vrp", LKH.format("VRP")))


def test_half_a_shipment_in_li_and_lims_format():
    rows = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 1 0 4 0 99 0 0 2\n"
    with pytest.raises(InputError, match="line 3: 1 names 2 as its delivery"):
        phga_ray.read(write("a.txt", rows))
