"""The settings of ruin and recreate under a working day's rules, as compiled code reads them."""

from typing import NamedTuple

from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.settings.modern import DaySettings


class Moves(NamedTuple):
    mean_removed: float
    longest_string: float
    split_rate: float
    tail_rate: float
    vehicle_rate: float
    reload_rate: float
    trip_rate: float
    opening_rate: float
    blink: float
    nearby_routes: int


def moves_for(problem: ProblemData, settings: DaySettings) -> Moves:
    """Among identical vehicles, a route gains from another one only by way of the fixed costs."""
    moves = Moves(*(getattr(settings, key) for key in Moves._fields))
    vehicles = problem.fleet.vehicles
    has_choice = len(vehicles) > 1 or vehicles["fixed_cost"].any()
    return moves if has_choice else moves._replace(vehicle_rate=0.0)
