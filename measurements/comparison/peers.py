"""The other solvers, each set up as well as its documentation allows. One call is one core."""

import math
import time
from collections.abc import Callable
from functools import partial
from timeit import timeit
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phga_ray import Instance
from phga_ray.model.solution import Routes
from phga_ray.preparation.bounds import fleet_bound

# The peers take integers. Travel rounds up, so that their plans are on time in double precision.
SCALE = 10_000
PYVRP_FLEET_SHARE = 0.4
# Above this, each new start of PyVRP takes seconds, so one core prices the vehicles instead.
PYVRP_QUICK_SIZE = 2000
# Each phase of commiv's `fleet_min` cools anew. The last has about this share of the time.
COMMIV_LAST_SHARE = 0.3
COMMIV_ENDLESS_STEPS = 10**9
PILOT_STEPS_PER_SECOND = 3000  # Of the limit.


class Integers(NamedTuple):
    travel: NDArray[np.int64]
    ready: list[int]
    due: list[int]
    service: list[int]
    demand: list[int]
    capacity: int
    vehicles: int
    bound: int


class Trial:
    """One peer's run: its problem, its clock, and each plan that it reports."""

    def __init__(self, instance: Instance, objective: str, seconds: float, seed: int) -> None:
        self.problem = _integers(instance)
        self.fleet_first, self.seconds, self.seed = objective == "fleet", seconds, seed
        self.plans: list[tuple[float, Routes]] = []
        self.start_clock()

    def start_clock(self) -> None:
        self.began = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def report(self, routes: Routes) -> None:
        self.plans.append((self.elapsed, [route for route in routes if route]))


def _integers(instance: Instance) -> Integers:
    travel, bound = instance.distance_matrix(), fleet_bound(instance)
    scale = 1 if (travel == travel.round()).all() else SCALE
    times = (instance.ready, instance.due, instance.service)
    ready, due, service = ((column * scale).round().astype(int).tolist() for column in times)
    return Integers(
        np.ceil(travel * scale - 1e-7).astype(np.int64),
        ready,
        due,
        service,
        instance.demand.astype(int).tolist(),
        int(instance.capacity),
        instance.vehicles or 2 * bound,  # Each spare vehicle slows a peer down.
        bound,
    )


def pyvrp_data(p: Integers, fixed_cost: int = 0) -> Any:
    import pyvrp

    clients = [
        pyvrp.Client(i, [p.demand[i]], [], p.service[i], p.ready[i], p.due[i])
        for i in range(1, len(p.ready))
    ]
    fleet = pyvrp.VehicleType(
        p.vehicles, [p.capacity], fixed_cost=fixed_cost, tw_early=p.ready[0], tw_late=p.due[0]
    )
    places = [pyvrp.Location(0, 0) for _ in p.ready]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [p.travel], [p.travel])


def run_pyvrp(trial: Trial) -> None:
    """Its fleet recipe, but warm-started and with our bound, then a warm-started solve."""
    import pyvrp
    from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

    p = trial.problem
    is_priced = trial.fleet_first and len(p.ready) - 1 > PYVRP_QUICK_SIZE and trial.seed % 2 == 0
    whole = pyvrp_data(p, fixed_cost=is_priced * 10 * int(p.travel.max()))
    [fleet] = whole.vehicle_types()

    class Watcher(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
        def on_best(self, best: Any) -> None:
            if best.is_feasible():
                trial.report([[a.idx + 1 for a in r if a.is_client()] for r in best.routes()])

    watcher = Watcher()
    # The default ceiling is too low for a unit of load once distances are scaled.
    penalty = pyvrp.PenaltyParams(max_penalty=1e5 if p.travel.max() < 1e5 else 1e7)
    params = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=watcher), penalty)

    def solve(vehicles: int, until: float, routes: Routes | None, *stops: Any) -> None:
        data = whole.replace(vehicle_types=[fleet.replace(num_available=vehicles)])
        start = routes and pyvrp.Solution(data, [[c - 1 for c in route] for route in routes])
        stop = MultipleCriteria([*stops, MaxRuntime(max(until - trial.elapsed, 0.01))])
        watcher.on_best(pyvrp.solve(data, stop, trial.seed, False, False, params, start).best)

    trial.start_clock()
    if is_priced or not trial.fleet_first:
        solve(p.vehicles, trial.seconds, None)
        return
    solve(p.vehicles, trial.seconds, None, FirstFeasible())
    if not trial.plans:
        return
    until = PYVRP_FLEET_SHARE * trial.seconds
    while len(routes := trial.plans[-1][1]) > p.bound and trial.elapsed < until:
        solve(len(routes) - 1, until, _one_route_fewer(p, routes), FirstFeasible())
    solve(len(routes), trial.seconds, routes)


