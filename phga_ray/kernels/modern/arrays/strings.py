"""A string of customers to remove from a route (Christiaens and Vanden Berghe 2020)."""

from typing import NamedTuple

from phga_ray.kernels.jit import inline
from phga_ray.kernels.modern.arrays.buffer import LONGEST
from phga_ray.kernels.modern.arrays.sections import Cut, ProposedRoute, no_cut
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.random import Random, from_range, uniform
from phga_ray.settings.modern import RuinSettings


class Ruin(NamedTuple):
    """The settings in a form that compiled code can read."""

    mean_removed: float
    longest_string: float
    split_rate: float
    most_spared: int
    tail_rate: float
    tail_tries: int
    reach: int
    whole_rate: float
    vehicle_rate: float
    conversion_rate: float
    opening_rate: float


def ruin_for(problem: ProblemData, settings: RuinSettings) -> Ruin:
    """Among identical vehicles, a route gains from another one only by way of the fixed costs."""
    ruin, fleet = Ruin(**vars(settings)), problem.fleet
    has_choice = fleet and (len(fleet.vehicles) > 1 or fleet.vehicles["fixed_cost"].any())
    return ruin if has_choice else ruin._replace(vehicle_rate=0.0)


@inline
def string(proposed: ProposedRoute, longest: float, ruin: Ruin, random: Random) -> Cut:
    """One through the junction. A split string leaves a stretch in its middle standing."""
    size, position = proposed.size, max(proposed.junction, 1)
    if not size:
        return no_cut(proposed)
    length = min(int(1 + uniform(random) * min(size, longest)), size, LONGEST // 2)
    front, spared = length, 0
    if (length > 1) & (length < size) & (uniform(random) < ruin.split_rate):
        front = from_range(random, 1, length - 1)
        spared = from_range(random, 1, min(size - length, ruin.most_spared, LONGEST // 2))
    span = length + spared
    begin = from_range(random, max(position - span + 1, 1), min(position, size - span + 1))
    return Cut(begin, begin + span, begin + front, begin + front + spared)
