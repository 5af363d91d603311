"""Vans that drive their sheets as issued, on a plane and at unit speed. It knows no phga_ray.

It believes a sheet's times and what it says to hand over. Places, loads and goods are its own.
"""

import copy
import math
from dataclasses import dataclass, field

DEPOT = "depot"
ROUNDING = 5e-3  # A sheet has three decimals.


@dataclass
class Order:
    place: tuple
    demand: float = 0
    pickup: float = 0
    window: tuple = (0, 600)
    service: float = 0
    sends_to: str = ""  # The two stops of a shipment name each other.
    comes_from: str = ""


@dataclass
class Van:
    capacity: float
    max_shift: float = math.inf
    reload: float | None = None
    lunch: tuple | None = None  # Its length, and between when it begins.
    place: tuple = (0, 0)
    free_at: float = 0
    goods: dict = field(default_factory=dict)  # By the stop that they are for.
    passengers: set = field(default_factory=set)  # Those of the goods that are shipments.
    returns: float = 0
    driven: list = field(default_factory=list)  # The rows behind it.
    is_at_depot: bool = True
    is_out: bool = False

    @property
    def load(self):
        return sum(self.goods.values()) + self.returns


class World:
    def __init__(self, orders, vans, closing):
        self.orders, self.vans, self.closing = orders, vans, closing
        self.now, self.served, self.failed = 0, set(), set()
        self.sheets, self.marked = {}, set()

    def hand_out(self, rows, marked):
        """`marked` has the van and the stop, or None, of each rule that is said to be broken."""
        self.sheets = {name: [r for r in rows if r["vehicle"] == name] for name in self.vans}
        self.marked = marked
        for name, van in self.vans.items():
            self._require_same_past(name, van)
            stops = {row["id"] for row in self._ahead(name)}
            owed = (van.passengers & self.orders.keys()) - self.failed
            assert not stops if van.is_out else owed <= stops, f"{name} is to serve {stops}"
        copy.deepcopy(self).drive_until(math.inf)

    def drive_until(self, now, failure=None):
        """The stop `failure` is not served, and its van stays there."""
        holders = {s: n for n, van in self.vans.items() if not van.is_out for s in van.goods}
        for name, van in self.vans.items():
            if self.sheets[name] and not van.is_out:
                self._drive(name, van, now, failure, holders)
            van.free_at = max(van.free_at, now) if not van.is_at_depot else van.free_at
        self.now = now

    def _visits(self, name):
        return [row for row in self.sheets[name] if row["id"] != "break"]

    def _ahead(self, name):
        return self._visits(name)[len(self.vans[name].driven) :]

    def _require_same_past(self, name, van):
        rows = self._visits(name)
        assert len(rows) >= len(van.driven), f"{name} has lost some of its past"
        for place, (old, new) in enumerate(zip(van.driven, rows, strict=False), 1):
            is_open = van.is_at_depot and place == len(van.driven)
            assert new["id"] == old["id"]
            for key in ("start", "demand", *(() if is_open else ("departure", "load"))):
                assert abs(new[key] - old[key]) <= ROUNDING, f"{name}'s {key} at {old['id']}"

    def _drive(self, name, van, now, failure, holders):
        rows = self._visits(name)
        while van.driven or rows[0]["departure"] < now:
            place = len(van.driven)
            if van.is_at_depot:
                place -= bool(place)
                if not rows[place + 1 :] or rows[place]["departure"] >= now:
                    break
                self._load(name, van, rows[place:], holders)
                van.driven[place:] = [rows[place]]
            elif place == len(rows) or not self._get_to(name, van, rows[place], now):
                break
            elif rows[place]["id"] == DEPOT:
                self._come_back(name, van, rows[place], is_last=place + 1 == len(rows))
            elif not self._serve(name, van, rows[place], failure):
                break

    def _load(self, name, van, rows, holders):
        here, *later = rows
        assert here["departure"] >= max(van.free_at, self.now) - ROUNDING, f"{name} leaves early"
        assert van.reload is not None or not van.driven, f"{name} cannot reload"
        stops = [row["id"] for row in later]
        van.passengers &= set(stops)
        kept = (row for row in later if row["id"] in van.passengers)
        van.goods = {row["id"]: min(van.goods[row["id"]], row["demand"]) for row in kept}
        for row in later[: stops.index(DEPOT)]:
            stop, origin = row["id"], self.orders.get(row["id"], Order(None)).comes_from
            if row["demand"] and stop not in van.goods and origin not in stops:
                assert not origin or origin in self.served, f"{stop} was never picked up"
                assert holders.get(stop, name) == name, f"{name} loads {stop}, which is on the road"
                van.goods[stop] = row["demand"]
        van.is_at_depot, van.free_at = False, here["departure"]
        self._weigh(name, van, here)

    def _get_to(self, name, van, row, now):
        """Returns whether the visit begins before `now`. If not, it gets as far as it can."""
        target = (0, 0) if row["id"] == DEPOT else self.orders[row["id"]].place
        rests = [each for each in self.sheets[name] if each["id"] == "break"]

        def driving_until(time):
            pauses = (min(r["departure"], time) - max(r["arrival"], van.free_at) for r in rests)
            return time - van.free_at - sum(max(pause, 0) for pause in pauses)

        way = math.dist(van.place, target)
        assert driving_until(row["start"]) >= way - ROUNDING, f"{name} jumps to {row['id']}"
        if row["start"] < now:
            van.place = target
            return True
        share = min(max(driving_until(now), 0) / way, 1) if way else 0
        van.place = tuple(a + share * (b - a) for a, b in zip(van.place, target, strict=True))
        return False

    def _come_back(self, name, van, row, is_last):
        van.goods = {stop: van.goods[stop] for stop in van.passengers}
        van.returns, van.is_at_depot, van.free_at = 0, True, row["start"] + (van.reload or 0)
        van.driven.append(row)
        left, end = van.driven[0]["departure"], row["start"]
        is_over = end > min(self.closing, left + van.max_shift) + ROUNDING
        if van.lunch and is_last and left < van.lunch[2] < end - ROUNDING:
            starts = [each["start"] for each in self.sheets[name] if each["id"] == "break"]
            is_over |= not any(van.lunch[1] <= t + ROUNDING and t <= van.lunch[2] for t in starts)
        assert not is_over or (name, None) in self.marked, f"{name} breaks its hours unmarked"

    def _serve(self, name, van, row, failure):
        stop, order = row["id"], self.orders[row["id"]]
        assert stop not in self.served, f"{stop} is served twice"
        assert row["start"] >= order.window[0] - ROUNDING, f"{stop} is served early"
        assert row["departure"] >= row["start"] + order.service - ROUNDING
        if row["start"] > order.window[1] + ROUNDING or row["demand"] < order.demand:
            assert (name, stop) in self.marked, f"{stop} is late or short, and not marked"
        van.free_at = row["departure"]
        if stop == failure:
            self.failed.add(stop)
            van.driven.append(row | {"load": van.load})
            return False
        assert van.goods.get(stop, 0) >= row["demand"], f"{name} does not have the goods of {stop}"
        assert not order.comes_from or order.comes_from in self.served
        if surplus := van.goods.pop(stop, 0) - row["demand"]:
            van.goods[stop] = surplus
        van.passengers.discard(stop)
        if order.sends_to:
            van.goods[order.sends_to] = order.pickup
            van.passengers.add(order.sends_to)
        else:
            van.returns += order.pickup
        self.served.add(stop)
        van.driven.append(row)
        self._weigh(name, van, row)
        return True

    def _weigh(self, name, van, row):
        assert van.load <= van.capacity, f"{name} carries {van.load} after {row['id']}"
        assert van.load == row["load"], f"{name} carries {van.load} after {row['id']}, not {row}"
