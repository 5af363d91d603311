"""A client for a Valhalla server, which knows which roads a truck of some size may take."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

import numpy as np
import polyline

from phga_ray.errors import InputError
from phga_ray.model.travel import Floats, great_circle
from phga_ray.roads.engine import NoRouteError, Table
from phga_ray.roads.modes import mode_of
from phga_ray.roads.server import Server, TooBigError

COSTINGS = ("auto", "truck", "bicycle", "pedestrian", "motorcycle", "motor_scooter", "taxi", "bus")
SIZES = ("height", "width", "length", "weight")  # In metres and tonnes.

# Its error codes.
TOO_MANY_PLACES, NO_WAY = 150, (170, 171, 442)


def costing_for(profile: str, size: Mapping[str, float]) -> str:
    """What follows the # of its address, such as `truck,height=3.8`."""
    if size:
        return ",".join(["truck", *(f"{key}={value:g}" for key, value in size.items())])
    by_mode = {"foot": "pedestrian", "bicycle": "bicycle"}.get(mode_of(profile).name)
    return profile if profile in COSTINGS else by_mode or ("truck" if "hgv" in profile else "auto")


def is_valhalla(url: str, timeout: float) -> bool:
    with closing(Server(url, timeout)) as server:
        status = server.ask("/status").content
    return isinstance(status, dict) and "tileset_last_modified" in status


class Valhalla(Server):
    software = "Valhalla"

    def __init__(self, url: str, timeout: float, costing: str) -> None:
        super().__init__(url, timeout)
        name, *pairs = costing.split(",")
        try:
            size = {key: float(value) for key, value in (pair.split("=") for pair in pairs)}
        except ValueError:
            size = {"": 0}
        if name not in COSTINGS or not size.keys() <= set(SIZES):
            raise InputError(
                f"after the # of {self.name} comes one of {', '.join(COSTINGS)}, and perhaps a "
                "size, as in #truck,height=3.8,weight=18"
            )
        self._costing = {"costing": name, "costing_options": {name: size}}
        self._gaps: dict[tuple[float, ...], float] = {}

    def table(self, sources: Floats, destinations: Floats) -> Table:
        ways = np.full((2, len(sources), len(destinations)), np.inf)
        snapping = self._snapping(sources)
        # One place without a road would fail the whole request.
        rows, columns = (
            np.flatnonzero(gaps < np.inf) for gaps in (snapping, self._snapping(destinations))
        )
        if len(rows) and len(columns):
            ends = {
                "sources": _locations(sources[rows]),
                "targets": _locations(destinations[columns]),
            }
            try:
                reply = self._ask("sources_to_targets", **ends, units="kilometers", verbose=True)
            except NoRouteError:
                return Table(ways[0], ways[1], snapping)
            with self.reading("table"):
                cells = [
                    [(c["time"], c["distance"]) for c in row] for row in reply["sources_to_targets"]
                ]
                found = np.array(cells, np.float64).reshape(len(rows), len(columns), 2) * (1, 1000)
                if (found < 0).any():
                    raise ValueError
                ways[:, rows[:, None], columns] = np.where(
                    np.isnan(found), np.inf, found
                ).transpose(2, 0, 1)
        return Table(ways[0], ways[1], snapping)

    def line(self, places: Floats) -> Floats:
        reply = self._ask("route", locations=_locations(places), directions_type="none")
        with self.reading("route"):
            legs = (polyline.decode(leg["shape"], 6, geojson=True) for leg in reply["trip"]["legs"])
            return np.vstack([*legs])

    def _snapping(self, places: Floats) -> Floats:
        """Its table does not say where it has put them."""
        keys = [*map(tuple, places.tolist())]
        if new := [key for key in dict.fromkeys(keys) if key not in self._gaps]:
            reply = self._ask("locate", locations=_locations(np.array(new)))
            with self.reading("nearest roads"):
                for key, found in zip(new, reply, strict=True):
                    roads = [
                        (e["correlated_lon"], e["correlated_lat"]) for e in found["edges"] or ()
                    ]
                    gaps = great_circle(np.array(key), np.reshape(roads, (-1, 2)))
                    self._gaps[key] = 1000 * gaps.min(initial=np.inf)
        return np.array([self._gaps[key] for key in keys])

    def _ask(self, service: str, **request: object) -> Any:
        answer = self.ask(f"/{service}", self._costing | request)
        if answer.is_ok:
            return answer.content
        code = answer.content.get("error_code") if isinstance(answer.content, dict) else None
        kind = (
            TooBigError
            if code == TOO_MANY_PLACES
            else NoRouteError
            if code in NO_WAY
            else InputError
        )
        raise kind(answer.refusal)


def _locations(places: Floats) -> list[dict[str, float]]:
    return [{"lon": east, "lat": north} for east, north in places.round(6).tolist()]
