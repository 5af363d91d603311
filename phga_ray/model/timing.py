"""When a vehicle best leaves, and where it takes its breaks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from phga_ray.model.calls import DONE, Call
from phga_ray.model.fleet import Break
from phga_ray.model.windows import Windows, first_start, last_start


class Leg(NamedTuple):
    """The way to a place, and the stay there."""

    drive: float
    loads: list[float]  # On the way.
    windows: Windows
    stay: float
    release: float  # Before which the vehicle does not leave it.


class Rest(NamedTuple):
    rule: Break
    arrival: float  # Where it is taken, which may be anywhere on the leg,
    driven: float  # after so much of its driving.
    start: float

    @property
    def end(self) -> float:
        return self.start + self.rule.length

    def as_call(self, now: float | None) -> Call:
        is_begun = now is not None and self.start < now
        return Call("", self.arrival, self.start, self.end, progress=DONE * is_begun)


class Stay(NamedTuple):
    departure: float
    start: float
    arrival: float
    rests: tuple[Rest, ...] = ()  # On the way here.
    previous: "Stay | None" = None

    def path(self) -> list["Stay"]:
        stays = [self]
        while (previous := stays[-1].previous) is not None:
            stays.append(previous)
        return stays[::-1]


class Timing(NamedTuple):
    """Each pass keeps, for every number of breaks that are behind, the best time at each place."""

    legs: Sequence[Leg]  # The last is to the end, or has no length.
    breaks: Sequence[Break]
    slack: float

    def shortest(self, ready: float, due: float) -> Stay | None:
        """The end of the shortest day, and the earliest of such. None if a window is missed."""
        departure, best, step = ready, None, 4 * self.slack
        has_choice = self.breaks or any(len(leg.windows) > 1 for leg in self.legs)
        earliest = end = self.forward(departure)
        while end and (best is None or end.departure <= due + self.slack):
            latest = max(self._backward(end.departure), departure)
            if best is None or end.departure - latest < best[0] - step:
                best = end.departure - latest, latest
            if not has_choice:
                break
            # A moment later it either meets other windows, or has no waiting left to save.
            later = self.forward(departure := latest + step)
            if later and later.departure < end.departure + 2 * step:
                closings = (each.closes for each in self.breaks if not each.always)
                departure = min((each for each in closings if each > departure), default=math.inf)
                later = self.forward(departure)
            end = later
        return self.forward(best[1]) if best and best[1] > ready + self.slack else earliest

    def forward(self, departure: float, has_left: bool = False) -> Stay | None:
        """A vehicle that has not left may wait until a break is no longer due."""
        states = {0: Stay(departure, departure, departure)}
        for passed, rule in enumerate(self.breaks, 1):
            if rule.always or has_left:
                break
            departure = max(departure, rule.closes)
            states[passed] = Stay(departure, departure, departure)
        for leg in self.legs:
            states = self._advance(states, leg)
        ends = (end for k, end in states.items() if end.departure <= self._excuse(k) + self.slack)
        return min(ends, key=lambda end: end.departure, default=None)

    def _advance(self, states: dict[int, Stay], leg: Leg) -> dict[int, Stay]:
        reached: dict[int, Stay] = {}
        for passed, stay in sorted(states.items(), reverse=True):
            clock, left, rests = stay.departure, leg.drive, tuple[Rest, ...]()
            for taken in range(passed, len(self.breaks) + 1):
                if taken > passed:
                    if not self._may_rest(rule := self.breaks[taken - 1], leg):
                        break
                    start = first_start(rule.windows, clock, self.slack)
                    driven, left = min(start - clock, left), max(left - (start - clock), 0)
                    rests += (Rest(rule, clock + driven, leg.drive - left, start),)
                    clock = start + rule.length
                start = first_start(leg.windows, clock + left, self.slack)
                departure = max(start + leg.stay, leg.release)
                if departure < (reached[taken].departure if taken in reached else math.inf):
                    reached[taken] = Stay(departure, start, clock + left, rests, stay)
                if start == math.inf:
                    break
        return reached

    def _backward(self, end: float) -> float:
        """The latest departure that ends by then."""
        count = len(self.breaks)
        limits = [min(end, self._excuse(passed)) for passed in range(count + 1)]
        for leg in reversed(self.legs):
            earlier = [-math.inf] * (count + 1)
            for taken, limit in enumerate(limits):
                if limit + self.slack < leg.release:
                    continue
                clock, left = last_start(leg.windows, limit - leg.stay, self.slack), leg.drive
                for passed in range(taken, -1, -1):
                    earlier[passed] = max(earlier[passed], clock - left)
                    if not passed or clock == -math.inf:
                        break
                    if not self._may_rest(rule := self.breaks[passed - 1], leg):
                        break
                    start = last_start(rule.windows, clock - rule.length, self.slack)
                    clock, left = start, max(left - (clock - rule.length - start), 0)
            limits = earlier
        latest, closing = limits[0], -math.inf
        for limit, rule in zip(limits[1:], self.breaks, strict=True):
            closing = math.inf if rule.always else max(closing, rule.closes)
            latest = max(latest, limit) if limit + self.slack >= closing else latest
        return latest

    def _excuse(self, passed: int) -> float:
        """A route that ends by then needs no further break."""
        closings = (-math.inf if each.always else each.closes for each in self.breaks[passed:])
        return min(closings, default=math.inf)

    def _may_rest(self, rule: Break, leg: Leg) -> bool:
        pairs = zip(leg.loads, rule.max_load or (), strict=False)
        return all(load <= most + self.slack for load, most in pairs)
