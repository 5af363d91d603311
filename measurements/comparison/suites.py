"""What is solved, for how long, and what the result is held against."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

import phga_ray
from comparison.cities import KINDS, city
from phga_ray import Instance
from phga_ray.benchmarks.catalog import members
from phga_ray.formats.plans import read_plan
from phga_ray.preparation.bounds import fleet_bound


class Suite(NamedTuple):
    title: str
    seconds: float
    objective: str = "fleet"


class Case(NamedTuple):
    instance: Instance
    reference: tuple[int, float]  # Vehicles and distance.


SUITES = {
    "solomon": Suite("Solomon", 10),
    "gh400": Suite("Gehring–Homberger 400", 30),
    "gh1000": Suite("Gehring–Homberger 1,000", 60),
    "road": Suite("Road", 30, "distance"),
    "cities": Suite("Cities of 10,000", 120),
}
PUBLISHED = [suite for suite in SUITES if suite != "cities"]
CITY_SIZE = 10_000


def cases(suite: str) -> list[Case]:
    if suite == "cities":  # No best plan is known, so lower bounds stand in.
        made = (city(kind, CITY_SIZE) for kind in KINDS)
        return [Case(instance, (fleet_bound(instance), 0)) for instance in made]
    if suite == "road":
        paths = sorted(Path(os.environ.get("PHGA_DATA_DIR", ""), "road").glob("*.sol"))
        return [_with_reference_plan(path) for path in paths]
    # Of Gehring and Homberger's, number 2 of each class is for tuning and number 8 is kept out.
    chosen = [b for b in members(suite) if suite == "solomon" or b.name.endswith(("_2", "_8"))]
    return [Case(phga_ray.read(b.name), (b.vehicles, b.distance)) for b in chosen]


def _with_reference_plan(path: Path) -> Case:
    instance = phga_ray.read(path.with_suffix(".txt"))
    verdict = phga_ray.check(instance, read_plan(path))
    return Case(instance, (verdict.vehicles, verdict.distance))


def disguised(instance: Instance, seed: int) -> tuple[Instance, list[int]]:
    """Renamed, renumbered, rotated and in other units. Also gives each node's true number."""
    random = np.random.default_rng(seed)
    order = [0, *random.permutation(np.arange(1, instance.size)).tolist()]
    shuffled, (length, weight) = instance.subset(order), 10 ** random.uniform(-2, 3, 2)
    changes = {key: getattr(shuffled, key) * length for key in ("ready", "due", "service")}
    if shuffled.distances is not None:
        changes["distances"] = shuffled.distances * length
    if shuffled.coordinates is not None:
        points = shuffled.coordinates @ [1, 1j] * length * np.exp(1j * random.uniform(0, 7))
        changes["coordinates"] = np.column_stack([points.real, points.imag])
    loads = {"demand": shuffled.demand * weight, "capacity": shuffled.capacity * weight}
    return shuffled.replace(name="disguised", ids=None, **changes, **loads), order
