"""The load on the way, where stops also hand goods over, and where a vehicle reloads."""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline, unsigned
from phga_ray.kernels.modern.problem import ProblemData

# On leaving a place: the load, and the highest within the trip up to there and from there on.
ON_BOARD, PEAK_BEFORE, PEAK_AFTER = range(3)

# In place of the peak before, from an anchor on: the trip's deliveries are on board in any case.
HELD = -ENDLESS


@inline
def carry(problem: ProblemData, route: Record, visits: Array, loads: Array) -> bool:
    """Fill in a route's loads. Returns whether they fit."""
    day, fleet, fits = problem.day, problem.fleet, True
    for unit in range(loads.shape[2]):
        trip = 0.0
        for slot in range(route.row + route.size, route.row - 1, -1):
            node = visits[np.uintp(slot)].node
            loads[np.uintp(slot), ON_BOARD, unit] = trip
            trip += 0.0 if day.stops[node].partner else fleet.demands[node, unit]
            trip = 0.0 if node > problem.customers else trip
        shipped = returned = peak = 0.0
        for slot in range(route.row, route.row + route.size + 1):
            node, own = visits[np.uintp(slot)].node, loads[np.uintp(slot)]
            if node > problem.customers:
                returned = peak = 0.0
            elif day.stops[node].partner:
                shipped += day.pickups[node, unit] - fleet.demands[node, unit]
            else:
                returned += day.pickups[node, unit]
            if day.stops[node].is_anchor:
                returned, peak = returned - own[ON_BOARD, unit], HELD
            own[ON_BOARD, unit] += shipped + returned
            own[PEAK_BEFORE, unit] = peak = peak if peak == HELD else max(peak, own[ON_BOARD, unit])
            fits &= own[ON_BOARD, unit] <= fleet.capacities[unsigned(route.vehicle), unit]
        peak = 0.0
        for slot in range(route.row + route.size if day.has_returns else -1, route.row - 1, -1):
            own = loads[np.uintp(slot)]
            own[PEAK_AFTER, unit] = peak = max(peak, own[ON_BOARD, unit])
            peak = 0.0 if visits[np.uintp(slot)].node > problem.customers else peak
    return fits


@inline
def has_room(problem: ProblemData, vehicle: int, loads: Array, customer: int) -> bool:
    """For a stop after the place that has these loads."""
    fleet, fits = problem.fleet, True
    for unit in range(loads.shape[1]):
        room = fleet.capacities[vehicle, unit]
        fits &= loads[PEAK_BEFORE, unit] + fleet.demands[customer, unit] <= room
        if problem.day.has_returns:
            room += fleet.demands[customer, unit] if loads[PEAK_BEFORE, unit] == HELD else 0.0
            fits &= loads[PEAK_AFTER, unit] + problem.day.pickups[customer, unit] <= room
    return fits


@inline
def can_carry(problem: ProblemData, vehicle: int, loads: Array, pickup: int) -> bool:
    """A shipment, on the leg from the place that has these loads."""
    fits = True
    for unit in range(loads.shape[1]):
        load = loads[ON_BOARD, unit] + problem.day.pickups[pickup, unit]
        fits &= load <= problem.fleet.capacities[vehicle, unit]
    return fits
