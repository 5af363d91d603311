"""A vehicle's day as it is recorded: its calls, and the goods that each moves.

The record names stops by their ids and holds its own amounts, since the list of orders changes.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

Position = Sequence[float]
Amounts = tuple[float, ...]  # In each load unit.

# How far a call was when the plan was made. A vehicle that is held at a depot leaves no sooner.
DONE, FAILED, BEGUN, HELD = "done", "failed", "begun", "held"

# Less than this of a load is rounding.
CRUMB = 1e-6


class Turn(NamedTuple):
    """Where a vehicle was between two calls when its plan changed."""

    arrival: float
    departure: float
    distance: float  # From the call or the turn before.
    drive: float
    position: Position | None


class Call(NamedTuple):
    """A visit or a break. What is not known is NaN or None."""

    id: str
    arrival: float = math.nan
    start: float = math.nan
    departure: float = math.nan
    done: float | None = None  # When it was reported done, or NaN if only that it was.
    progress: str = ""
    position: Position | None = None
    distance: float = math.nan  # From the call before, or from its last turn.
    drive: float = math.nan
    setup: float = math.nan
    service: float = math.nan
    demand: Amounts | None = None
    pickup: Amounts | None = None
    sends_to: str = ""  # The delivery of a shipment that it picks up.
    is_depot: bool = False
    is_end: bool = False  # Of the route, as it was planned.
    loaded: Mapping[str, Amounts] | None = None  # What leaves a depot, by the stop that it is for.
    load: Amounts | None = None  # On leaving.
    turns: Sequence[Turn] = ()  # On the way from here.

    @property
    def left(self) -> float:
        """When the vehicle set out for the next call."""
        return self.turns[-1].departure if self.turns else self.departure

    @property
    def last_position(self) -> Position | None:
        """From where it did."""
        return self.turns[-1].position if self.turns else self.position

    @property
    def stay(self) -> float:
        return self.setup + self.service

    @property
    def overstay(self) -> float:
        """By how much its departure is later than its stay accounts for."""
        return self.departure - self.start - self.stay

    @property
    def is_behind(self) -> bool:
        return self.progress in (DONE, FAILED, BEGUN)

    @property
    def beyond(self) -> tuple[float, float]:
        """The distance and the drive from here to its last turn."""
        return sum(turn.distance for turn in self.turns), sum(turn.drive for turn in self.turns)

    def at(self, arrival: float, start: float, departure: float) -> "Call":
        return self._replace(arrival=arrival, start=start, departure=departure)

    def later(self, shift: float) -> "Call":
        if not shift:
            return self
        turns = [Turn(t.arrival + shift, t.departure + shift, *t[2:]) for t in self.turns]
        timed = self.at(self.arrival + shift, self.start + shift, self.departure + shift)
        return timed._replace(turns=turns)


def added(first: Amounts, second: Amounts, sign: int = 1) -> Amounts:
    if not any(second):
        return first
    return tuple([max(a + sign * b, 0.0) for a, b in zip(first, second, strict=True)])


def is_some(amounts: Amounts | None) -> bool:
    return max(amounts or (0,)) > CRUMB


class Hold:
    """What is on board: `goods` by the stop that they are for, and returns, which make `load`."""

    def __init__(self, units: int, calls: Iterable[Call] = ()) -> None:
        self.goods: dict[str, Amounts] = {}
        self.load = self._nothing = (0.0,) * units
        for call in calls:
            self.follow(call)

    def follow(self, call: Call) -> None:
        """At a depot, all that is not loaded for the next trip comes off."""
        if call.is_depot:
            self.goods = dict(call.loaded or {})
            self.load = tuple(map(math.fsum, zip(self._nothing, *self.goods.values(), strict=True)))
        elif call.progress != FAILED:
            held = self.goods.pop(call.id, self._nothing)
            if is_some(surplus := added(held, call.demand or self._nothing, -1)):
                self.goods[call.id] = surplus
            pickup = call.pickup or self._nothing
            self.load = added(added(self.load, added(held, surplus, -1), -1), pickup)
            if call.sends_to:
                self.goods[call.sends_to] = pickup


def with_loads(calls: Sequence[Call], units: int) -> Iterator[Call]:
    """A depot whose loading is not on record loads what its trip delivers."""
    hold, shipped = Hold(units), {call.sends_to for call in calls}
    for place, call in enumerate(calls):
        if call.is_depot and call.loaded is None:
            later = calls[place + 1 :]
            to_collect, owed = {each.sends_to for each in later}, shipped & hold.goods.keys()
            loaded = {each.id: each.demand or () for each in later if each.id in owed}
            for each in takewhile(lambda each: not each.is_depot, later):
                if each.demand and is_some(each.demand) and each.id not in to_collect:
                    loaded.setdefault(each.id, each.demand)
            call = call._replace(loaded=loaded)
        hold.follow(call)
        yield call._replace(load=hold.load)
