"""The insertion buffer, where a step is tried out, so that a rejected one leaves nothing to undo.

It holds the candidate arcs of a few sections of routes, in single precision. It only proposes: a
step that passes here is swapped into the plan, which judges it in double precision.

Without a fleet, all sections lie packed together and one pass scans them. With one, each has a
range of its own, so that its vehicle is the same for a whole vector.
"""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Record, aligned_zeros, helper, inline, unsigned
from phga_ray.kernels.modern.arrays.routes import SPARE_ROWS, ArrayRoutes, penalty, refresh
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules.segment import SEGMENT
from phga_ray.kernels.modern.variants import has_fleet
from phga_ray.kernels.vectors import WIDTH, store

# A cut and the stops on either side of it are at most this long each.
LONGEST = 64
MOST_REMOVED = 128
# Neither is a power of two, which would crowd the cache.
MOST_ARCS, MOST_FLEET_ARCS = 69 * WIDTH, 389 * WIDTH
# An arc's rank is its section's number times this, plus its place in the section.
RANKS = 4096

# A change this small, relative to the whole distance, is rounding. So is the second in one route.
ROUNDING, SINGLE_ROUNDING = 1e-12, 1e-5

ARC_FIELDS = (
    *("x", "y", "next_x", "next_y", "leg", "drive", "rank", "departure"),
    "deadline",  # The latest arrival at the arc's head that adds no time warp.
    "busy",  # The time before the departure without waiting, from the section's start at least.
    *("room", "load_weight", "warp_weight"),  # Without a fleet.
    "is_driven",  # With one.
    *("leg_to", "leg_from", "drive_to", "drive_from"),  # For the customer in hand.
)
SECTION = np.dtype(
    [
        ("route", "i8"),
        ("vehicle", "i8"),
        ("before", "i8"),  # The customers before its arcs' heads, which the route keeps.
        ("after", "i8"),  # Where in the plan's visits those after them begin,
        ("after_count", "i8"),  # and how many they are, with the end.
        ("first", "i8"),
        ("arcs", "i8"),
        ("is_changed", "i8"),
        ("size", "i8"),  # Of the route that waits in this section's spare row.
        # With a fleet, the whole route: its summary, its cost, and its penalty but for lateness.
        *SEGMENT.descr,
        *((name, "f8") for name in ("cost", "penalty", "load_weight", "warp_weight")),
    ]
)


def _layout(arcs: int) -> np.dtype[np.void]:
    return np.dtype(
        [(name, "f4", arcs) for name in ARC_FIELDS]
        + [("tail", "u4", arcs), ("head", "u4", arcs), ("keys", "f4", MOST_REMOVED + WIDTH)]
        + [("removed", "u4", MOST_REMOVED), ("queue", "u4", 2 * MOST_REMOVED)]
        + [("sections", SECTION, SPARE_ROWS), ("section_count", "i8"), ("arcs", "i8")]
        + [("waiting", "i8"), ("has_moved", "i8")]  # Whether anyone has changed their vehicle.
        + [("opening", "f8")]  # The share of its fixed cost that the scan charges an empty route.
        + [("favoured", "i8")]  # The type that further routes are converted to, or NONE.
        # All against the plan's. The cost includes the prices of those left out.
        + [(name, "f8") for name in ("distance", "cost", "penalty", "prices", "prizes")]
        + [("priority", "i8"), ("unplaced", "i8")]
    )


BUFFER, FLEET_BUFFER = _layout(MOST_ARCS), _layout(MOST_FLEET_ARCS)


def new_buffer(problem: ProblemData) -> Record:
    layout = BUFFER if problem.fleet is None else FLEET_BUFFER
    return aligned_zeros(layout.itemsize).view(layout)[0]


@inline
def clear(buffer: Record) -> None:
    buffer.section_count = buffer.arcs = buffer.waiting = buffer.has_moved = 0
    buffer.priority = buffer.unplaced = 0
    buffer.distance = buffer.cost = buffer.penalty = buffer.prices = buffer.prizes = 0.0


