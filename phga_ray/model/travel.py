"""How far apart two positions are, and how long the way takes, where no matrix says."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

EARTH_RADIUS = 6371.0088  # The mean, in kilometres.
MINUTES_PER_HOUR = 60


class Rounding(NamedTuple):
    """To multiples of 1 / `scale`."""

    direction: str = "exact"  # Or down, nearest or up.
    scale: float = 1

    def apply(self, distances: Floats) -> Floats:
        if self.direction == "exact":
            return distances
        steps = (distances * self.scale).round(9)  # Lest 0.29 * 100 fall short of 29.
        if self.direction == "up":
            return np.ceil(steps) / self.scale
        return np.floor(steps + 0.5 * (self.direction == "nearest")) / self.scale


ROUNDINGS = {"exact": Rounding(), "nearest": Rounding("nearest"), "truncated": Rounding("down", 10)}


class Travel(NamedTuple):
    is_geographic: bool = False  # Then x is the longitude and y the latitude, in degrees.
    detour: float = 1.0  # The road's length over the straight line's.
    speed: float = 1.0  # Units of distance in one unit of time.
    rounding: Rounding = Rounding()

    def length(self, origins: Floats, destinations: Floats) -> Floats:
        """Between positions, which lie along the last axis. Not yet rounded."""
        if self.is_geographic:
            return self.detour * great_circle(origins, destinations)
        across, up = (origins[..., axis] - destinations[..., axis] for axis in range(2))
        return np.asarray(self.detour * np.sqrt(across**2 + up**2))

    def between(self, origin: Sequence[float], end: Sequence[float], share: float) -> list[float]:
        """The position after that share of the shortest way."""
        ends = np.array([origin, end])
        if not self.is_geographic or not (angle := great_circle(*ends) / EARTH_RADIUS):
            return list((ends[0] + share * (ends[1] - ends[0])).tolist())
        east, north = np.radians(ends).T
        points = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        x, y, z = np.dot(points, np.sin([(1 - share) * angle, share * angle]))
        return list(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).tolist())

    def projected(self, positions: Floats) -> Floats:
        """On a plane where no way is shorter than on the globe, and those from the first are true.

        This is the azimuthal equidistant projection. Within 100 km it adds at most 0.004%.
        """
        if not self.is_geographic:
            return positions
        east, north = np.radians(positions[:, 0] - positions[0, 0]), np.radians(positions[:, 1])
        up = np.cos(north[0]) * np.sin(north) - np.sin(north[0]) * np.cos(north) * np.cos(east)
        bearing = np.arctan2(np.sin(east) * np.cos(north), up)
        reach = great_circle(positions[0], positions)
        return np.column_stack([reach * np.sin(bearing), reach * np.cos(bearing)])

    def stretch(self, positions: Floats) -> float:
        """No way on that plane is longer by more than this share."""
        reach = great_circle(positions[0], positions).max() if self.is_geographic else 0
        return float(reach / EARTH_RADIUS) ** 2 / 3


# A van in town: 40 km/h, on roads that are 1.3 times as long as the great circle.
ON_THE_GLOBE = Travel(is_geographic=True, detour=1.3, speed=40 / MINUTES_PER_HOUR)


def great_circle(origins: Floats, destinations: Floats) -> Floats:
    """Kilometres, by the haversine formula."""
    halves = np.sin(np.radians(origins - destinations) / 2) ** 2
    narrowing = np.cos(np.radians(origins[..., 1])) * np.cos(np.radians(destinations[..., 1]))
    haversine = np.minimum(halves[..., 1] + narrowing * halves[..., 0], 1)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine)))
