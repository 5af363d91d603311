"""Small instances, and slow, obvious versions of what the kernels compute."""

import csv
from collections import Counter
from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numba
import numpy as np
import openpyxl
from hypothesis import strategies as st

from phga_ray import Instance, read
from phga_ray.kernels.modern.problem import Weights
from phga_ray.kernels.paper.plan import evaluate
from phga_ray.kernels.paper.problem import build_problem
from phga_ray.model.solution import Solution, pack
from phga_ray.operators.paper.tasks import Breed
from phga_ray.replanning.earlier_plans import read_earlier_plan
from phga_ray.replanning.matching import Matching
from phga_ray.settings.compose import compose

ROOT = Path(__file__).parents[2]
QUICK = ("algorithm=paper", "backend=threads", "max_generations=3", "output_dir=out")
MODERN = ("backend=threads", "max_generations=4", "workers=1")
WEIGHTS = Weights(1.0, 3.0, 7.0)

# A 3-4-5 rectangle. The windows force the order 1, 2, 3, which is its perimeter: 14.
RECTANGLE = """rectangle

VEHICLE
NUMBER     CAPACITY
  3         30

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE TIME

    0      0      0      0      0    200      0
    1      3      0     10      0      5     10
    2      3      4     10      0     20     10
    3      0      4     10      0    100     10
"""


def write(name, text=RECTANGLE):
    Path(name).write_text(text, "utf-8")
    return Path(name)


def on_a_line(*places, **columns):
    """The depot at 0 and customers at `places`, so that distances can be read off."""
    return Instance(coordinates=[(x, 0) for x in (0, *places)], **columns)


def search_settings(**overrides):
    return compose({key.replace("__", "."): value for key, value in overrides.items()}).search


paper = partial(search_settings, algorithm="paper", lnsb_m__nodes=3000)
modern = partial(search_settings, algorithm="modern")


def scored(instance, routes):
    return evaluate(build_problem(instance, paper().penalty), routes)


def unscored(instance, routes):
    """A parent for a modern operator, which works out any faults itself."""
    return Solution(pack(routes), len(routes), float(slow_distance(instance, routes)), 0.0, 0)


def apply(name, instance, routes, *, mate=None, count=None, seed=0, **overrides):
    settings = paper(**overrides)
    problem = build_problem(instance, settings.penalty)
    parents = evaluate(problem, routes), evaluate(problem, mate or routes)
    imposed = 0 if name == "random_insertion" else count or len(routes) - (name == "RSS_M")
    return Breed((name,), *parents, imposed, seed).run(problem, settings).solution


def slow_distance(instance, routes):
    return sum(instance.distance(*arc) for route in routes for arc in pairwise([0, *route, 0]))


def slow_overtime(instance, route):
    """The start is at the latest that any stop allows, and the end at the earliest."""
    if instance.max_shift == np.inf:
        return 0
    stops, busy = [0, *route, 0], [0]
    for origin, node in pairwise(stops):
        busy.append(busy[-1] + instance.service[origin] + instance.duration(origin, node))
    if busy[-1] == np.inf:
        return np.inf
    end = max(instance.ready[node] + busy[-1] - at for node, at in zip(stops, busy, strict=True))
    start = min(instance.due[node] - at for node, at in zip(stops, busy, strict=True))
    return max(max(busy[-1], end - start) - instance.max_shift - 1e-7, 0)


def excess_stops(instance, route):
    return max(len(route) - (instance.max_stops or len(route)), 0)


def slow_violation(instance, routes):
    """Equation 3 with the paper's α, α₀ and β."""
    total = 0
    for route in routes:
        clock = instance.ready[0]
        for origin, node in pairwise([0, *route, 0]):
            clock = max(clock + instance.duration(origin, node), instance.ready[node])
            if clock > instance.due[node] + 1e-7:
                total += (100 if node else 1000) * (clock - instance.due[node]) + 100
            clock += instance.service[node]
        if overtime := slow_overtime(instance, route):
            total += 1000 * overtime + 100
    return total


