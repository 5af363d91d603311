"""A fleet that is too small serves as many as it can, under both algorithms."""

import pytest

import phga_ray
from phga_ray.model.generated import generate
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

from support import on_a_line

both = pytest.mark.parametrize("algorithm", ["paper", "modern"])


@both
def test_light_stops_take_the_place_of_heavy_ones(algorithm):
    instance = on_a_line(1, 2, 3, 4, 5, 6, demand=[0, 7, 3, 7, 3, 2, 2], capacity=10, vehicles=1)
    result = phga_ray.solve(instance, algorithm=algorithm, max_generations=2)
    assert (result.feasible, result.distance) == (False, 12)
    assert result.reasons == dict.fromkeys(
        [1, 3], "a fleet of 1 is too small: at least 3 are needed"
    )


@both
def test_under_a_clock_the_search_goes_on_to_choose_whom_to_serve(algorithm):
    instance, seen = generate(60).replace(vehicles=2), []
    with Solver() as solver:
        settings = compose({"time_limit": 2, "backend": "threads", "algorithm": algorithm})
        result = solver.solve(instance, settings, seen.append)
    assert sorted(result.history) == result.history
    assert (result.vehicles, len(result.unassigned)) == (2, seen[-1].best.unplaced)
    assert seen[-1].best.unplaced < next(each.best.unplaced for each in seen if each.best.unplaced)


def test_ctrl_c_at_once_keeps_the_fullest_routes():
    def interrupt(_):
        raise KeyboardInterrupt

    with Solver() as solver, pytest.raises(KeyboardInterrupt) as caught:
        values = {"max_generations": 2, "backend": "threads"}
        solver.solve(generate(60).replace(vehicles=2), compose(values), interrupt)
    result = caught.value.result
    assert (result.vehicles, result.feasible) == (2, False)
    assert list(result.reasons) == result.unassigned
