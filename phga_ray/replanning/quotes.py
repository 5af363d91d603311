"""Which vehicles can take an order as their routes stand, and what each would add.

The checker judges each answer. Bounds only choose the order in which places are tried, and rule
out those that cannot be valid.
"""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phga_ray.model.checker import faults_of
from phga_ray.model.schedule import TOLERANCE, Schedule
from phga_ray.model.travel import MINUTES_PER_HOUR, Floats
from phga_ray.replanning.judging import Judge

MOST_QUOTES, MOST_TRIED = 5, 24  # The second is for one vehicle.


class Quote(NamedTuple):
    vehicle: str
    route: list[int]
    cost: float  # What it adds,
    distance: float
    start: float  # when the order's first stop would begin,
    faults: list[str]  # and the rules that it would break.
    is_new: bool  # The vehicle has no route yet.


class Option(NamedTuple):
    is_hopeless: bool
    least_cost: float
    route: list[int]


class Quoting:
    def __init__(self, judge: Judge, nodes: Sequence[int]) -> None:
        """`nodes` are a stop, the parts of one, or a shipment."""
        self._judge, self._day, self._instance = judge, judge.day, judge.day.instance
        self._nodes = list(nodes)

    def first_place(self, name: str, route: Sequence[int]) -> int:
        """That is not behind the vehicle."""
        return min(self._day.to_come(name, route), default=len(route))

    def best(self, routes: Mapping[str, list[int]], barred: Set[str]) -> list[Quote]:
        """Of unused vehicles that are alike, one stands for all."""
        used = {name: own for name, own in routes.items() if own or name in self._day.pasts}
        spares = (
            next((name for name in names if name not in used and name not in barred), None)
            for names in self._instance.vehicle_types.values()
        )
        has_spares = len(used) < self._instance.most_routes
        used |= {name: [] for name in spares if name and has_spares}
        options = {
            name: self._options(name, route) for name, route in used.items() if name not in barred
        }
        quotes = list[Quote]()
        for name in sorted(options, key=lambda name: options[name][0][:2]):
            is_hopeless, least_cost, _ = options[name][0]
            bound = is_hopeless, self._counts(not used[name]), least_cost
            if len(quotes) < MOST_QUOTES or bound < self._rank(quotes[-1]):
                quotes.append(self._best_of(name, used[name], options[name]))
                quotes = sorted(quotes, key=self._rank)[:MOST_QUOTES]
        return quotes

    def for_vehicle(self, name: str, route: list[int]) -> Quote:
        return self._best_of(name, route, self._options(name, route))

    def _counts(self, is_new: bool) -> bool:
        """Without costs, the fewest vehicles come first."""
        return is_new and not self._instance.has_costs

    def _rank(self, quote: Quote) -> tuple[bool, bool, float]:
        return bool(quote.faults), self._counts(quote.is_new), quote.cost

    def _best_of(self, name: str, route: list[int], options: Sequence[Option]) -> Quote:
        before = self._judged(name, route) if route or name in self._day.pasts else None
        best = self._quote(name, options[0].route, before)
        for option in options[1:]:
            if option.is_hopeless or (
                not best.faults and option.least_cost >= best.cost - TOLERANCE
            ):
                break
            best = min(best, self._quote(name, option.route, before), key=self._rank)
        return best

    def _judged(self, name: str, route: list[int]) -> tuple[Schedule, list[str]]:
        timed, faults = self._judge.timed(name, tuple(route))
        return timed, [each.cause for each in (*faults, *faults_of(self._instance, timed))]

    def _quote(
        self, name: str, route: list[int], before: tuple[Schedule, list[str]] | None
    ) -> Quote:
        timed, faults = self._judged(name, route)
        cost, distance = timed.costs.total, timed.usage.distance
        if before:
            cost, distance = cost - before[0].costs.total, distance - before[0].usage.distance
            faults = [fault for fault in faults if fault not in before[1]]
        start = next((v.start for v in timed.stops if v.node == self._nodes[0]), math.nan)
        return Quote(name, route, cost, distance, start, faults, before is None)

    def _options(self, name: str, route: list[int]) -> list[Option]:
        """The most promising first."""
        vehicle, nodes = self._instance.roster[name], self._nodes
        ways, first = _Ways(self._judge, name, route), self.first_place(name, route)
        is_pair = bool(self._instance.partners[nodes[0]])
        lengths, drives, is_late = ways.detours(nodes)
        if is_pair:  # A row for each place of the pickup, and a column for the delivery's.
            (to, out, late), (on, back, later) = ways.detours(nodes[:1]), ways.detours(nodes[1:])
            lengths, drives = (_paired(*each) for each in ((to, on, lengths), (out, back, drives)))
            is_late = late[:, None] | later
        is_hopeless = is_late | ways.is_beyond_limits(nodes, lengths, drives)
        costs, options = ways.least_costs(nodes, lengths, drives), []
        places = [each for each in np.ndindex(costs.shape) if first <= each[0] <= each[-1]]
        for place in sorted(places, key=lambda each: (is_hopeless[each], costs[each]))[:MOST_TRIED]:
            begin, end, cut = place[0], place[-1], 1 if is_pair else len(nodes)
            own = [*route[:begin], *nodes[:cut], *route[begin:end], *nodes[cut:], *route[end:]]
            options.append(Option(bool(is_hopeless[place]), float(costs[place]), own))
        trips = (Option(False, 0.0, [*route, depot, *nodes]) for depot in vehicle.reloads if route)
        return sorted([*options, *trips], key=lambda option: option[:2])


