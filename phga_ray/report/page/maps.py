"""The maps, as SVG. The globe is in Web Mercator, so that street tiles fit under them."""

import math
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np
from markupsafe import Markup

from phga_ray.model.schedule import Visit, path_of
from phga_ray.model.travel import EARTH_RADIUS, Floats
from phga_ray.report.page.drawings import Drawings, svg
from phga_ray.report.page.vehicle import Vehicle
from phga_ray.report.record import Record
from phga_ray.report.text import one_line

# A dot of this radius can hold its stop's number.
ROOMY_RADIUS = 11

# A place is far off if it is so many times as far from the middle as this share of them is.
FAR_OFF, USUAL_SHARE = 6, 0.8


class Frame:
    """Its longer side is 1,000 units, and it holds these points within a margin."""

    SIDE, MARGIN, LEAST_SIDE = 1000, 60, 450

    def __init__(self, points: Floats, least_extent: float, decimals: int) -> None:
        low, high, self._decimals = points.min(axis=0), points.max(axis=0), decimals
        self.scale = (self.SIDE - 2 * self.MARGIN) / max(float((high - low).max()), least_extent)
        size = np.maximum((high - low) * self.scale + 2 * self.MARGIN, self.LEAST_SIDE).round()
        self.width, self.height = size.tolist()
        self.corner = (low + high) / 2 - size / 2 / self.scale
        self.radius = round(min(max(110 / math.sqrt(len(points)), 3), 15), 1)

    def place(self, points: Floats) -> list[list[float]]:
        return list(((points - self.corner) * self.scale).round(self._decimals).tolist())

    def line(self, points: Floats) -> str:
        return " ".join(f"{x},{y}" for x, y in self.place(points))


class Maps:
    def __init__(self, record: Record, draw: Drawings) -> None:
        self._record, self._draw, instance = record, draw, record.instance
        assert instance.coordinates is not None
        self._is_geographic, self._middle = (
            instance.travel.is_geographic,
            np.median(instance.coordinates, axis=0),
        )
        self._meridian, self._least_extent = (
            instance.coordinates[0, 0],
            1e-5 if self._is_geographic else 1e-9,
        )
        self._points = self._projected(instance.coordinates)
        self._is_near = _is_near(self._points)
        self._nowhere = instance.metadata.routing.nowhere
        self._broken = {fault.node for fault in record.faults}
        self.far_off = [instance.ids[node] for node in np.flatnonzero(~self._is_near)]

    def overview(self, vehicles: Sequence[Vehicle], left_out: Sequence[int]) -> Markup:
        frame = Frame(self._points[self._is_near], self._least_extent, decimals=2)
        parts = ['<svg id="tiles"></svg>'] * self._is_geographic
        for vehicle in vehicles:
            parts.append(f'<g data-vehicle="{vehicle.number}" style="color: {vehicle.colour}">')
            parts += *self._route(frame, vehicle, 1, frame.radius > ROOMY_RADIUS), "</g>"
        for node, (x, y) in zip(left_out, frame.place(self._points[list(left_out)]), strict=True):
            cross, title = f"M{x},{y}m-9,-9l18,18m0,-18l-18,18", self._name(node)
            parts.append(
                f'<path class="missed" d="{cross}"><title>{title}, left out</title></path>'
            )
        everything = frame.line(np.array([self._points.min(axis=0), self._points.max(axis=0)]))
        facts = f'data-all="{everything}"'
        if self._is_geographic:
            equator = 2 * math.pi * EARTH_RADIUS * math.cos(math.radians(self._middle[1]))
            world = *frame.corner.tolist(), 1 / frame.scale, equator / frame.scale
            facts += f' data-world="{" ".join(map(repr, world))}"'
        return self._map(frame, parts, range(self._record.instance.depots), facts)

    def of_route(self, vehicle: Vehicle) -> Markup:
        points = self._points_of(vehicle.visits)
        frame = Frame(points[_is_near(points)], self._least_extent, decimals=1)
        route = self._route(frame, vehicle, 1.5, is_numbered=True)
        depots = {node for node in vehicle.nodes if node < self._record.instance.depots}
        parts = [f'<g style="color: {vehicle.colour}">', *route, "</g>"]
        return self._map(frame, parts, sorted(depots))

    def _name(self, node: int) -> str:
        return self._draw.name(self._record.instance.ids[node])

    def _points_of(self, visits: Sequence[Visit]) -> Floats:
        return self._projected(np.reshape(path_of(visits, self._nowhere), (-1, 2)))

    def _projected(self, places: Floats) -> Floats:
        """With y downwards. The globe's are in shares of the whole map, without a break nearby."""
        if not self._is_geographic:
            return places * (1, -1)
        east = (places[:, 0] - self._meridian + 180) % 360 - 180 + self._meridian
        north = np.arcsinh(np.tan(np.radians(places[:, 1].clip(-85, 85))))
        return np.column_stack([0.5 + east / 360, 0.5 - north / (2 * math.pi)])

    def _map(
        self, frame: Frame, parts: list[str], depots: Sequence[int], facts: str = ""
    ) -> Markup:
        depots = [node for node in depots if node not in self._nowhere]
        for node, (x, y) in zip(depots, frame.place(self._points[list(depots)]), strict=True):
            square = f'x="{x - 12:.2f}" y="{y - 12:.2f}" width="24" height="24"'
            title = "The depot" if self._record.instance.depots == 1 else self._name(node)
            parts.append(f'<rect class="depot" {square}><title>{title}</title></rect>')
        box = f'class="map" viewBox="0 0 {frame.width} {frame.height}"'
        return svg(f'{box} {facts} role="img" aria-label="Map"', parts)

    def _route(
        self, frame: Frame, vehicle: Vehicle, zoom: float, is_numbered: bool
    ) -> Iterator[str]:
        radius, name = zoom * frame.radius, escape(one_line(vehicle.title))
        if (streets := self._record.lines.get(vehicle.name)) is not None:
            yield f'<polyline points="{frame.line(self._projected(streets))}"/>'
        else:
            if not self._record.is_huge:
                road = frame.line(self._points_of(vehicle.visits))
                yield f'<polyline class="road" points="{road}"/>'
            yield f'<polyline points="{frame.line(self._points_of(vehicle.calls))}"/>'
        if self._record.is_huge:
            return
        stops = [
            (n, v) for n, v in enumerate(vehicle.visits) if v.call.position and not v.call.is_depot
        ]
        places = frame.place(
            self._projected(np.reshape([v.call.position or () for _, v in stops], (-1, 2)))
        )
        for (order, visit), (x, y) in zip(stops, places, strict=True):
            title = f"{self._draw.name(visit.call.id)}, {self._draw.time(visit.start)}, {name}"
            dot = f'cx="{x}" cy="{y}" r="{radius:g}"' + ' class="broken"' * (
                visit.node in self._broken
            )
            yield f"<circle {dot}><title>{title}</title></circle>"
            if is_numbered:
                size = f'font-size="{1.2 * radius:g}"'
                yield f'<text class="order" x="{x}" y="{y}" {size}>{order}</text>'


def _is_near(points: Floats) -> np.typing.NDArray[np.bool_]:
    gaps = np.hypot(*(points - np.median(points, axis=0)).T)
    usual = np.quantile(gaps, USUAL_SHARE, method="lower")
    return np.asarray((gaps <= FAR_OFF * usual) | (usual == 0) | (len(points) < 5))
