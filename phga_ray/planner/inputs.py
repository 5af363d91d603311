"""An opened file with all that the planner has said about it, and the instance that makes."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from phga_ray.errors import InputError
from phga_ray.formats import parse
from phga_ray.formats.grid import Row
from phga_ray.formats.in_memory import Bytes
from phga_ray.formats.overrides import with_rules
from phga_ray.formats.sheets import fleet_in
from phga_ray.formats.table import Amendments
from phga_ray.formats.table.columns import IGNORED, NOTE, Column, Record, Table
from phga_ray.model.instance import Instance
from phga_ray.model.matches import AddressError, Match
from phga_ray.model.vehicles import has_own_fleet, label_of
from phga_ray.preparation.completion import require_capacity, with_working_day
from phga_ray.settings.compose import compose
from phga_ray.settings.inputs import NO_COLUMN, Columns, names_in
from phga_ray.settings.serving import Defaults

ROLES = (*(each.name for each in fields(Columns)), NOTE, IGNORED)

# Those that a page may give. None of them can name a file, a server or a function.
SETTINGS = (
    *("capacity", "vehicles", "depot", "depot_hours", "max_shift", "max_stops", "max_late", "date"),
    *("speed", "sheet", "ignore", "decimal", "date_order", "time_unit", "service_unit"),
    *("hidden_rows", "encoding", *(f"columns.{each.name}" for each in fields(Columns))),
)
# Hydra would look such a value up, as in the environment.
INTERPOLATION = re.compile(r"\$\{")

Position = tuple[float, float]


class Inputs(BaseModel, frozen=True):
    roles: dict[str, str] = {}  # By heading.
    settings: dict[str, str] = {}
    addresses: dict[str, Position] = {}
    pins: dict[str, Position] = {}  # By id.
    orders: list[dict[str, str]] = []  # Further rows.
    vehicles: list[str] = []  # One more like each of these.
    is_estimated: bool = False  # It does without the server's router.


class Files(NamedTuple):
    stops: Bytes
    fleet: Bytes | None = None


class Reading:
    """Has the `instance`, or else the `error` that is in the way."""

    def __init__(self, files: Files, inputs: Inputs, defaults: Defaults) -> None:
        self.tables, self.columns, self.matches = list[Table](), list[list[Column]](), list[Match]()
        self.instance: Instance | None = None
        self.error, self.is_of_router, self._inputs = "", False, inputs
        try:
            self.instance = self._read(files, defaults)
        except InputError as error:
            self.error = str(error)
            self.matches = list(error.matches) if isinstance(error, AddressError) else self.matches

    def _read(self, files: Files, defaults: Defaults) -> Instance:
        inputs, settings = self._inputs, compose(defaults.reading | dict(self._values(defaults)))
        reading, rules = settings.reading, replace(settings.rules, routers={})
        fleet = files.fleet and fleet_in(files.fleet, reading)
        amendments = Amendments(inputs.addresses, self._on_tables)
        instance = parse(files.stops, reading, rules, fleet, None, amendments)
        self.matches, routing = list(instance.metadata.matches), instance.metadata.routing
        named = {rules.router, *settings.rules.routers.values()}
        if not named.issuperset(routing.of_vehicles.values()):
            raise InputError("a vehicle names a router that the server was not started with")
        rules.routers = settings.rules.routers if routing.modes else {}
        if inputs.is_estimated or not instance.travel.is_geographic:
            rules = replace(rules, router=None, routers={})
        self.is_of_router = bool(rules.router)
        instance = with_rules(_with_pins(instance, inputs.pins), rules, reading)
        self.is_of_router = False
        return _with_vehicles(with_working_day(require_capacity(instance)), inputs.vehicles)

    def _values(self, defaults: Defaults) -> Iterator[tuple[str, Any]]:
        inputs = self._inputs
        yield from inputs.settings.items()
        for key, role in (("notes", NOTE), ("ignore", IGNORED)):
            if headings := [heading for heading, own in inputs.roles.items() if own == role]:
                yield (
                    key,
                    [*headings, *names_in(inputs.settings.get(key, defaults.reading.get(key)))],
                )
        named = ((role, heading) for heading, role in inputs.roles.items())
        yield from ((f"columns.{r}", heading) for r, heading in named if r not in (NOTE, IGNORED))

    def _on_tables(self, stops: Table, fleet: Table | None) -> None:
        self.tables = list(filter(None, (stops, fleet)))
        self.columns = [list(table.columns) for table in self.tables]  # Reading adds others.
        for order in self._inputs.orders:
            cells = {c: text for c in stops.columns if (text := order.get(c.heading, "").strip())}
            stops.records.append(Record(Row("the new order", ()), {**cells}))


def require_settings(settings: dict[str, str]) -> None:
    for key, value in settings.items():
        if key not in SETTINGS or (key.startswith("columns.") and value not in (NO_COLUMN, "")):
            raise InputError(f"{key[:40]} cannot be set from the page")
        if INTERPOLATION.search(value):
            raise InputError(f"{key} cannot hold ${{")


def as_upload(name: str, data: bytes) -> Bytes:
    """Its name is only for messages and titles."""
    return Bytes(Path(re.sub(r"[^\w .,()+-]", "_", name)[-100:].strip(". ") or "stops"), data)


def _with_pins(instance: Instance, pins: dict[str, Position]) -> Instance:
    if instance.coordinates is None or not pins:
        return instance
    pairs = zip(instance.ids, instance.coordinates.tolist(), strict=True)
    return instance.replace(coordinates=np.array([pins.get(stop, own) for stop, own in pairs]))


def _with_vehicles(instance: Instance, models: list[str]) -> Instance:
    if not models:
        return instance
    most = instance.vehicles and instance.vehicles + len(models)
    if not has_own_fleet(instance):
        return instance.replace(vehicles=most, fleet=None)
    kinds = {label_of(kind, index): kind for index, kind in enumerate(instance.fleet or ())}
    for number, label in enumerate(filter(kinds.__contains__, models), 1):
        kinds[f"Extra {number}"] = replace(kinds[label], id=f"Extra {number}", count=1)
    return instance.replace(fleet=list(kinds.values()), vehicles=most)
