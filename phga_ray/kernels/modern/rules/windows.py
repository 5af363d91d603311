"""Time windows, with lateness counted as time warp (Nagata, Bräysy and Dullaert 2010).

A late vehicle pays for going back to the end of the window. So a violation stays where it arises,
and is quick to judge.
"""

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.vectors import Vector, maximum, minimum


@inline
def serve(node: Record, arrival: float) -> tuple[float, float]:
    """The departure, and the time warp."""
    return min(max(arrival, node.ready), node.due) + node.service, max(arrival - node.due, 0.0)


@inline
def allow(node: Record, latest_start: float) -> tuple[float, float]:
    """The same backwards: the latest arrival that adds no time warp, and the warp that is left."""
    return max(min(latest_start, node.due), node.ready), max(node.ready - latest_start, 0.0)


@inline
def narrowed(node: Record, arrival: Vector, latest: Vector, due: float) -> tuple[Vector, Vector]:
    """The window of a customer who is put on an arc. If it is empty, that much warp is added."""
    return maximum(arrival, node.ready), minimum(latest, due)
