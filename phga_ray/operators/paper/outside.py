"""A user's own mutation: a plain function `(routes, instance, rng) -> routes`."""

import operator
import traceback
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from phga_ray.errors import SearchError
from phga_ray.kernels.paper.plan import evaluate
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import uniform_bits
from phga_ray.model.instance import Instance
from phga_ray.model.solution import Routes, Solution
from phga_ray.operators.paper.context import Context
from phga_ray.settings.mutations import Mutation


class ExtendedProblem(NamedTuple):
    """What a worker needs when there are such mutations."""

    problem: Problem
    instance: Instance
    mutations: Mapping[str, Mutation]

    def mutate(self, name: str, context: Context, parent: Solution) -> Solution:
        mutation, rng = self.mutations[name], np.random.default_rng(uniform_bits(context.random))
        culprit = f"the operator {name} ({mutation.path})"
        try:
            returned = mutation.function(parent.routes, self.instance, rng)
        except (Exception, SystemExit) as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            where = f"{place.filename}, line {place.lineno}"
            raise SearchError(f"{culprit} raised {error!r} in {where}") from error
        try:
            routes = _as_routes(returned)
            _require_valid(self.problem, parent, routes)
        except ValueError as error:
            raise SearchError(f"{culprit} made an invalid offspring: {error}") from None
        return evaluate(self.problem, routes)


def _as_routes(returned: Any) -> Routes:
    try:
        routes = [[operator.index(customer) for customer in route] for route in returned]
    except TypeError:
        raise ValueError(f"routes are lists of customers' numbers, not {returned!r:.60}") from None
    return [route for route in routes if route]


def _require_valid(problem: Problem, parent: Solution, routes: Routes) -> None:
    """Lateness is valid, since it has a penalty. Compiled code checks nothing, so this does."""
    visits, last = Counter(c for route in routes for c in route), len(problem.nodes) - 1
    for customer, count in visits.items():
        if not 1 <= customer <= last:
            raise ValueError(f"{customer} is no customer; they are 1 to {last}, without the depot")
        if count > 1:
            raise ValueError(f"customer {customer} is visited {count} times")
    if missing := set(parent.tour.tolist()).difference(visits, [0]):
        raise ValueError(f"customer {min(missing)} is in no route")
    for number, route in enumerate(routes, 1):
        if (load := problem.nodes["demand"][route].sum()) > problem.capacity:
            raise ValueError(f"route {number} carries {load:g}, which is over the capacity")
        if len(route) > problem.limits.stops:
            raise ValueError(f"route {number} has {len(route)} stops, which is over max_stops")
