"""Large instances have no matrices. Here the threshold is lowered, so that small ones count."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phga_ray
from phga_ray import Instance
from phga_ray.kernels.modern import problem as modern_problem
from phga_ray.kernels.paper import problem
from phga_ray.model.generated import generate
from phga_ray.model.travel import ON_THE_GLOBE, ROUNDINGS, Rounding, Travel, great_circle
from phga_ray.preparation import simplification
from phga_ray.preparation.simplification import simplified

from support import random_instance, seeds


@pytest.fixture
def all_are_large(monkeypatch):
    for module in (simplification, problem):
        monkeypatch.setattr(module, "LARGEST_MATRIX", 0)


@given(seeds, st.floats(-180, 180), st.floats(-80, 80))
def test_the_projection_keeps_the_depots_ways_and_shortens_none(seed, longitude, latitude):
    offsets = np.random.default_rng(seed).uniform(-0.6, 0.6, (12, 2))
    offsets[0] = 0
    places = np.array([longitude, latitude]) + offsets
    points = ON_THE_GLOBE.projected(places)
    true, flat = great_circle(places[:, None], places), Travel().length(points[:, None], points)
    assert flat[0] == pytest.approx(true[0], abs=1e-9)
    assert (true - 1e-9 <= flat).all() and (flat <= true * 1.00004 + 1e-9).all()


@settings(max_examples=40)
@given(
    seeds,
    st.sampled_from([*ROUNDINGS.values(), Rounding("up")]),
    st.sampled_from([(1, 1), (1.3, 0.7), (1, 3)]),
    st.booleans(),
    st.sampled_from(["modern", "paper"]),
)
def test_the_search_measures_as_the_checker(
    all_are_large, seed, rounding, road, is_open, algorithm
):
    travel = Travel(False, *road, rounding)
    instance = random_instance(seed, 14, "coordinates", ["max_shift"] * (seed % 2))
    instance = instance.replace(travel=travel, open_routes=is_open)
    assert not simplified(instance).has_matrix
    result = phga_ray.solve(instance, algorithm=algorithm, max_generations=1, workers=1)
    assert result.history[-1].distance == pytest.approx(result.distance)


def test_a_city_gets_the_same_plan_without_a_matrix(monkeypatch):
    town = generate(15)
    city = town.replace(coordinates=(6, 52) + town.coordinates / 400, travel=ON_THE_GLOBE)
    with_matrix = phga_ray.solve(city, max_generations=8, workers=1)
    monkeypatch.setattr(simplification, "LARGEST_MATRIX", 0)
    assert not simplified(city).has_matrix
    without = phga_ray.solve(city, max_generations=8, workers=1)
    assert (without.vehicles, without.distance) == (
        with_matrix.vehicles,
        pytest.approx(with_matrix.distance),
    )


def test_a_part_gives_the_same_routes_with_the_whole_matrix_as_with_a_copy(monkeypatch):
    instance = random_instance(1, 40, "matrices")
    with_copies = phga_ray.solve(instance, max_generations=4, workers=1)
    monkeypatch.setattr(modern_problem, "MOST_COPIED", 0)
    assert phga_ray.solve(instance, max_generations=4, workers=1).routes == with_copies.routes


def test_a_users_matrix_is_copied_once():
    given = np.array([[0.0, 1], [2, 0]])
    instance = Instance(distances=given)
    given[0, 1] = 9
    assert simplified(instance.replace(capacity=5)).distances is instance.distances
    assert instance.distances[0, 1] == 1