@inline
def is_full(buffer: Record) -> bool:
    """Whether the longest section, with the longest cut, might not fit."""
    has_arcs = buffer.arcs + 3 * (LONGEST + 1) + MOST_REMOVED + WIDTH <= len(buffer.leg)
    has_places = buffer.waiting + LONGEST <= MOST_REMOVED
    return not (has_arcs and has_places and buffer.section_count < SPARE_ROWS)


@inline
def has_route(buffer: Record, route: int) -> bool:
    found = False
    for number in range(buffer.section_count):
        found |= buffer.sections[number].route == route
    return found


@inline
def range_count(problem: ProblemData, buffer: Record) -> int:
    return buffer.section_count if has_fleet(problem) else 1


@inline
def range_of(problem: ProblemData, buffer: Record, number: int) -> tuple[int, int]:
    """The arcs among which a section's are. Its next one goes at the end."""
    section = buffer.sections[unsigned(number)]
    return (section.first, section.first + section.arcs) if has_fleet(problem) else (0, buffer.arcs)


@inline
def take(buffer: Record, customer: int) -> None:
    """Have a customer wait for reinsertion."""
    buffer.removed[unsigned(buffer.waiting)] = customer
    buffer.waiting += 1


@inline
def differs(problem: ProblemData, plan: ArrayRoutes, buffer: Record) -> bool:
    """False for the many steps that put everyone back, and the few that only reorder a tie."""
    if has_fleet(problem):  # A route may be as long as before, and take less time.
        noise = SINGLE_ROUNDING * plan.totals.cost / len(plan.routes)
        if buffer.cost + buffer.penalty < -noise:
            return True
    return buffer.has_moved or abs(buffer.distance) > ROUNDING * plan.totals.distance


@inline
def draw_arc(
    problem: ProblemData, buffer: Record, arc: int, tail: int, head: int, way: tuple[float, float]
) -> None:
    origin, destination = problem.nodes[tail], problem.nodes[head]
    buffer.tail[arc], buffer.x[arc], buffer.y[arc] = tail, origin.x, origin.y
    buffer.head[arc], buffer.next_x[arc], buffer.next_y[arc] = head, destination.x, destination.y
    buffer.leg[arc], buffer.drive[arc] = way


@inline
def seal(problem: ProblemData, buffer: Record) -> None:
    """Once all sections are laid, rule out the arcs that the waiting will make, and the rest."""
    for number in range(range_count(problem, buffer)):
        _, end = range_of(problem, buffer, number)
        for start in range(end, end + buffer.waiting + WIDTH, WIDTH):
            store(buffer.leg, start, -ENDLESS)
            store(buffer.rank, start, -1.0)


@inline
def write_out(problem: ProblemData, plan: ArrayRoutes, buffer: Record) -> None:
    """Put the routes as the buffer has them into the plan's spare rows."""
    visits = plan.visits
    for index in range(range_count(problem, buffer)):
        begin, end = range_of(problem, buffer, index)
        for arc in range(begin, end):
            number, place = divmod(unsigned(buffer.rank[unsigned(arc)]), unsigned(RANKS))
            row = plan.spare_rows[number] + buffer.sections[number].before
            visits[np.uintp(row + 1 + place)] = buffer.head[unsigned(arc)]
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
    """Swap the routes with those written out; a second call undoes it. Returns their added cost."""
    for index in range(buffer.waiting):
        plan.stops[buffer.removed[index]].route = NONE
    change = 0.0
    for number in range(buffer.section_count):
        section = buffer.sections[number]
        if section.is_changed:
            route = plan.routes[section.route]
            route.row, plan.spare_rows[number] = plan.spare_rows[number], route.row
            route.size, section.size = section.size, route.size
            route.vehicle, section.vehicle = section.vehicle, route.vehicle
            change -= route.cost + penalty(route, route.overload, route.warp, problem.weights)
            refresh(problem, plan, section.route)
            change += route.cost + penalty(route, route.overload, route.warp, problem.weights)
    return change