def _paired(first: Floats, second: Floats, together: Floats) -> Floats:
    sums = first[:, None] + second
    np.fill_diagonal(sums, together)
    return np.asarray(sums)


class _Ways:
    """Those of one route, each with the earliest time to set out on it and the latest to arrive."""

    def __init__(self, judge: Judge, name: str, route: list[int]) -> None:
        self._vehicle = vehicle = judge.day.instance.roster[name]
        self._view = view = judge.day.instance.seen_by(vehicle)
        self._route, self._is_under_way = route, name in judge.day.pasts
        self._tails = np.array([vehicle.start, *route])
        self._heads = np.array([*route, vehicle.end or 0])
        self._is_driven = np.append(np.ones(len(route), bool), vehicle.end is not None)
        self._lengths = np.where(self._is_driven, view.distance(self._tails, self._heads), 0)
        self._drives = np.where(self._is_driven, self._drive(self._tails, self._heads), 0)
        # Parts of one visit, and a past that was not as planned, may take less time than this says.
        self._has_bounds = not (view.traffic or self._is_under_way or any(view.part_of))
        self._departures, self._waiting = np.array([*self._earliest()]).T
        self._deadlines = np.array([*self._latest()][::-1])

    def _drive(self, tails: NDArray[np.intp] | int, heads: NDArray[np.intp] | int) -> Floats:
        return np.asarray(self._view.duration(tails, heads) / self._vehicle.speed_factor)

    def _earliest(self) -> Iterator[tuple[float, float]]:
        yield (time := self._vehicle.ready), 0.0
        for node, drive in zip(self._route, self._drives.tolist(), strict=False):
            start = max(time + drive, self._view.ready[node] if node >= self._view.depots else time)
            wait, time = start - time - drive, start + self._view.service[node]
            yield time, wait

    def _latest(self) -> Iterator[float]:
        yield (time := self._vehicle.due)
        for node, drive in zip(self._route[::-1], self._drives.tolist()[::-1], strict=False):
            yield (time := min(time - drive - self._view.service[node], self._view.deadline[node]))

    def detours(self, nodes: list[int]) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """For these stops in a row on each way: the added length and drive, and if any is late."""
        view, first, last = self._view, nodes[0], nodes[-1]
        to, onward = self._drive(self._tails, first), self._drive(last, self._heads)
        onward = np.where(self._is_driven, onward, 0) + self._drive(first, last)
        length = np.where(self._is_driven, view.distance(last, self._heads), 0)
        length += view.distance(self._tails, first) + view.distance(first, last)
        start = np.maximum(self._departures + to, view.ready[first])
        latest = np.minimum(self._deadlines - onward - view.service[first], view.deadline[first])
        with np.errstate(invalid="ignore"):
            added = np.nan_to_num([length - self._lengths, to + onward - self._drives], posinf=1e18)
        return added[0], added[1], (start > latest + TOLERANCE) & self._has_bounds

    def least_costs(self, nodes: list[int], lengths: Floats, drives: Floats) -> Floats:
        vehicle, hours = self._vehicle, drives / MINUTES_PER_HOUR * self._has_bounds
        longer = hours + (self._view.service[nodes].max() - self._waiting.sum()) / MINUTES_PER_HOUR
        rate = min(vehicle.hour_cost, vehicle.overtime_cost or math.inf) * (not vehicle.breaks)
        costs = (
            vehicle.distance_cost * lengths + vehicle.driving_cost * hours + rate * longer.clip(0)
        )
        unused = vehicle.fixed_cost + vehicle.distance_cost * self._lengths[0]
        return np.asarray(costs + (0 if self._route or self._is_under_way else unused))

    def is_beyond_limits(
        self, nodes: list[int], lengths: Floats, drives: Floats
    ) -> NDArray[np.bool_]:
        view, vehicle, node = self._view, self._vehicle, nodes[0]
        may_serve = view.skills[node] <= vehicle.skills and view.allows(node, vehicle.ties)
        stops = [each for each in (*self._route, *nodes) if each >= view.depots]
        loads = view.loads[[each for each in stops if not view.partners[each]]].sum(axis=0)
        is_full = vehicle.reload is None and (loads > np.add(vehicle.capacity, TOLERANCE)).any()
        driving = self._drives.sum() + drives
        is_over = driving + view.service[stops].sum() > vehicle.limit("max_shift") + TOLERANCE
        is_over |= driving > vehicle.limit("max_driving") + TOLERANCE
        is_over |= self._lengths.sum() + lengths > vehicle.limit("max_distance") + TOLERANCE
        is_over |= is_full or len(stops) > vehicle.limit("max_stops")
        return np.asarray((is_over & self._has_bounds) | (not may_serve))
