"""Days that are planned anew five times, and driven by a simulator that follows every item."""

import csv
import json
from collections import Counter
from itertools import count
from pathlib import Path
from random import Random

import pytest

import phga_ray
from phga_ray.report import result_json, timetable
from phga_ray.report.record import Record

from simulator import DEPOT, Order, Van, World
from support import on_a_line

CHAINS, BATCHES, ROUNDS, CLOSING = 300, 10, 5, 480


class Chain:
    def __init__(self, seed):
        self.random, self.numbers = Random(seed), count(1)
        self.world = World({}, {name: self.van() for name in "ABC"[: 1 + seed % 3]}, CLOSING)
        self.events = Counter()
        for _ in range(self.random.randint(4, 8)):
            self.add_order()

    def van(self):
        choice = self.random.choice
        lunch = choice([None, None, (20, 120, 180)])
        return Van(choice([10, 14]), choice([240, 999]), choice([None, 0, 10, 10]), lunch)

    def window(self):
        opens = self.random.uniform(self.world.now, self.world.now + 220)
        return self.random.choice([(0, 600), (opens, opens + self.random.choice([5, 30, 120]))])

    def add_order(self):
        random, orders = self.random, self.world.orders

        def order(**loads):
            place = random.uniform(-35, 35), random.uniform(-35, 35)
            return Order(place, window=self.window(), service=random.choice([0, 5, 15]), **loads)

        first, second, size = f"s{next(self.numbers)}", f"s{next(self.numbers)}", random.randint
        if random.random() < 0.25:
            orders[first] = order(pickup=(amount := size(0, 6)), sends_to=second)
            orders[second] = order(demand=amount, comes_from=first)
        else:
            demand, pickup = random.choice([(1, 0), (1, 0), (0, 1), (1, 1), (0, 0)])
            orders[first] = order(demand=demand * size(1, 7), pickup=pickup * size(1, 8))

    def change_orders(self):
        random, world = self.random, self.world
        for stop, order in list(world.orders.items()):
            other, luck = order.sends_to or order.comes_from, random.random()
            if stop not in world.orders or len(world.orders) < 3:
                continue
            if luck < 0.06:
                self.events["cancelled on board"] += any(
                    stop in v.goods for v in world.vans.values()
                )
                world.orders.pop(stop), world.orders.pop(other, None)
            elif luck < 0.16 and stop not in world.served:
                order.window = random.choice([self.window(), (0, world.now + 5)])
            elif luck < 0.22 and order.demand and stop not in world.served:
                order.demand = random.randint(1, 9)
                world.orders.get(other, Order(None)).pickup = order.demand
        for _ in range(random.randint(0, 2)):
            self.add_order()

    def change_vans(self):
        name, van = self.random.choice(list(self.world.vans.items()))
        if self.random.random() > (0.5 if van.is_out else 0.15):
            return {}
        van.is_out = not van.is_out
        if van.is_out and van.is_at_depot:
            van.goods, van.passengers = {}, set()
        self.events["breakdowns" if van.is_out else "repairs"] += bool(van.driven)
        return {"unavailable" if van.is_out else "available": name}

    def instance(self):
        orders = self.world.orders
        every = [Order((0, 0), window=(0, CLOSING)), *orders.values()]
        fleet = [
            phga_ray.VehicleType(
                name,
                capacity=van.capacity,
                max_shift=van.max_shift,
                reload=van.reload,
                breaks=[phga_ray.Break(van.lunch[0], van.lunch[1:])] if van.lunch else [],
            )
            for name, van in self.world.vans.items()
        ]
        return phga_ray.Instance(
            ids=[DEPOT, *orders],
            coordinates=[each.place for each in every],
            windows=[each.window for each in every],
            shipments=[(stop, each.sends_to) for stop, each in orders.items() if each.sends_to],
            fleet=fleet,
            **{
                key: [getattr(each, key) for each in every]
                for key in ("demand", "pickup", "service")
            },
        )

    def plan(self, **settings):
        instance = self.instance()
        result = phga_ray.solve(instance, max_generations=1, workers=1, **settings)
        marked = {
            (name, instance.ids[node] if node else None) for name, node, _ in result.violations
        }
        self.world.hand_out(result.schedule(), marked)
        self.events["marked"] += bool(marked)
        self.events["reloads"] += any(0 in route for route in result.routes)
        return result

    def play(self):
        random, world, result = self.random, self.world, self.plan()
        for _ in range(ROUNDS):
            now, rows = (
                world.now + random.choice([3, 30, 90]) * random.uniform(0.5, 1),
                result.schedule(),
            )
            visited = [r for r in rows if r["id"] in world.orders and world.now < r["start"]]
            visited = [row for row in visited if row["departure"] < now]
            failure = random.choice(visited) if visited and random.random() < 0.25 else None
            world.drive_until(now, failure and failure["id"])
            initial = self.handed_back(result, rows, failure)
            self.change_orders()
            result = self.plan(initial=initial, now=now, **self.change_vans())
        return self.events

    def handed_back(self, result, rows, failure):
        """In each of the forms that `initial=` takes. Only a schedule can mark a failure."""
        record, form = Record(result.plan.instance, None, result), self.random.random()
        if failure is None and (form < 0.4 or not rows):
            return result
        if failure is None and form < 0.7:
            document = result_json.details(record) | result_json.record_of_the_day(record)
            Path("plan.json").write_text(json.dumps(document), "utf-8")
            return "plan.json"
        self.events["failures"] += failure is not None
        table = list(csv.DictReader(timetable.as_csv(record).splitlines()))
        for row, line in zip(rows, table, strict=True):
            is_earlier = (
                failure and row["vehicle"] == failure["vehicle"] and row["order"] is not None
            )
            is_done = (
                is_earlier and row["order"] < failure["order"] and row.get("progress") != "failed"
            )
            line["done"] = "failed" if row is failure else "x" if is_done else ""
        with Path("plan.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, table[0])
            writer.writeheader(), writer.writerows(table)
        return "plan.csv"


@pytest.mark.parametrize(
    "batch", [0, 1, *(pytest.param(each, marks=pytest.mark.slow) for each in range(2, BATCHES))]
)
def test_no_van_is_overloaded_nothing_jumps_and_the_past_stays(batch):
    events = Counter()
    for seed in range(batch, CHAINS, BATCHES):
        print("seed", seed)
        events += Chain(seed).play()
    assert events.keys() >= {"cancelled on board", "breakdowns", "failures", "reloads", "marked"}


def test_a_reload_that_began_after_a_wait_still_takes_its_whole_length():
    def plan(lunch, **settings):
        rest = phga_ray.Break(20, (lunch, lunch))
        van = phga_ray.VehicleType("Van", capacity=1, reload=10, breaks=[rest])
        instance = on_a_line(10, 20, demand=1, due=[999, 10, 999], fleet=[van])
        return phga_ray.solve(instance, max_generations=1, workers=1, **settings)

    # It is back at 20 and waits for its break, until that is put off at 24.
    loading = plan(200, initial=plan(25), now=24)
    for result in (loading, plan(200, initial=loading, now=26)):
        assert [row["start"] for row in result.schedule() if row["id"] == "2"] == [24 + 10 + 20]
