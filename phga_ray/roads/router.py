"""What `router=` names, and its tables and paths of any size."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, suppress
from functools import cached_property
from itertools import product
from typing import Any, TypeVar

import numpy as np

from phga_ray.activity import doing
from phga_ray.errors import InputError, login_in
from phga_ray.model.travel import Floats
from phga_ray.roads import cache
from phga_ray.roads.engine import Engine, IsValhallaError, NoRouteError, Table
from phga_ray.roads.extract import Extract
from phga_ray.roads.kept import kept
from phga_ray.roads.modes import DRIVING, mode_of
from phga_ray.roads.osrm import Osrm
from phga_ray.roads.server import TooBigError, without_login
from phga_ray.roads.valhalla import Valhalla, costing_for, is_valhalla

Found = TypeVar("Found")

# The places on each side of a request, until the server takes it. Its usual limit is 100.
SIZES = (250, 100, 50, 25, 10, 5, 2)

URL = re.compile(r"https?://(\[[\w:]+]|[^\s/?#[]+)[^\s?#]*", re.IGNORECASE)
HOST_AND_PORT = re.compile(r"[\w.-]+:\d+(/[^\s?#]*)?")


class Router:
    def __init__(self, setting: str, timeout: float) -> None:
        has_host = HOST_AND_PORT.fullmatch(without_login(setting).partition("#")[0])
        url, self._timeout = "http://" * bool(has_host) + setting, timeout
        self._extract = None if "://" in url or login_in(setting) else Extract(setting, timeout)
        self._costing = "" if self._extract else without_login(url).partition("#")[2]
        self._url = url.removesuffix(f"#{self._costing}")
        self.name = self._extract.name if self._extract else without_login(url)
        if not (self._extract or URL.fullmatch(without_login(self._url))):
            shown = self.name.partition("?")[0]  # A key may follow.
            raise InputError(f"a router's address is such as http://localhost:5000, not {shown}")

    @property
    def setting(self) -> str:
        """With all that has been found out about it."""
        return self._url + f"#{self._costing}" * bool(self._costing)

    @property
    def engine(self) -> str:
        return "Valhalla" if self._costing else "OSRM"

    def suited_to(self, profile: str, size: Mapping[str, float]) -> str | None:
        """Its setting for a vehicle of that profile or size. None if it knows nothing of sizes."""
        if self._extract:
            mode = mode_of(profile)
            is_other = mode != DRIVING and not self._extract.has_profile
            return None if size else self._url + f"#{mode.name}" * is_other
        costing = costing_for(profile, size)
        if not size and (self._costing or costing == "auto"):
            return self.setting
        return f"{self._url}#{costing}" if self._is_valhalla else None if size else self._url

    @cached_property
    def _is_valhalla(self) -> bool:
        return bool(self._costing) or is_valhalla(self._url, self._timeout)

    def start(self) -> None:
        """That of a map file, while routers are kept. Its graph may have to be built."""
        if self._extract:
            with self._extract.serving():
                pass

    def table(self, places: Floats) -> Table:
        """Between longitudes and latitudes, of which each is asked for once.

        Only a map file's is kept. A server does not tell when roadworks have changed its data.
        """
        distinct, numbers = np.unique(places.round(6), axis=0, return_inverse=True)
        is_quick = kept.is_keeping and len(distinct) <= SIZES[0]
        path = self._extract and not is_quick and cache.path_of(self._extract.identity, distinct)
        if not path or (table := cache.read(path, len(distinct))) is None:
            table = self._asking(lambda engine: _whole_table(engine, distinct))
            if path:
                cache.write(path, table)
        cells = np.ix_(numbers, numbers)
        # They have one decimal, which single precision keeps only nearly.
        seconds, metres = (each[cells].astype(np.float64).round(1) for each in table[:2])
        return Table(seconds, metres, table.snapping[numbers])

    def lines(self, routes: Sequence[Floats]) -> list[Floats]:
        """Along the streets, through each route's places."""
        return self._asking(lambda engine: [np.vstack([*_line(engine, each)]) for each in routes])

    def _asking(self, ask: Callable[[Engine], Found]) -> Found:
        """A server is taken for OSRM until it answers as Valhalla."""
        try:
            with self._serving() as engine:
                return ask(engine)
        except IsValhallaError:
            self._costing = "auto"
            return self._asking(ask)

    def _serving(self) -> AbstractContextManager[Engine]:
        if self._extract:
            return self._extract.serving()
        if self._costing:
            return closing(Valhalla(self._url, self._timeout, self._costing))
        return closing(Osrm(self._url, self._timeout))


def _whole_table(server: Engine, places: Floats) -> Table:
    for size in SIZES[:-1]:
        with suppress(TooBigError):
            return _in_blocks(server, places, size)
    return _in_blocks(server, places, SIZES[-1])


def _in_blocks(server: Engine, places: Floats, size: int) -> Table:
    count = len(places)
    ways: Any = np.empty((2, count, count), np.float32)
    table = Table(ways[0], ways[1], np.empty(count))
    parts = [slice(first, first + size) for first in range(0, count, size)]
    with doing(f"asking {server.name} for the ways between {count:,} places") as advance:
        for done, (rows, columns) in enumerate(product(parts, parts), 1):
            block = server.table(places[rows], places[columns])
            table.seconds[rows, columns], table.metres[rows, columns], table.snapping[rows] = block
            advance(done / len(parts) ** 2)
    return table


def _line(server: Engine, places: Floats) -> Iterator[Floats]:
    """In halves where it must be. A way that has no road stays straight."""
    if len(places) > 1 and len(places) <= 2 * SIZES[0]:
        with suppress(TooBigError, NoRouteError):
            yield server.line(places)
            return
    if len(places) <= 2:
        yield places
        return
    yield from _line(server, places[: len(places) // 2 + 1])
    yield from _line(server, places[len(places) // 2 :])
