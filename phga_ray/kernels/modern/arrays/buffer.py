"""Where a step of ruin and recreate is tried out, so that a rejected one leaves nothing to undo.

The buffer holds the arcs of a few sections of routes, a lane each, in single precision. It only
proposes: a step that passes here is swapped into the plan, which judges it in double precision.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Record, aligned_zeros, helper, inline, unsigned
from phga_ray.kernels.modern.arrays.limits import TOLL_LANES, lay_limits
from phga_ray.kernels.modern.arrays.routes import SPARE_ROWS, ArrayRoutes, penalty, refresh
from phga_ray.kernels.modern.problem import ENDLESS, NONE, TOLERANCE, ProblemData
from phga_ray.kernels.travel import distance, duration
from phga_ray.kernels.vectors import WIDTH, store

# A cut and the stops on either side of it are at most this long each.
LONGEST = 64
MOST_ARCS, MOST_REMOVED = 69 * WIDTH, 128  # Not a power of two, which would crowd the cache.

# A change this small, relative to the whole distance, is rounding.
ROUNDING = 1e-12

LANES = (
    *("x", "y", "next_x", "next_y", "leg", "drive"),
    "departure",
    "deadline",  # The latest arrival at the arc's head that adds no time warp.
    "busy",  # The time from the section's start to the departure, without waiting.
    "rank",  # The section's number times MOST_ARCS, plus the arc's place in it.
    *("room", "load_price", "warp_price"),
    *("leg_to", "leg_from", "drive_to", "drive_from"),  # For the customer in hand.
)
SECTION = np.dtype(
    [
        ("route", "i8"),
        ("before", "i8"),  # The customers before its arcs' heads, which the route keeps.
        ("after", "i8"),  # Where in the plan's visits those after them begin,
        ("after_count", "i8"),  # and how many they are, with the depot.
        ("arcs", "i8"),
        ("is_changed", "i8"),
        ("size", "i8"),  # Of the route that waits in this section's spare row.
    ]
)
BUFFER = np.dtype(
    [(name, "f4", MOST_ARCS) for name in LANES]
    + [("tail", "u4", MOST_ARCS), ("head", "u4", MOST_ARCS), ("keys", "f4", MOST_REMOVED + WIDTH)]
    + [("removed", "u4", MOST_REMOVED), ("queue", "u4", MOST_REMOVED)]
    + [("sections", SECTION, SPARE_ROWS), ("section_count", "i8"), ("arcs", "i8")]
    + [("waiting", "i8"), ("has_moved", "i8")]  # Whether anyone is on another route than before.
    + [("distance", "f8"), ("penalty", "f8")]  # Both against the plan's.
    + [(name, "f4", MOST_ARCS) for name in TOLL_LANES]
)


class ProposedRoute(NamedTuple):
    """A route as a step sees it: past the junction it may go on with another route's tail."""

    route: int
    size: int
    junction: int  # A position; the depot's is 0.
    front: int  # Added to a position, these give the place in the plan's visits.
    back: int


class Cut(NamedTuple):
    """The positions from `begin` up to `end` are removed, except for a stretch between them."""

    begin: int
    end: int
    spared_begin: int
    spared_end: int


def new_buffer() -> Record:
    return aligned_zeros(BUFFER.itemsize).view(BUFFER)[0]


@inline
def clear(buffer: Record) -> None:
    buffer.section_count = buffer.arcs = buffer.waiting = buffer.has_moved = 0
    buffer.distance = buffer.penalty = 0.0


@inline
def is_full(buffer: Record) -> bool:
    """Whether the longest section, with the longest cut, might not fit."""
    has_lanes = buffer.arcs + 3 * (LONGEST + 1) + MOST_REMOVED + WIDTH <= MOST_ARCS
    has_places = buffer.waiting + LONGEST <= MOST_REMOVED
    return not (has_lanes and has_places and buffer.section_count < SPARE_ROWS)


@inline
def take(buffer: Record, customer: int) -> None:
    """Have a customer wait for reinsertion."""
    buffer.removed[unsigned(buffer.waiting)] = customer
    buffer.waiting += 1


@inline
def differs(plan: ArrayRoutes, buffer: Record) -> bool:
    """False for the many steps that put everyone back, and the few that only reorder a tie."""
    return buffer.has_moved or abs(buffer.distance) > ROUNDING * plan.totals.distance


@inline
def _visit(plan: ArrayRoutes, proposed: ProposedRoute, position: int) -> int:
    row = proposed.front if position <= proposed.junction else proposed.back
    return plan.visits[np.uintp(row + position)]


@inline
def draw_arc(problem: ProblemData, buffer: Record, lane: int, tail: int, head: int) -> None:
    origin, destination = problem.nodes[tail], problem.nodes[head]
    leg, drive = distance(problem, tail, head), duration(problem, tail, head)
    buffer.tail[lane], buffer.x[lane], buffer.y[lane] = tail, origin.x, origin.y
    buffer.head[lane], buffer.next_x[lane], buffer.next_y[lane] = head, destination.x, destination.y
    buffer.leg[lane], buffer.drive[lane] = leg, drive