def warped(instance, route):
    """The time warp, and the duration from the latest departure that adds none."""

    def drive(clock):
        warp = 0
        for origin, node in pairwise([0, *route, 0]):
            clock = max(clock + instance.duration(origin, node), instance.ready[node])
            warp += max(clock - instance.due[node], 0)
            clock = min(clock, instance.due[node]) + instance.service[node]
        return warp, clock

    least, latest = drive(instance.ready[0])[0], instance.due[0]
    if instance.max_shift == np.inf:
        return least, 0
    latest -= drive(latest)[0] - least
    return least, drive(latest)[1] - latest


def slow_cost(instance, routes):
    """A stop too many counts as a unit of overload."""
    warp, overload = 0, 0
    for route in filter(None, routes):
        overload += max(instance.demand[route].sum() - instance.capacity, 0)
        overload += excess_stops(instance, route)
        late, duration = warped(instance, route)
        warp += late + max(duration - instance.max_shift, 0)
    return slow_distance(instance, routes) + WEIGHTS.warp * warp + WEIGHTS.overload * overload


def with_customer(routes, customer):
    for index, route in enumerate(routes):
        for position in range(len(route) + 1):
            changed = [*route[:position], customer, *route[position:]]
            yield [*routes[:index], changed, *routes[index + 1 :]]


def callable_from_python(function):
    return numba.njit(error_model="numpy", _nrt=False)(lambda *values: function(*values))


def fits(instance, routes):
    return all(
        instance.demand[route].sum() <= instance.capacity + 1e-7
        and not excess_stops(instance, route)
        for route in routes
    )


def shortest_routes(instance):
    """The least distance for each group of customers that can share a route."""
    shortest, beginnings = {}, [([], instance.ready[0])]
    while beginnings:
        route, clock = beginnings.pop()
        if route and not slow_violation(instance, [route]):
            group, length = frozenset(route), slow_distance(instance, [route])
            shortest[group] = min(length, shortest.get(group, np.inf))
        for node in set(range(1, instance.size)).difference(route):
            start = max(clock + instance.duration([0, *route][-1], node), instance.ready[node])
            if start <= instance.due[node] + 1e-7 and fits(instance, [[*route, node]]):
                beginnings.append(([*route, node], start + instance.service[node]))
    return shortest


def enumerated_optimum(instance):
    """The most customers served, then the fewest vehicles, then the least distance."""
    routes, plans, ranks = shortest_routes(instance), {frozenset(): 0}, [(instance.customers, 0, 0)]
    for fleet in range(1, 1 + (instance.vehicles or instance.customers)):
        smaller, plans = plans, {}
        for (served, length), (group, added) in product(smaller.items(), routes.items()):
            if not group & served:
                plans[served | group] = min(plans.get(served | group, np.inf), length + added)
        ranks += [(instance.customers - len(s), fleet, length) for s, length in plans.items()]
    return min(ranks)


def enumerated_plans(instance):
    """The least distance for each fleet that can serve everyone."""
    customers, shortest = range(1, instance.size), shortest_routes(instance)

    def plans(left):
        if not left:
            yield 0, 0
        for group, length in shortest.items():
            if group <= left and min(left) in group:
                yield from ((fleet + 1, rest + length) for fleet, rest in plans(left - group))

    return dict(sorted(plans(frozenset(customers)), reverse=True))


