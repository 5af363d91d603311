"""What `router=` names, and its tables and paths of any size."""

import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, suppress
from itertools import product
from typing import Any

import numpy as np

from phga_ray.activity import doing
from phga_ray.errors import MASK, InputError, login_in
from phga_ray.model.travel import Floats
from phga_ray.roads import cache
from phga_ray.roads.extract import Extract
from phga_ray.roads.server import NoRouteError, Server, Table, TooBigError, without_login

# The places on each side of a request, until the server takes it. Its usual limit is 100.
SIZES = (250, 100, 50, 25, 10, 5, 2)

URL = re.compile(r"https?://(\[[\w:]+]|[^\s/?#[]+)[^\s?#]*", re.IGNORECASE)
HOST_AND_PORT = re.compile(r"[\w.-]+:\d+(/[^\s?#]*)?")


class Router:
    def __init__(self, setting: str, timeout: float) -> None:
        has_host = HOST_AND_PORT.fullmatch(without_login(setting))
        self._url, self._timeout = "http://" * bool(has_host) + setting, timeout
        self._extract = (
            None if "://" in self._url or login_in(setting) else Extract(setting, timeout)
        )
        self.name = self._extract.name if self._extract else without_login(self._url)
        if not (self._extract or URL.fullmatch(self.name)):
            shown = self.name.partition("?")[0]  # A key may follow.
            raise InputError(f"a router's address is such as http://localhost:5000, not {shown}")
        if login_in(self._url) == MASK:
            raise InputError(f"the password for {self.name} is not stored; give router= again")

    def table(self, places: Floats) -> Table:
        """Between longitudes and latitudes, of which each is asked for once.

        Only a map file's is kept. A server does not tell when roadworks have changed its data.
        """
        distinct, numbers = np.unique(places.round(6), axis=0, return_inverse=True)
        path = cache.path_of(self._extract.identity, distinct) if self._extract else None
        if not path or (table := cache.read(path, len(distinct))) is None:
            with self._serving() as server:
                table = _whole_table(server, distinct)
            if path:
                cache.write(path, table)
        cells = np.ix_(numbers, numbers)
        # They have one decimal, which single precision keeps only nearly.
        seconds, metres = (each[cells].astype(np.float64).round(1) for each in table[:2])
        return Table(seconds, metres, table.snapping[numbers])

    def lines(self, routes: Sequence[Floats]) -> list[Floats]:
        """Along the streets, through each route's places."""
        with self._serving() as server:
            return [np.vstack(list(_line(server, places))) for places in routes]

    def _serving(self) -> AbstractContextManager[Server]:
        return (
            self._extract.serving() if self._extract else closing(Server(self._url, self._timeout))
        )


def _whole_table(server: Server, places: Floats) -> Table:
    for size in SIZES[:-1]:
        with suppress(TooBigError):
            return _in_blocks(server, places, size)
    return _in_blocks(server, places, SIZES[-1])


def _in_blocks(server: Server, places: Floats, size: int) -> Table:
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


def _line(server: Server, places: Floats) -> Iterator[Floats]:
    """In halves where it must be. A way that has no road stays straight."""
    if len(places) > 1 and len(places) <= 2 * SIZES[0]:
        with suppress(TooBigError, NoRouteError):
            yield server.path(places).line
            return
    if len(places) <= 2:
        yield places
        return
    yield from _line(server, places[: len(places) // 2 + 1])
    yield from _line(server, places[len(places) // 2 :])
