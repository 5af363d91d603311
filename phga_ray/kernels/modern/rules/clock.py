"""A route's own clock, which stands still while its driver rests.

On that clock a route has no breaks, only windows that have moved. So all but the walk can ignore
breaks, which slip from one way to the next as the stops come earlier or later.
"""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Record, inline
from phga_ray.kernels.vectors import Vector, maximum, minimum

# Of any further breaks, only the walk knows.
MOST_PAUSES = 4

CLOCK = np.dtype([("pauses", "i8"), ("starts", "f8", MOST_PAUSES), ("lengths", "f8", MOST_PAUSES)])


@inline
def on_clock(clock: Record, time: float) -> float:
    for number in range(MOST_PAUSES):
        if number >= clock.pauses:
            break
        time -= min(max(time - clock.starts[number], 0.0), clock.lengths[number])
    return time


@inline
def off_clock(clock: Record, time: Vector) -> Vector:
    """The time of day, for one time or sixteen."""
    real = time
    for number in range(min(clock.pauses, MOST_PAUSES)):
        beyond = minimum(maximum(time - clock.starts[number], 0.0), 1.0) * ENDLESS
        real = real + minimum(beyond, clock.lengths[number])
    return real


@inline
def pause(clock: Record, start: float, length: float) -> None:
    """Nothing happens before the time 0."""
    if clock.pauses < MOST_PAUSES:
        clock.starts[clock.pauses] = on_clock(clock, max(start, 0.0))
        clock.lengths[clock.pauses] = max(length + min(start, 0.0), 0.0)
        clock.pauses += 1
