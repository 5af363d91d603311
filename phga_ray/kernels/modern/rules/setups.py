"""A set-up counts as part of a stop's service. A way within one address gives that time back."""

from phga_ray.kernels.jit import inline
from phga_ray.kernels.modern.problem import ProblemData


@inline
def spared_setup(problem: ProblemData, vehicle: int, tail: int, head: int) -> float:
    fleet = problem.fleet
    if fleet.stops[tail].address != fleet.stops[head].address:
        return 0.0
    return fleet.tasks[head, fleet.vehicles[vehicle].profile].setup