def random_instance(seed, customers, travel, limits=()):
    """Fractional values throughout. `matrices` are asymmetric, non-metric and unrelated."""
    random, size = np.random.default_rng(seed), customers + 1
    places = {"coordinates": random.uniform(0, 30, (size, 2))}
    if travel == "grid":  # Full of ties and coincident customers.
        places = {"coordinates": random.integers(0, 3, (size, 2)) * 10}
    if travel == "matrices":
        places = {
            key: random.uniform(0, 7, (size, size)) ** 2 for key in ("distances", "durations")
        }
    ready = random.uniform(0, 100, size)
    due = ready + random.uniform(0, random.choice([20, 60, 300]), size)
    demand, service = random.uniform(0, 10, size), random.uniform(0, 8, size)
    ready[0], due[0], demand[0], service[0] = 1.5, random.uniform(150, 400), 0, 0
    capacity = random.choice([12, 30, 100])
    rules = {"max_shift": random.uniform(50, 130), "max_stops": random.integers(1, 6)}
    rules = {"capacity": capacity} | {key: rules[key] for key in limits}
    return Instance(**places, ready=ready, due=due, demand=demand, service=service, **rules)


def random_routes(instance, seed):
    """Every customer once and within capacity, but often late."""
    random, routes = np.random.default_rng(seed), [[]]
    for customer in random.permutation(np.arange(1, instance.size)).tolist():
        if routes[-1] and (random.random() < 0.2 or not fits(instance, [[*routes[-1], customer]])):
            routes.append([])
        routes[-1].append(customer)
    return routes


def feasible_routes(instance, seed):
    """For those customers who can be appended to a route on time."""
    routes = []
    for customer in np.random.default_rng(seed).permutation(instance.customers) + 1:
        for index, route in enumerate([*routes, []]):
            longer = [[*route, int(customer)]]
            if fits(instance, longer) and not slow_violation(instance, longer):
                routes[index : index + 1] = longer
                break
    return routes


seeds = st.integers(0, 2**32)


def instances(most_customers=16, has_limits=True):
    travel = st.sampled_from(["matrices", "coordinates", "grid"])
    limits = st.just(()) | st.sets(
        st.sampled_from(["max_shift", "max_stops"]), max_size=2 * has_limits
    )
    return st.builds(random_instance, seeds, st.integers(1, most_customers), travel, limits)


# The rectangle again, as a table.
TABLE = """id,x,y,demand,ready,due,service
depot,0,0,0,0,200,0
A,3,0,10,0,5,10
B,3,4,10.5,0,20,10
C,0,4,10,0,100,10
"""


def summary(folder="out"):
    with Path(folder, "summary.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def as_table(instance):
    columns = (
        *instance.coordinates.T,
        instance.demand,
        instance.ready,
        instance.due,
        instance.service,
    )
    rows = zip(["depot", *instance.ids[1:]], *columns, strict=True)
    return "\n".join([TABLE.split()[0], *(",".join(map(str, row)) for row in rows)])


def read_text(text, **settings):
    return read(write("stops.csv", text), **settings)


def earlier_routes(path, instance):
    return Matching(instance, read_earlier_plan(Path(path), instance), None, None).routes


def rows_of(path, separator=","):
    lines = Path(path).read_text("utf-8-sig").splitlines()
    return list(csv.DictReader(lines, delimiter=separator))


def write_rows(name, rows):
    with Path(name).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
        writer.writeheader()
        writer.writerows(rows)
    return Path(name)


def write_workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return Path(name)


def facts(instance):
    columns = instance.coordinates, instance.demand, instance.ready, instance.due, instance.service
    return instance.ids, *(column.tolist() for column in columns)


def windows(instance):
    return list(zip(instance.ready.tolist(), instance.due.tolist(), strict=True))


def kernel_versions(cache):
    """How many signatures the kernels in a cache folder have."""
    return set(
        Counter((file.parent, file.name.split("-")[0]) for file in cache.rglob("*.nbc")).values()
    )


def write_own_operator(folder):
    """A mutation in two files, as a researcher has it beside their data. Returns its path."""
    (folder / "own_moves.py").write_text(
        "def rotated(route, k):\n    return route[k:] + route[:k]\n"
    )
    (folder / "own_mutation.py").write_text(
        "import own_moves\n"
        "def rotate(routes, instance, rng):\n"
        "    return [own_moves.rotated(routes[0], rng.integers(len(routes[0]))), *routes[1:]]\n"
    )
    return "own_mutation.rotate"
