"""The vehicles of a VRPLIB file in PyVRP's dialect, which has a section for each property."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from phga_ray.formats.text import Line
from phga_ray.formats.vrplib_entries import ALLOWED, VEHICLE_COLUMNS, Entries
from phga_ray.model.fleet import VehicleType
from phga_ray.model.sizes import MOST_VEHICLES


def read_fleet(entries: Entries, order: Sequence[int], depots: int) -> dict[str, Any]:
    """The arguments of `Instance`. `order` has each node's place in the file, the depots first."""
    if not (keys := [key for key in (*VEHICLE_COLUMNS, ALLOWED) if key in entries.lines]):
        if depots > 1:
            raise entries.lines["DEPOT_SECTION"].error(
                "there are several depots, but no VEHICLES_DEPOT_SECTION says whose each is"
            )
        return {}
    count = len(entries.rows[keys[0]])
    if "VEHICLES" in entries.lines:
        count = int(entries.number("VEHICLES", 1, whole=True))
    if count > MOST_VEHICLES:
        raise entries.lines[keys[0]].error(f"there are over {MOST_VEHICLES:,} vehicles")
    properties: list[dict[str, Any]] = [{} for _ in range(count)]
    for key, name in VEHICLE_COLUMNS.items():
        if key in entries.lines:
            table, lines = entries.table(key, (name,), count, "VEHICLES")
            for own, value, line in zip(properties, table[:, 0].tolist(), lines, strict=True):
                own[name] = _depot(line, value, order[:depots]) if name == "start" else value
                if value < 0:
                    raise line.error(f"{name} must be 0 or more, not {value:g}")
                if name == "reload":
                    own[name] = _reload(line, _depot(line, value, order[:depots]), own)
    arguments: dict[str, Any] = {"vehicles": None}
    if ALLOWED in entries.lines:
        allowed = _allowed(entries, count, order)
        arguments["skills"], held = as_skills(allowed, len(order), depots)
        for own, skills in zip(properties, held, strict=True):
            own["skills"] = skills
    return arguments | {"fleet": [VehicleType(**own) for own in properties]}


def _depot(line: Line, given: float, depots: Sequence[int]) -> int:
    if given - 1 not in depots:
        raise line.error(f"{given:g} is not in DEPOT_SECTION; add it there, or name one that is")
    return depots.index(int(given) - 1)


def _reload(line: Line, depot: int, vehicle: Mapping[str, Any]) -> float:
    """It takes no time."""
    if depot != vehicle.get("start", 0):
        raise line.error("a vehicle can reload only at the depot where it starts")
    return 0.0


def _allowed(entries: Entries, count: int, order: Sequence[int]) -> dict[str, set[int]]:
    nodes, found = {str(place + 1): node for node, place in enumerate(order)}, dict[str, set[int]]()
    vehicles = dict.fromkeys(map(str, range(1, count + 1)))
    for row in entries.rows[ALLOWED]:
        vehicle, *clients = row.text.split()
        if vehicle not in vehicles or vehicle in found:
            raise row.error(f"the vehicle {vehicle[:40]} is repeated, or not between 1 and {count}")
        for client in (client for client in clients if client not in nodes):
            raise row.error(f"{client[:40]} is not between 1 and DIMENSION, {len(order)}")
        found[vehicle] = {nodes[client] for client in clients}
    if len(found) < count:
        raise entries.lines[ALLOWED].error(f"{ALLOWED} has {len(found)} rows, but needs {count}")
    return {vehicle: found[vehicle] for vehicle in vehicles}


def as_skills(
    allowed: Mapping[str, Collection[int]], size: int, depots: int
) -> tuple[list[list[str]], list[list[str]]]:
    """From the stops that each vehicle may serve to the skills of each node and of each vehicle.

    There is one skill for each set of vehicles that some stop allows.
    """
    sets = [tuple(name for name in allowed if node in allowed[name]) for node in range(size)]
    restricted = (names for names in sets[depots:] if len(names) < len(allowed))
    skills = {names: f"access {n}" for n, names in enumerate(dict.fromkeys(restricted), 1)}
    needs = [
        [skills[names]] if node >= depots and names in skills else []
        for node, names in enumerate(sets)
    ]
    return needs, [[skill for names, skill in skills.items() if name in names] for name in allowed]
