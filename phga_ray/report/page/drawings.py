"""The maps and timelines, as SVG. A template takes five times as long over a large plan."""

from collections.abc import Iterator, Sequence
from html import escape

from markupsafe import Markup

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.schedule import Visit
from phga_ray.model.timing import Rest
from phga_ray.report.page.scales import Map, TimeAxis
from phga_ray.report.page.vehicle import Vehicle
from phga_ray.report.text import one_line
from phga_ray.report.timetable import decimals

# A dot of this radius can hold its stop's number.
ROOMY_RADIUS = 11


class Drawings:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._notation = instance, instance.metadata.notation
        self._decimals = min(decimals(self._notation), 1)
        self._names = [escape(one_line(name)) for name in instance.ids]
        self._windows = list(zip(instance.ready.tolist(), instance.due.tolist(), strict=True))
        places = instance.coordinates
        self._points = None if places is None else instance.travel.projected(places)

    @property
    def has_map(self) -> bool:
        return self._points is not None

    def time(self, value: float) -> str:
        return self._notation.write(value, self._decimals)

    def span(self, value: float) -> str:
        notation = self._notation
        return plain(value / notation.unit, self._decimals) + " min" * bool(notation.pattern)

    def overview(self, vehicles: Sequence[Vehicle], left_out: Sequence[int]) -> Markup:
        assert self._points is not None
        chart, parts = Map(self._points, range(self._instance.size)), list[str]()
        for vehicle in vehicles:
            parts.append(f'<g data-vehicle="{vehicle.number}" style="color: {vehicle.colour}">')
            parts += *self._route(chart, vehicle, 1, chart.radius > ROOMY_RADIUS), "</g>"
        for node in left_out:
            x, y = chart.points[node]
            cross, title = f"M{x - 9:g},{y - 9:g}l18,18m0,-18l-18,18", self._names[node]
            parts.append(
                f'<path class="missed" d="{cross}"><title>{title}, left out</title></path>'
            )
        if self._instance.travel.is_geographic:
            parts += _ruler(chart)
        return self._map(chart, parts)

    def route_map(self, vehicle: Vehicle) -> Markup:
        assert self._points is not None
        chart = Map(self._points, vehicle.nodes)
        route = self._route(chart, vehicle, 1.5, is_numbered=True)
        return self._map(chart, [f'<g style="color: {vehicle.colour}">', *route, "</g>"])

    def timeline(self, axis: TimeAxis, vehicle: Vehicle) -> Markup:
        """The stops step downwards, so that each has its own window behind it."""
        stops, visits = vehicle.calls, vehicle.visits
        step = 84 / len(stops)
        tops = [8 + row * step for row in range(len(stops))]
        bands = [f'y="{top:.2f}%" height="{0.9 * step:.2f}%"' for top in tops]
        middles = [f"{top + 0.45 * step:.2f}%" for top in (tops[0], *tops, tops[-1])]
        parts = [f'<line class="grid" x1="{x}%" x2="{x}%" y2="100%"/>' for x, _ in axis.ticks]
        parts += (self._window(axis, *pair) for pair in zip(stops, bands, strict=True))
        for leg in range(len(visits) - 1):
            start, end = axis.at(visits[leg].departure), axis.at(visits[leg + 1].arrival)
            heights = f'y1="{middles[leg]}" y2="{middles[leg + 1]}"'
            parts.append(f'<line class="drive" x1="{start}%" x2="{end}%" {heights}/>')
        parts += (self._stay(axis, *pair) for pair in zip(stops, bands, strict=True))
        rests = [*(visit.rests for visit in visits[1:]), vehicle.schedule.last_rests]
        for band, own in zip([*bands, bands[-1], bands[-1]], rests, strict=False):
            parts += (self._rest(axis, rest, band) for rest in own)
        style = f'class="timeline" style="--stops: {len(stops)}"'
        return _svg(f'{style} role="img" aria-label="Timeline"', parts)

    def day(self, axis: TimeAxis, visit: Visit | Rest) -> Markup:
        band = 'height="100%"'
        if isinstance(visit, Rest):
            return _svg('aria-hidden="true"', [self._rest(axis, visit, band)])
        parts = self._window(axis, visit, band), self._stay(axis, visit, band)
        return _svg('aria-hidden="true"', parts)

    def ticks(self, axis: TimeAxis, letters: int) -> Markup:
        shown = axis.labels(letters)
        labels = [f'<text x="{x}%" y="12">{escape(label)}</text>' for x, label in shown]
        return _svg('class="ticks" aria-hidden="true"', labels)

    def _map(self, chart: Map, parts: list[str]) -> Markup:
        for node in (node for node in range(self._instance.depots) if node in chart.points):
            x, y = chart.points[node]
            square = f'x="{x - 12:g}" y="{y - 12:g}" width="24" height="24"'
            title = "The depot" if self._instance.depots == 1 else self._names[node]
            parts.append(f'<rect class="depot" {square}><title>{title}</title></rect>')
        frame = f'class="map" viewBox="0 0 {chart.width} {chart.height}"'
        return _svg(f'{frame} role="img" aria-label="Map"', parts)

    def _route(self, chart: Map, vehicle: Vehicle, zoom: float, is_numbered: bool) -> Iterator[str]:
        stops, radius, name = vehicle.stops, zoom * chart.radius, escape(one_line(vehicle.title))
        yield f'<polyline class="road" points="{chart.line(vehicle.nodes)}"/>'
        yield f'<polyline points="{chart.line([visit.node for visit in vehicle.calls])}"/>'
        for order, visit in enumerate(stops, 1):
            x, y = chart.points[visit.node]
            title = f"{self._names[visit.node]}, {self.time(visit.start)}, {name}"
            yield f'<circle cx="{x}" cy="{y}" r="{radius:g}"><title>{title}</title></circle>'
            if is_numbered:
                size = f'font-size="{1.2 * radius:g}"'
                yield f'<text class="order" x="{x}" y="{y}" {size}>{order}</text>'

    def _window(self, axis: TimeAxis, visit: Visit, band: str) -> str:
        (opens, closes), (ready, due) = self._windows[0], self._windows[visit.node]
        is_narrower = ready > opens or due < closes
        windows = self._instance.windows[visit.node] or [(ready, due)] * is_narrower
        return "".join(f'<rect class="window" {axis.bar(*each)} {band}/>' for each in windows)

    def _rest(self, axis: TimeAxis, rest: Rest, band: str) -> str:
        bar = axis.bar(rest.start, max(rest.end, axis.after(rest.start)))
        title = f"<title>Break, {self.time(rest.start)} to {self.time(rest.end)}</title>"
        return f'<rect class="break" {bar} {band}>{title}</rect>'

    def _stay(self, axis: TimeAxis, visit: Visit, band: str) -> str:
        bar = axis.bar(visit.start, max(visit.departure, axis.after(visit.start)))
        times = f"{self.time(visit.start)} to {self.time(visit.departure)}"
        title = f"<title>{self._names[visit.node]}, {times}</title>"
        service = f'<rect class="service" {bar} {band}>{title}</rect>'
        if visit.wait <= 1e-6:
            return service
        bar, title = axis.bar(visit.arrival, visit.start), f"Waiting {self.span(visit.wait)}"
        return f'<rect class="wait" {bar} {band}><title>{title}</title></rect>{service}'


def _ruler(chart: Map) -> tuple[str, str]:
    label = f'x="{chart.ruler_width + 24}" y="{chart.height - 12}" font-size="20"'
    return (
        f'<path class="ruler" d="M16,{chart.height - 22}v8h{chart.ruler_width}v-8"/>',
        f"<text {label}>{plain(chart.ruler, 2)} km</text>",
    )


def _svg(attributes: str, parts: Sequence[str]) -> Markup:
    """The parts hold users' text only as names, which are escaped."""
    return Markup(f"<svg {attributes}>{''.join(parts)}</svg>")
