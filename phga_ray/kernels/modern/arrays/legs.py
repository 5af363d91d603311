"""Where a vehicle starts and ends, and its way between two nodes."""

from phga_ray.kernels.jit import unsigned
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.variants import specialised
from phga_ray.kernels.travel import distance, duration


def _terminals(problem: ProblemData, vehicle: int) -> tuple[int, int]:
    start = problem.customers + 1 + 2 * vehicle
    return unsigned(start), unsigned(start + 1)


def _plain_way(problem: ProblemData, vehicle: int, tail: int, head: int) -> tuple[float, float]:
    return distance(problem, tail, head), duration(problem, tail, head)


def _way(problem: ProblemData, vehicle: int, tail: int, head: int) -> tuple[float, float]:
    """The distance and the time."""
    share, pace = problem.nodes[head].is_driven_to, problem.fleet.vehicles[unsigned(vehicle)].pace
    return share * distance(problem, tail, head), share * pace * duration(problem, tail, head)


def _may_serve(problem: ProblemData, vehicle: int, node: int) -> bool:
    return problem.fleet.is_allowed[unsigned(node), unsigned(vehicle)]


terminals = specialised(lambda problem, vehicle: (unsigned(0), unsigned(0)), _terminals)
way = specialised(_plain_way, _way)
may_serve = specialised(lambda problem, vehicle, node: True, _may_serve)
