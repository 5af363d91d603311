"""Breaks, which may fall anywhere on a leg and are no part of a route.

A place has a row of times: one for each number of breaks that the vehicle has behind it. So the
best places for the breaks follow from one pass along the route.
"""

from typing import NamedTuple

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline, unsigned
from phga_ray.kernels.modern.day.data import DayData
from phga_ray.kernels.modern.rules.several_windows import ROUNDING, first_start, last_start


class Leg(NamedTuple):
    drive: float
    head: int
    stay: float
    release: float  # Before which the vehicle does not leave the tail.


@inline
def set_out(day: DayData, shift: Record, times: Array, departure: float) -> None:
    times[0] = departure
    for passed in range(shift.breaks):
        times[passed + 1] = max(departure, day.breaks[shift.first_break + passed].excuse_before)


@inline
def last_departure(day: DayData, shift: Record, limits: Array) -> float:
    latest = limits[0]
    for passed in range(shift.breaks):
        if limits[passed + 1] + ROUNDING >= day.breaks[shift.first_break + passed].excuse_before:
            latest = max(latest, limits[passed + 1])
    return latest


@inline
def deadline(day: DayData, shift: Record, passed: int, end: float) -> float:
    """For a route that ends with so many breaks behind it."""
    if passed == shift.breaks:
        return end
    return min(end, day.breaks[shift.first_break + passed].excuse_after)


@inline
def _may_rest(day: DayData, number: int, loads: Array) -> bool:
    may_rest = True
    if day.breaks[number].has_max_load:
        for unit in range(len(loads)):
            may_rest &= loads[unit] <= day.max_loads[number, unit]
    return may_rest


@inline
def advance(day: DayData, shift: Record, times: Array, leg: Leg, loads: Array) -> float:
    """From the earliest departures at the tail to those at the head. Returns the first of them."""
    head, soonest = day.stops[unsigned(leg.head)], 2 * ENDLESS
    for passed in range(shift.breaks, -1, -1):
        clock, left = max(times[unsigned(passed)], leg.release), leg.drive
        times[unsigned(passed)] = done = first_start(day.windows, head, clock + left) + leg.stay
        soonest = min(soonest, done)
        for taken in range(passed + 1, shift.breaks + 1):
            number = unsigned(shift.first_break + taken - 1)
            if done >= ENDLESS or not _may_rest(day, number, loads):
                break
            start = first_start(day.windows, day.breaks[number], clock)
            clock, left = start + day.breaks[number].length, max(left - (start - clock), 0.0)
            done = first_start(day.windows, head, clock + left) + leg.stay
            times[unsigned(taken)] = min(times[unsigned(taken)], done)
    return soonest


@inline
def retreat(day: DayData, shift: Record, limits: Array, leg: Leg, loads: Array) -> float:
    """From the latest departures at the head to those at the tail. Returns the last of them."""
    head, latest = day.stops[unsigned(leg.head)], -2 * ENDLESS
    for taken in range(shift.breaks + 1):
        clock, left = last_start(day.windows, head, limits[unsigned(taken)] - leg.stay), leg.drive
        limits[unsigned(taken)] = clock - left
        for passed in range(taken - 1, -1, -1):
            number = unsigned(shift.first_break + passed)
            if clock <= -ENDLESS or not _may_rest(day, number, loads):
                break
            end = clock - day.breaks[number].length
            clock = last_start(day.windows, day.breaks[number], end)
            left = max(left - (end - clock), 0.0)
            limits[unsigned(passed)] = max(limits[unsigned(passed)], clock - left)
    for passed in range(shift.breaks + 1):
        if limits[unsigned(passed)] + ROUNDING < leg.release:
            limits[unsigned(passed)] = -2 * ENDLESS
        latest = max(latest, limits[unsigned(passed)])
    return latest
