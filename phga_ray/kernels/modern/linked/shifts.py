"""The length of the shifts on a linked, from the spans that its stops keep."""

from phga_ray.kernels.jit import helper, inline, wide
from phga_ray.kernels.limits import BACK, FRONT, Span, alone, extend, join, keep, kept, overtime
from phga_ray.kernels.modern.linked.routes import LinkedRoutes, depot_of


@helper
def measure_shift(linked: LinkedRoutes, route: int) -> float:
    """Bring the spans of a route up to date. Returns its overtime."""
    front = back = alone(linked, depot_of(linked, route))
    for _ in range(linked.routes[route].size + 1):
        keep(linked.spans[front.last], FRONT, front)
        keep(linked.spans[back.first], BACK, back)
        front = extend(linked, front, linked.stops[front.last].next)
        back = join(linked, alone(linked, linked.stops[back.first].prev), back)
    return overtime(linked.limits, front)


@inline
def up_to(linked: LinkedRoutes, slot: int) -> Span:
    return kept(linked.spans[slot], FRONT, slot)


@inline
def along(linked: LinkedRoutes, span: Span, anchor: int, last: int) -> Span:
    """Go on with the stops after `anchor`, up to `last`."""
    while anchor != last:
        anchor = wide(linked.stops[anchor].next)
        span = extend(linked, span, anchor)
    return span


@inline
def overtime_via(linked: LinkedRoutes, span: Span, slot: int) -> float:
    """If the route goes on from `slot` to the depot."""
    return overtime(linked.limits, join(linked, span, kept(linked.spans[slot], BACK, slot)))
