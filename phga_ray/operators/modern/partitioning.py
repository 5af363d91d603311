"""Set partitioning with HiGHS: the cheapest plan that can be put together from routes seen."""

from typing import Any, NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.plan.loading import walked
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.tours import scored
from phga_ray.model.solution import RELOAD, Solution, Tour, closings_of
from phga_ray.operators import halting
from phga_ray.settings.modern import ModernSettings

# The plan to beat costs this much, whatever the units, so that HiGHS' tolerances fit.
SCALE = 1000.0
LEAST_GAIN = 1e-4

# Of the integer program.
MOST_COLUMNS, MOST_NODES = 1000, 100


class Partitioned(NamedTuple):
    plan: Solution | None  # If there is a cheaper one.
    work: int = 1


class Partition(NamedTuple):
    pool: bytes  # Feasible routes, packed like a tour.
    routes: int  # The most that the plan may have.
    to_beat: Solution
    seconds: float

    def run(self, problem: ProblemData, settings: ModernSettings) -> Partitioned:
        tour, prizes = np.frombuffer(self.pool, np.int32), problem.stakes["prize"]
        if not len(tour):
            return Partitioned(None)
        begins = np.append(0, closings_of(tour)[:-1] + 1)
        routes, own = np.split(tour, begins[1:]), walked(problem, tour)["cost"]
        # All prizes count as left out, and a route earns its own back.
        scale, earned = self.to_beat.cost or 1, np.add.reduceat(prizes[tour.clip(0)], begins)
        costs = (own - earned) * SCALE / scale
        bound = SCALE - prizes.sum() * SCALE / scale - LEAST_GAIN
        kept = _promising(self._model(problem, routes, costs), bound)
        if not len(kept := kept[:MOST_COLUMNS]):
            return Partitioned(None)
        model = self._model(problem, [routes[index] for index in kept], costs[kept])
        chosen = kept[_solve(model, len(kept), bound)]
        if not len(chosen) or costs[chosen].sum() >= bound + LEAST_GAIN:
            return Partitioned(None)
        plan = np.concatenate([routes[index] for index in chosen])
        return Partitioned(scored(problem, plan, float(own[chosen].sum()), 0.0))

    def _model(self, problem: ProblemData, routes: list[Tour], costs: Array) -> Any:
        """Row 0 counts the routes. A row for each customer follows, then one for each type."""
        import highspy  # Slow to import, and only this operator needs it.

        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 1)
        model.setOptionValue("time_limit", self.seconds / 2)
        halt = halting.own_flag()
        model.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(halt[0])))
        counts = [] if problem.fleet is None else problem.fleet.vehicles["count"]
        upper = np.concatenate([[self.routes], np.ones(problem.customers), counts])
        lower, served, nothing = np.zeros(len(upper)), self.to_beat.served, np.zeros(0, np.int32)
        lower[served] = problem.stakes["prize"][served] == 0
        model.addRows(len(upper), lower, upper, 0, nothing, nothing, np.zeros(0))
        rows, count = np.concatenate(routes), len(routes)
        rows = rows[rows > RELOAD]
        if problem.fleet is not None:
            closings = np.flatnonzero(rows <= 0)
            rows = np.insert(rows.clip(0), closings, problem.customers + 1 - rows[closings])
        begins = np.flatnonzero(np.roll(rows, 1) == 0).astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        model.addCols(count, costs, *bounds, len(rows), begins, rows, np.ones(len(rows)))
        return model


def _promising(relaxation: Any, bound: float) -> Array:
    """The routes that the linear relaxation cannot rule out of a cheaper plan, likeliest first."""
    relaxation.run()
    halting.end_if_halted()
    if relaxation.getModelStatus().name != "kOptimal":
        return np.zeros(0, np.intp)
    slack = bound - relaxation.getInfo().objective_function_value
    reduced_costs = np.maximum(relaxation.getSolution().col_dual, 0)
    return np.argsort(reduced_costs, kind="stable")[: np.count_nonzero(reduced_costs < slack)]


def _solve(model: Any, count: int, bound: float) -> Array:
    """The columns of the best solution found, if any."""
    model.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    model.setOptionValue("objective_bound", float(bound))
    model.setOptionValue("mip_max_nodes", MOST_NODES)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.run()
    is_solved = model.solutionStatusToString(model.getInfo().primal_solution_status) == "Feasible"
    return np.flatnonzero(np.array(model.getSolution().col_value) * is_solved > 0.5)
