"""Traffic: a vehicle that meets a new period drives the rest of its way at the new rate."""

from phga_ray.kernels.jit import Record, inline, unsigned, wide
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.clock import off_clock
from phga_ray.kernels.modern.rules.ways import Way
from phga_ray.kernels.modern.variants import enriched, rich_only
from phga_ray.kernels.vectors import Vector, maximum, minimum


@rich_only(False)
def has_traffic(problem: ProblemData) -> bool:
    return problem.fleet.rich.rules.traffic


@inline
def period_at(problem: ProblemData, time: float) -> int:
    changes = problem.fleet.rich.changes
    first, count = 0, len(changes)
    while count > 1:
        half = count >> 1
        first, count = first + half * (changes[unsigned(first + half - 1)] <= time), count - half
    return first


@inline
def whole_drive(
    problem: ProblemData, vehicle: int, tail: int, head: int, usual: float, period: int
) -> float:
    """If the way were driven wholly in that period."""
    rich = problem.fleet.rich
    layer = rich.layers[unsigned(period)]
    if layer < 0:
        return usual * rich.paces[unsigned(period)]
    origin, destination = problem.nodes[tail], problem.nodes[head]
    pace = problem.fleet.vehicles[vehicle].pace * destination.is_driven_to
    return pace * rich.durations[origin.place, destination.place, unsigned(layer)]


@inline
def _drive_from(
    problem: ProblemData, section: Record, tail: int, head: int, usual: float, moment: float
) -> float:
    """For the buffer, from that moment on the section's clock."""
    vehicle, departure = wide(section.vehicle), off_clock(section.clock, moment)
    time, period, ahead = departure, period_at(problem, departure), 1.0
    while True:
        whole = whole_drive(problem, vehicle, tail, head, usual, period)
        change = problem.fleet.rich.changes[unsigned(period)]
        if not time + ahead * whole > change:
            return time - departure + ahead * whole
        time, period, ahead = change, period + 1, ahead - (change - time) / whole


def _in_traffic(
    problem: ProblemData, to: Way, section: Record, tail: int, head: int, moment: float
) -> Way:
    """Only its time changes. The sums of a section stay those of the usual times."""
    if not problem.fleet.rich.rules.traffic:
        return to
    drive = _drive_from(problem, section, tail, head, to.drive, moment)
    return Way(to.leg, to.drive, to.time - to.drive + drive, to.cost)


in_traffic = enriched(lambda problem, to: to, _in_traffic)


@inline
def present_moment(section: Record, earliest: Vector, busy: Vector, latest: Vector) -> Vector:
    """When a place is left, if the route leaves when it did and nothing bids it hurry."""
    return maximum(earliest, minimum(section.leaves + busy, latest))
