"""A client for the table and route services of an OSRM server."""

import re
from typing import Any

import numpy as np

from phga_ray.errors import InputError
from phga_ray.model.travel import Floats
from phga_ray.roads.engine import IsValhallaError, NoRouteError, OffRoadError, Table
from phga_ray.roads.server import Server, TooBigError

ROUNDING = 25  # Metres or seconds.

# People paste the address of a whole request.
SERVICE_PATH = re.compile(r"/(?:table|route|nearest)/v1/(?P<profile>[\w-]+).*")


class Osrm(Server):
    software = "OSRM, of version 5.22 or later, or Valhalla"

    def __init__(self, url: str, timeout: float, name: str = "") -> None:
        super().__init__(url, timeout, name)
        service = SERVICE_PATH.search(self.base)
        self.base = self.base[: service.start()] if service else self.base
        self._profile = service["profile"] if service else "driving"

    def table(self, sources: Floats, destinations: Floats) -> Table:
        rows, columns = len(sources), len(destinations)
        reply = self._ask(
            "table",
            np.vstack([sources, destinations]),
            sources=";".join(map(str, range(rows))),
            destinations=";".join(map(str, range(rows, rows + columns))),
            annotations="duration,distance",
        )
        with self.reading("table"):
            seconds, metres = (
                _matrix(reply[k], (rows, columns)) for k in ("durations", "distances")
            )
            snapping = [float(each.get("distance", 0)) for each in reply.get("sources") or ()]
            return Table(seconds, metres, np.reshape(snapping or [0.0] * rows, rows))

    def line(self, places: Floats) -> Floats:
        options = {"overview": "full", "geometries": "geojson", "continue_straight": "false"}
        reply = self._ask("route", places, **options)
        with self.reading("route"):
            [route, *_] = reply["routes"]
            line = np.array(route["geometry"]["coordinates"], np.float64)[:, :2].reshape(-1, 2)
            if not (abs(line) <= (180, 90)).all():
                raise ValueError
            return line

    def _ask(self, service: str, places: Floats, **options: str) -> dict[str, Any]:
        positions = ";".join(f"{east:.6f},{north:.6f}" for east, north in places.tolist())
        query = "&".join(f"{key}={value}" for key, value in options.items())
        answer = self.ask(f"/{service}/v1/{self._profile}/{positions}?{query}&generate_hints=false")
        reply = answer.content if isinstance(answer.content, dict) else {}
        if (code := reply.get("code")) == "Ok" and answer.is_ok:
            return reply
        if "error_code" in reply:
            raise IsValhallaError(answer.refusal)
        if code == "TooBig":
            raise TooBigError(answer.refusal)
        index = re.search(r"coordinate (\d{1,4})\b", answer.said)
        if code == "NoSegment" and index and int(index[1]) < len(places):
            error = OffRoadError(answer.refusal)
            error.place = places[int(index[1])]
            raise error
        if code in ("NoRoute", "NoSegment"):
            raise NoRouteError(answer.refusal)
        if answer.said or not answer.is_ok:
            raise InputError(answer.refusal)
        raise self.error("answered with something other than OSRM's JSON; check its address")


def _matrix(lists: Any, shape: tuple[int, int]) -> Floats:
    """OSRM's rounding can make the way between two places on one road slightly negative."""
    matrix = np.array(lists, np.float64)
    if matrix.shape != shape or (matrix < -ROUNDING).any() or (matrix > 1e9).any():
        raise ValueError
    return np.where(np.isnan(matrix), np.inf, matrix.clip(0))
