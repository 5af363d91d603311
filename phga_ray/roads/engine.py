"""What any routing engine gives, and the ways in which it refuses."""

from typing import NamedTuple, Protocol

from phga_ray.errors import InputError
from phga_ray.model.travel import Floats


class NoRouteError(InputError):
    pass


class OffRoadError(NoRouteError):
    """The server looks only so far for a road, and has found none near `place`."""

    place: Floats


class IsValhallaError(InputError):
    """It has been asked as if it were OSRM."""


class Table(NamedTuple):
    """From row to column, and infinite where there is no road."""

    seconds: Floats
    metres: Floats
    snapping: Floats  # The metres from each row's place to its road.


class Engine(Protocol):
    name: str

    def table(self, sources: Floats, destinations: Floats) -> Table: ...

    def line(self, places: Floats) -> Floats:
        """Longitudes and latitudes. It may turn round at each place, as the table's ways do."""

    def close(self) -> None: ...
