"""The load on each way: in several units, with returns, shipments and reloads."""

import numpy as np

from phga_ray.kernels.jit import Array, helper, unsigned
from phga_ray.kernels.modern.problem import ProblemData

STOWAGE = np.dtype(
    [
        ("owed", "f8"),  # To the trip's stops ahead.
        ("load", "f8"),
        ("before", "f8"),  # The trip's highest load up to this way,
        ("after", "f8"),  # and from it on.
        ("is_held", "i8"),  # Past an anchor, deliveries come out of what is on board in any case.
    ]
)
LEAVING, ENTERING = range(2)


@helper
def carry(
    problem: ProblemData, vehicle: int, nodes: Array, sides: Array, stowage: Array, slack: float
) -> float:
    """Fill in the stowage on the ways between these nodes. Returns their trips' overload.

    They may be part of a route. Then `sides` has what the rest of it adds, for each node.
    """
    fleet, ways, overload = problem.fleet, len(nodes) - 1, 0.0
    for unit in range(len(stowage)):
        left, right = sides[nodes[0], LEAVING, unit], sides[nodes[ways], ENTERING, unit]
        row, capacity = stowage[unit], fleet.capacities[vehicle, unit] * slack
        owed = right.owed
        for place in range(ways - 1, -1, -1):
            node, row[unsigned(place)].owed = nodes[unsigned(place)], owed
            owed = 0.0 if node > problem.customers else owed + fleet.cargo[node, unit].demand

        shipped, returned, is_held = 0.0, left.load - left.owed, left.is_held
        peak = row[0].owed + returned + (left.before - left.load)
        for place in range(ways):
            node, own = nodes[place], row[place]
            if node > problem.customers:
                returned, peak, is_held = 0.0, 0.0, 0
            elif place:
                shipped += fleet.cargo[node, unit].shipped
                returned += fleet.cargo[node, unit].pickup
                if fleet.stops[node].is_anchor:
                    returned, is_held = returned - own.owed, 1
            own.load, own.is_held = own.owed + shipped + returned, is_held
            own.before = peak = max(peak, own.load)

        peak = row[ways - 1].load + (right.after - right.load)
        for place in range(ways - 1, -1, -1):
            own = row[unsigned(place)]
            own.after = peak = max(peak, own.load)
            if not place or nodes[unsigned(place)] > problem.customers:
                overload += fleet.unit_weights[unit] * max(max(own.before, peak) - capacity, 0.0)
                peak = 0.0
    return overload
