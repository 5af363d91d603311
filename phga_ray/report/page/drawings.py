"""Times in words, and as bars beside a sheet's rows. A template is five times as slow at those."""

from collections.abc import Sequence
from functools import cached_property
from html import escape

from markupsafe import Markup

from phga_ray.model.days import write_instant
from phga_ray.model.metadata import plain
from phga_ray.model.schedule import GONE, Visit
from phga_ray.model.stays import Rest
from phga_ray.report.page.scales import TimeAxis
from phga_ray.report.record import Record
from phga_ray.report.text import one_line
from phga_ray.report.timetable import decimals


class Drawings:
    def __init__(self, record: Record) -> None:
        self._record, self._instance = record, record.instance
        self._notation = record.instance.metadata.notation
        self._decimals = min(decimals(self._notation), 1)

    def name(self, stop: str) -> str:
        """Escaped."""
        return escape(one_line(self._record.name_of(stop)))

    @cached_property
    def _windows(self) -> list[tuple[float, float]]:
        return list(zip(self._instance.ready.tolist(), self._instance.due.tolist(), strict=True))

    def time(self, value: float) -> str:
        return self._notation.write(value, self._decimals)

    def instant(self, value: float) -> str:
        return write_instant(value, self._instance.horizon, self._notation, self._decimals)

    def span(self, value: float) -> str:
        notation = self._notation
        return plain(value / notation.unit, self._decimals) + " min" * bool(notation.pattern)

    def day(self, axis: TimeAxis, visit: Visit | Rest) -> Markup:
        band = 'height="100%"'
        if isinstance(visit, Rest):
            return svg('aria-hidden="true"', [self._rest(axis, visit, band)])
        parts = self._window(axis, visit, band), self._stay(axis, visit, band)
        return svg('aria-hidden="true"', parts)

    def ticks(self, axis: TimeAxis, letters: int) -> Markup:
        shown = axis.labels(letters)
        labels = [f'<text x="{x}%" y="12">{escape(label)}</text>' for x, label in shown]
        return svg('class="ticks" aria-hidden="true"', labels)

    def _window(self, axis: TimeAxis, visit: Visit, band: str) -> str:
        if visit.node == GONE:
            return ""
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
        title = f"<title>{self.name(visit.call.id)}, {times}</title>"
        service = f'<rect class="service" {bar} {band}>{title}</rect>'
        if visit.wait <= 1e-6:
            return service
        bar, title = axis.bar(visit.arrival, visit.start), f"Waiting {self.span(visit.wait)}"
        return f'<rect class="wait" {bar} {band}><title>{title}</title></rect>{service}'


def svg(attributes: str, parts: Sequence[str]) -> Markup:
    """The parts hold users' text only as names, which are escaped."""
    return Markup(f"<svg {attributes}>{''.join(parts)}</svg>")
