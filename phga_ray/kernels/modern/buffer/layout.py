"""What the buffer holds: the candidate arcs of a few sections of routes, in single precision.

A step that is rejected here leaves nothing to undo. With a fleet, each section has a range of arcs
of its own, so that its vehicle is the same for a whole vector. Otherwise all share one range, which
fills fewer vectors. A new arc goes at the end of its range, and its rank says where it belongs.
"""

import numpy as np

from phga_ray.kernels.jit import Record, aligned_zeros, inline, unsigned, wide
from phga_ray.kernels.modern.plan.routes import MOST_ARCS, SPARE_ROWS, Plan
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.clock import CLOCK
from phga_ray.kernels.modern.rules.usage import SUMS, Span
from phga_ray.kernels.modern.rules.ways import Way
from phga_ray.kernels.modern.variants import has_fleet, rich_only, rules_of
from phga_ray.kernels.vectors import WIDTH

MOST_REMOVED = 128
# An arc's rank is its section's number times this, plus its place in the section.
RANKS = 8192

ARC_FIELDS = (
    *("x", "y", "next_x", "next_y", "leg", "time", "is_driven", "rank", "departure"),
    "deadline",  # The latest arrival at the arc's head that adds no time warp.
    "busy",  # The time before the departure, without waiting.
    *("lead", "cutoff"),  # The same from the trip's departure, and the latest time for that.
    *("gap_opens", "gap_closes"),  # Between the windows of its head.
    *("room", "load_weight", "warp_weight"),  # Its section's, where they share a range.
    # For the customer in hand, and for a shipment's delivery.
    *("leg_to", "leg_from", "drive_to", "drive_from", "price", "penalties"),
    *("second_price", "least_later", "floor"),
    # Under the rich rules: the hinge of lateness at its head, the detour that the rides over it
    # can bear, and a price that bars it to the customer in hand.
    *("knee", "rate", "ride_slack", "bar"),
    *("same_until", "is_outbound"),  # The last departure into the same traffic; if from a depot.
)
# What a ruin proposes: a route that may go on past its junction with another's tail, less a cut.
PROPOSAL = [
    *((name, "u4") for name in ("route", "source", "vehicle", "size", "junction")),
    *((name, "u4") for name in ("begin", "end", "spared_begin", "spared_end")),
    *(("reversed_begin", "u4"), ("reversed_end", "u4")),
    *(("reload", "u4"), ("reload_at", "u4"), ("drops_reloads", "u4"), ("is_changed", "u4")),
    *(("front", "i8"), ("back", "i8")),  # Added to a position, these give its place in `visits`.
    *(("lowest", "u4"), ("highest", "u4")),  # The positions that its arcs span.
]
SECTION = np.dtype(
    [
        *PROPOSAL,
        *(("first", "u4"), ("last", "u4"), ("arcs", "u4")),
        *(("is_uneven", "u4"), ("is_stale", "u4")),  # Whether its arcs' rooms differ, and are old.
        ("new_size", "u4"),  # Of the route that waits in this section's spare row.
        # Of the whole route.
        *((name, "f8") for name in ("distance", "cost", "penalty", "warp", "overload")),
        *(("load_weight", "f8"), ("warp_weight", "f8"), ("sums", SUMS)),
        # What the stops before its first arc and after its last add.
        *((name, "f8") for name in ("departure", "latest", "outer_warp")),
        *((name, "f8") for name in ("busy_before", "busy_after", "start_bound", "end_bound")),
        # For the scan: the parts of a changed route's price that do not depend on the arc.
        *((name, "f8") for name in ("base_cost", "base_penalty", "hidden_time", *Span._fields)),
        ("clock", CLOCK),
        *((name, "f8") for name in ("leaves", "hidden_cost", "lateness", "overrun")),
        ("span", "f8"),  # No ride that is longer than this needs to be watched,
        ("has_short_rides", "u4"),  # and whether it has another.
        ("has_usual_bars", "u4"),  # Whether they are those for a stop without relations.
        ("kinds", "u8"),  # A bit for each value of `apart` in it.
    ]
)
STEP = [
    *((name, "u4") for name in ("section_count", "arcs", "waiting")),
    ("number", "i8"),
    ("has_moved", "i8"),  # Whether anyone has changed their vehicle.
    ("is_void", "i8"),  # It does not fit, or cannot be done.
    ("opening", "f8"),  # The share of its fixed cost that the scan charges an empty route.
    ("favoured", "i8"),  # The type that further routes are converted to, or NONE.
    # All against the plan's.
    *((name, "f8") for name in ("distance", "cost", "penalty", "prices", "prizes")),
    *(("priority", "i8"), ("unplaced", "i8")),
]


