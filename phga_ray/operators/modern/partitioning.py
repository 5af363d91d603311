"""Set partitioning with HiGHS: the shortest plan that can be put together from routes seen."""

from typing import Any, NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.problem import ProblemData, arc_lengths
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import ModernSettings

# The plan to beat costs this much, whatever the units, so that HiGHS' tolerances fit.
SCALE = 1000.0
LEAST_GAIN = 1e-4


class Partitioned(NamedTuple):
    plan: Solution | None  # If there is a shorter one.
    work: int = 1


class Partition(NamedTuple):
    pool: bytes  # Feasible routes, packed like a tour.
    routes: int  # The most that the plan may have.
    to_beat: float
    seconds: float

    def run(self, problem: ProblemData, settings: ModernSettings) -> Partitioned:
        tour = np.frombuffer(self.pool, np.int32)
        begins = np.flatnonzero(np.roll(tour, 1) == 0)
        routes = np.split(tour, begins[1:])
        lengths = np.add.reduceat(arc_lengths(problem, np.roll(tour, 1), tour), begins)
        costs, nodes = lengths * SCALE / (self.to_beat or 1), len(problem.nodes)
        kept = _promising(self._model(routes, costs, nodes))[: settings.partitioning.columns]
        if not len(kept):
            return Partitioned(None)
        model = self._model([routes[index] for index in kept], costs[kept], nodes)
        chosen = kept[_solve(model, len(kept), settings.partitioning.nodes)]
        if not len(chosen) or costs[chosen].sum() >= SCALE:
            return Partitioned(None)
        packed = b"".join(routes[index].tobytes() for index in chosen)
        return Partitioned(Solution(packed, len(chosen), float(lengths[chosen].sum()), 0.0, 0))

    def _model(self, routes: list[Array], costs: Array, nodes: int) -> Any:
        """A row per customer. Row 0 counts the routes, since each ends in a 0."""
        import highspy  # Slow to import, and only this operator needs it.

        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", 1)
        model.setOptionValue("time_limit", self.seconds / 2)
        lower, upper, nothing = np.ones(nodes), np.ones(nodes), np.zeros(0, np.int32)
        lower[0], upper[0] = 0, self.routes
        model.addRows(nodes, lower, upper, 0, nothing, nothing, np.zeros(0))
        rows, count = np.concatenate(routes), len(routes)
        begins = np.flatnonzero(np.roll(rows, 1) == 0).astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        model.addCols(count, costs, *bounds, len(rows), begins, rows, np.ones(len(rows)))
        return model


def _promising(relaxation: Any) -> Array:
    """The routes that the linear relaxation cannot rule out of a shorter plan, likeliest first."""
    relaxation.run()
    if relaxation.getModelStatus().name != "kOptimal":
        return np.zeros(0, np.intp)
    slack = SCALE - LEAST_GAIN - relaxation.getInfo().objective_function_value
    reduced_costs = np.maximum(relaxation.getSolution().col_dual, 0)
    return np.argsort(reduced_costs, kind="stable")[: np.count_nonzero(reduced_costs < slack)]


def _solve(model: Any, count: int, most_nodes: int) -> Array:
    """The columns of the best solution found, if any."""
    model.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    model.setOptionValue("objective_bound", SCALE - LEAST_GAIN)
    model.setOptionValue("mip_max_nodes", most_nodes)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.run()
    is_solved = model.solutionStatusToString(model.getInfo().primal_solution_status) == "Feasible"
    return np.flatnonzero(np.array(model.getSolution().col_value) * is_solved > 0.5)