@inline
def lay(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    proposed: ProposedRoute,
    cut: Cut,
    reach: int,
) -> None:
    """Add the section that holds the junction, the cut, and `reach` stops on either side."""
    begin = max(min(cut.begin - 1, proposed.junction) - reach, 0)
    end = min(max(cut.end, proposed.junction + 1) + reach, proposed.size + 1)
    tail, last = _visit(plan, proposed, begin), _visit(plan, proposed, end)
    left, right = plan.stops[tail], plan.stops[last]
    length, load = left.distance_before + right.distance_after, left.load_before + right.load_after
    departure, busy, warp = left.departure, 0.0, left.warp_before + right.warp_after
    first = arcs = buffer.arcs
    rank = buffer.section_count * MOST_ARCS - first

    for position in range(begin + 1, end + 1):
        head, lane = _visit(plan, proposed, position), unsigned(arcs)
        is_spared = (cut.spared_begin <= position) & (position < cut.spared_end)
        if (cut.begin <= position) & (position < cut.end) & (not is_spared):
            take(buffer, head)
            continue
        node, drive = problem.nodes[head], duration(problem, tail, head)
        length += distance(problem, tail, head)
        draw_arc(problem, buffer, lane, tail, head)
        buffer.departure[lane], buffer.busy[lane], buffer.rank[lane] = departure, busy, rank + arcs
        arrival, tail, arcs = departure + drive, head, arcs + 1
        if position < end:
            late = max(arrival - node.due, 0.0)
            departure = min(max(arrival, node.ready), node.due) + node.service
            busy, load, warp = busy + (drive + node.service - late), load + node.demand, warp + late
    warp += max(arrival - right.latest, 0.0)

    latest = right.latest
    for index in range(arcs - 1, first - 1, -1):
        lane = unsigned(index)
        node, drive = problem.nodes[buffer.tail[lane]], np.float64(buffer.drive[lane])
        latest = max(latest, buffer.departure[lane] + drive)
        buffer.deadline[lane] = latest * TOLERANCE
        latest = min(latest - (drive + node.service), node.due)

    route, weights = plan.routes[unsigned(proposed.route)], problem.weights
    for start in range(first, arcs, WIDTH):
        store(buffer.room, start, max(problem.capacity * TOLERANCE - load, 0.0))
        store(buffer.load_price, start, weights.overload * route.load_price)
        store(buffer.warp_price, start, weights.warp * route.warp_price)
    overload = max(load - problem.capacity, 0.0)
    buffer.distance += length - route.distance
    buffer.penalty += penalty(route, overload - route.overload, warp - route.warp, weights)

    section = buffer.sections[unsigned(buffer.section_count)]
    section.route, section.before, section.arcs = proposed.route, begin, arcs - first
    section.after, section.after_count = proposed.back + end + 1, proposed.size + 1 - end
    section.is_changed = (cut.begin < cut.end) | (proposed.front != proposed.back)
    buffer.arcs, buffer.section_count = arcs, buffer.section_count + 1
    if problem.limits.apply:
        lay_limits(problem, plan, buffer, section)


@inline
def seal(buffer: Record) -> None:
    """Once all sections are laid, rule out the lanes that the waiting will take, and the rest."""
    for start in range(buffer.arcs, buffer.arcs + buffer.waiting + WIDTH, WIDTH):
        store(buffer.leg, start, -ENDLESS)
        store(buffer.rank, start, -1.0)


@inline
def write_out(plan: ArrayRoutes, buffer: Record) -> None:
    """Put the routes as the buffer has them into the plan's spare rows."""
    visits = plan.visits
    for lane in range(buffer.arcs):
        number, place = divmod(unsigned(buffer.rank[lane]), unsigned(MOST_ARCS))
        row = plan.spare_rows[number] + buffer.sections[number].before
        visits[np.uintp(row + 1 + place)] = buffer.head[lane]
    for number in range(buffer.section_count):
        section, row = buffer.sections[number], plan.spare_rows[number]
        if section.is_changed:
            old_row, resumed = plan.routes[section.route].row, section.before + section.arcs + 1
            for offset in range(section.before + 1):
                visits[np.uintp(row + offset)] = visits[np.uintp(old_row + offset)]
            for offset in range(section.after_count):
                visits[np.uintp(row + resumed + offset)] = visits[np.uintp(section.after + offset)]
            section.size = resumed + section.after_count - 2


@helper
def swap_in(problem: ProblemData, plan: ArrayRoutes, buffer: Record) -> float:
    """Swap the routes with those written out; a second call undoes it. Returns the added cost."""
    for index in range(buffer.waiting):
        plan.stops[buffer.removed[index]].route = NONE
    change = 0.0
    for number in range(buffer.section_count):
        section = buffer.sections[number]
        if section.is_changed:
            route = plan.routes[section.route]
            route.row, plan.spare_rows[number] = plan.spare_rows[number], route.row
            route.size, section.size = section.size, route.size
            change -= route.distance + penalty(route, route.overload, route.warp, problem.weights)
            refresh(problem, plan, section.route)
            change += route.distance + penalty(route, route.overload, route.warp, problem.weights)
    return change
