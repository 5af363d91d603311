"""A plan as CVRPLIB and SINTEF take it."""

from datetime import date

from phga_ray.model.instance import Instance
from phga_ray.model.result import Result


def format_plan(instance: Instance, result: Result) -> str:
    """Where vehicles differ, route k is vehicle k's."""
    routes = result.routes
    if len(instance.vehicle_types) > 1:
        by_vehicle = dict(zip(result.route_vehicles, routes, strict=True))
        routes = [by_vehicle.get(name, []) for name in instance.roster]
    lines = [" ".join(map(str, (f"Route #{n}:", *route))) for n, route in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {result.cost:.6f}", ""])


def format_for_sintef(name: str, result: Result, day: date) -> str:
    """The authors are left for the user to fill in."""
    reference = f"phga-ray {result.version}"
    head = {"Instance name": name, "Authors": "", "Date": f"{day:%d.%m.%Y}", "Reference": reference}
    lines = [f"{key:13} : {value}" for key, value in head.items()] + ["Solution"]
    for number, route in enumerate(result.routes, 1):
        lines.append(" ".join(map(str, (f"Route {number} :", *route))))
    return "\n".join([*lines, ""])