LAYOUT = np.dtype(
    [(name, "f4", MOST_ARCS) for name in ARC_FIELDS]
    + [
        (name, "u4", MOST_ARCS)
        for name in ("tail", "head", "origin", "destination", "order", "nodes")
    ]
    + [("keys", "f4", MOST_REMOVED + WIDTH), ("removed", "u4", MOST_REMOVED)]
    + [("queue", "u4", 2 * MOST_REMOVED), ("sections", SECTION, SPARE_ROWS), *STEP]
)


def new_buffer() -> Record:
    return aligned_zeros(LAYOUT.itemsize).view(LAYOUT)[0]


@inline
def clear(buffer: Record) -> None:
    buffer.section_count = buffer.arcs = buffer.waiting = 0
    buffer.has_moved = buffer.is_void = buffer.priority = buffer.unplaced = 0
    buffer.distance = buffer.cost = buffer.penalty = buffer.prices = buffer.prizes = 0.0
    buffer.number += 1


@inline
def range_of(section: Record) -> tuple[int, int]:
    return wide(section.first), wide(section.first) + wide(section.arcs)


@inline
def range_around(problem: ProblemData, buffer: Record, section: Record) -> tuple[int, int]:
    """From the first vector with an arc of that section. Other sections may have arcs in it too."""
    first, end = range_of(section)
    return (first, end) if has_fleet(problem) else (first & -WIDTH, wide(buffer.arcs))


@rich_only(False)
def _makes_passes(problem: ProblemData) -> bool:
    rules = problem.fleet.rich.rules
    return rules.lateness | rules.rides | rules.traffic | rules.relations


@inline
def is_ordered(problem: ProblemData) -> bool:
    """Whether the buffer keeps the order of each section's arcs, for passes along it."""
    rules = rules_of(problem)
    is_uneven = rules.several_windows | rules.releases | rules.shipments | rules.uneven_loads
    return is_uneven | _makes_passes(problem)


@inline
def arc_at(problem: ProblemData, buffer: Record, section: Record, place: int) -> int:
    arc = unsigned(section.first + place)
    return wide(buffer.order[arc] if is_ordered(problem) else arc)


@inline
def section_number(buffer: Record, arc: int) -> int:
    return wide(unsigned(buffer.rank[arc]) // unsigned(RANKS))


@inline
def is_on(plan: Plan, section: Record, stop: Record) -> bool:
    """Whether the route that a section proposes has that stop of the plan."""
    offset = plan.routes[stop.route].row + stop.position - section.back
    is_in_tail = stop.route == section.source and offset > section.junction
    return is_in_tail or (stop.route == section.route and stop.position <= section.junction)


@inline
def take(buffer: Record, customer: int) -> None:
    """Have a customer wait for reinsertion."""
    buffer.removed[buffer.waiting] = customer
    buffer.is_void |= buffer.waiting == MOST_REMOVED - 1
    buffer.waiting += buffer.waiting < MOST_REMOVED - 1


@inline
def draw_arc(problem: ProblemData, buffer: Record, arc: int, tail: int, head: int, to: Way) -> None:
    origin, destination = problem.nodes[tail], problem.nodes[head]
    buffer.tail[arc], buffer.x[arc], buffer.y[arc] = tail, origin.x, origin.y
    buffer.head[arc], buffer.next_x[arc], buffer.next_y[arc] = head, destination.x, destination.y
    buffer.leg[arc], buffer.time[arc] = to.leg, to.time
    if not problem.metric.is_planar or has_fleet(problem):
        buffer.origin[arc], buffer.destination[arc] = origin.place, destination.place
    if has_fleet(problem):
        buffer.is_driven[arc] = destination.is_driven_to