def _one_route_fewer(problem: Integers, routes: Routes) -> Routes:
    """The shortest route's customers go behind their nearest neighbours, on time or not."""
    dropped, *kept = (list(route) for route in sorted(routes, key=len))
    for customer in dropped:
        _, route, position = min(
            (problem.travel[other, customer], index, position)
            for index, route in enumerate(kept)
            for position, other in enumerate(route, 1)
        )
        kept[route].insert(position, customer)
    return kept


def run_commiv(trial: Trial) -> None:
    """It cools over `iters`, whatever its clock says, so a pilot fits them to the time.

    Staying hot finds some smaller fleets, so one core does that. It reports only its last plan.
    """
    import commiv

    p = trial.problem
    problem = p.travel, p.demand, p.capacity, p.ready, p.due, p.service
    solve = partial(commiv.solve_vrptw, *problem, seed=trial.seed)
    if trial.fleet_first and trial.seed % 2 == 0:
        steps = COMMIV_ENDLESS_STEPS
    else:
        share = COMMIV_LAST_SHARE if trial.fleet_first else 1
        steps = math.ceil(share * _steps_within(trial.seconds, lambda count: solve(iters=count)))
    options = {"fleet_min": True} if trial.fleet_first else {"max_vehicles": p.vehicles}
    trial.start_clock()
    trial.report(solve(iters=steps, wall_ms=math.ceil(trial.seconds * 1000), **options).routes)


def _steps_within(seconds: float, solve: Callable[[int], object]) -> float:
    """By a short run, less the time that its construction takes."""
    steps = math.ceil(PILOT_STEPS_PER_SECOND * seconds)
    construction, whole = (timeit(partial(solve, count), number=1) for count in (1, steps))
    return seconds * steps / max(whole - construction, whole / 10)


def run_ortools(trial: Trial) -> None:
    """Guided local search, with a fixed cost that puts the fleet first."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    p = trial.problem
    nodes = pywrapcp.RoutingIndexManager(len(p.ready), p.vehicles, 0)
    model = pywrapcp.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(p.travel.tolist()))
    model.SetFixedCostOfAllVehicles(100 * int(p.travel.max()) * trial.fleet_first)
    model.AddDimension(model.RegisterUnaryTransitVector(p.demand), 0, p.capacity, True, "load")
    busy = model.RegisterTransitMatrix((p.travel + np.array(p.service)[:, None]).tolist())
    model.AddDimension(busy, p.due[0], p.due[0], False, "time")
    for node in range(1, len(p.ready)):
        start = model.GetDimensionOrDie("time").CumulVar(nodes.NodeToIndex(node))
        start.SetRange(p.ready[node], p.due[node])

    def route_of(vehicle: int) -> list[int]:
        route, index = [], model.NextVar(model.Start(vehicle)).Value()
        while not model.IsEnd(index):
            route.append(nodes.IndexToNode(index))
            index = model.NextVar(index).Value()
        return route

    least = math.inf

    def on_solution() -> None:
        nonlocal least
        if model.CostVar().Value() < least:
            least = model.CostVar().Value()
            trial.report([route_of(vehicle) for vehicle in range(p.vehicles)])

    model.AddAtSolutionCallback(on_solution)
    first = routing_enums_pb2.FirstSolutionStrategy
    params = pywrapcp.DefaultRoutingSearchParameters()
    strategies = first.PATH_CHEAPEST_ARC, first.PARALLEL_CHEAPEST_INSERTION
    params.first_solution_strategy = strategies[trial.seed % 2]
    params.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    params.time_limit.FromMilliseconds(math.ceil(trial.seconds * 1000))
    trial.start_clock()
    model.SolveWithParameters(params)


PEERS: dict[str, Callable[[Trial], None]] = {
    "PyVRP": run_pyvrp,
    "commiv": run_commiv,
    "OR-Tools": run_ortools,
}
