"""The keywords of `read` and `solve`, for editors and type checkers. docs/settings.md has them."""

import datetime
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import IO, Any, Literal, Protocol, TypedDict

from phga_ray.model.result import Result
from phga_ray.settings.constants import Constants

File = str | os.PathLike[str]


class DataFrame(Protocol):
    """Of pandas or polars."""

    @property
    def columns(self) -> Any: ...


Source = File | DataFrame | Iterable[Mapping[Any, Any]] | Mapping[str, Any] | IO[str] | IO[bytes]


class Rules(TypedDict, total=False):
    capacity: float | None
    vehicles: int | None
    max_shift: float | str | None
    max_stops: int | None
    max_distance: float | None
    max_driving: float | str | None
    open_routes: bool | None
    late_cost: float | None
    max_late: float | str | None
    window_means: Literal["begin", "whole"] | None
    traffic: File | None
    split: bool | None
    route_cost: str | Callable[..., float] | None
    route_constraint: str | Callable[..., Any] | None
    assume_hours: bool | None
    speed: float | str | None
    detour: float | None
    rounding: Literal["exact", "nearest", "truncated"] | None
    distances: File | None
    durations: File | None
    router: File | None
    routers: Mapping[str, File]
    router_timeout: float | None
    max_off_road: float | None
    data_dir: File | None
    operators_dir: File | None


class Reading(Rules, total=False):
    fleet: Source | None
    columns: Mapping[str, str | None]
    notes: str | Sequence[str] | None
    ignore: str | Sequence[str] | None
    date: str | datetime.date | None
    hidden_rows: Literal["skip", "plan"] | None
    depot: str | int | tuple[float, float] | None
    depot_hours: str | None
    sheet: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    date_order: Literal["dmy", "mdy"] | None
    time_unit: str | None
    service_unit: str | None
    geocoder: File | None
    positions: File | None


class Solving(Rules, Constants, total=False):
    time_limit: float | None
    patience: float | None
    max_generations: int | None
    seed: int
    workers: int | None
    algorithm: Literal["paper", "modern"] | None
    objective: Literal["fleet", "distance", "cost"] | None
    balance: Literal["duration", "stops", "load"] | None
    balance_slack: float
    initial: File | Result | Iterable[Iterable[int | str]] | None
    now: str | float | None
    unavailable: str | int | list[str] | None
    available: str | int | list[str] | None
    change_cost: float | None
    dataset: str | None
    backend: Literal["ray", "threads"]
    address: str | None
    oversubscribe: bool
    trace: bool
    monitor: bool
    tiles: str
    tiles_attribution: str
