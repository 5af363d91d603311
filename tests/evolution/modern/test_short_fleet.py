"""With a fleet that is too small, `modern` serves as many as it can, and `paper` says so."""

import pytest

import phga_ray
from phga_ray.model.generated import generate
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

from support import on_a_line


def test_light_stops_take_the_place_of_heavy_ones():
    instance = on_a_line(1, 2, 3, 4, 5, 6, demand=[0, 7, 3, 7, 3, 2, 2], capacity=10, vehicles=1)
    result = phga_ray.solve(instance, max_generations=2)
    assert (result.feasible, result.distance) == (False, 12)
    assert result.reasons == dict.fromkeys(
        [1, 3], "a fleet of 1 is too small: at least 3 are needed"
    )


def test_under_a_clock_the_search_goes_on_to_choose_whom_to_serve():
    instance, seen = generate(60).replace(vehicles=2), []
    with Solver() as solver:
        settings = compose({"time_limit": 2, "backend": "threads"})
        result = solver.solve(instance, settings, seen.append)
    assert sorted(result.history) == result.history
    assert (result.vehicles, len(result.unassigned)) == (2, seen[-1].best.unplaced)
    assert seen[-1].best.unplaced < next(each.best.unplaced for each in seen if each.best.unplaced)


def test_the_paper_searches_to_its_end_and_keeps_its_own_routes():
    settings = {"algorithm": "paper", "max_generations": 3}
    whole = phga_ray.solve(generate(30), **settings)
    short = phga_ray.solve(generate(30).replace(vehicles=1), **settings)
    assert (short.routes, short.generations) == ([max(whole.routes, key=len)], 3)
    assert f"not reached a fleet of 1: its best plan has {whole.vehicles} " in short.warnings[0]


def test_ctrl_c_at_once_keeps_the_fullest_routes():
    def interrupt(_):
        raise KeyboardInterrupt

    with Solver() as solver, pytest.raises(KeyboardInterrupt) as caught:
        values = {"max_generations": 2, "backend": "threads"}
        solver.solve(generate(60).replace(vehicles=2), compose(values), interrupt)
    result = caught.value.result
    assert (result.vehicles, result.feasible) == (2, False)
    assert list(result.reasons) == result.unassigned
