"""The report and the drivers' pages. Each is one HTML file that holds all it needs."""

from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from phga_ray.model.metadata import plain
from phga_ray.report.assumptions import assumptions, has_estimated_times
from phga_ray.report.changes import changes_by_driver, forced_moves
from phga_ray.report.contacts import call_links, navigation_link, vehicle_notes
from phga_ray.report.costs import cost_parts
from phga_ray.report.news import amount_of, news_of
from phga_ray.report.page import assets
from phga_ray.report.page.drawings import Drawings
from phga_ray.report.page.lines import first_load, length, lines_of, trips
from phga_ray.report.page.scales import Progress, TimeAxis
from phga_ray.report.page.vehicle import Vehicle, colour_of
from phga_ray.report.page.view import View
from phga_ray.report.record import Record
from phga_ray.report.text import one_line
from phga_ray.settings.run import TILES

REPLACED = (
    '<p id="replaced" style="padding: 12px; background: #b3261e; color: #fff">This plan is out of '
    'date. <a style="color: inherit" href="./{}">A later one</a> replaces it. {}</p>'
)

# OpenStreetMap's policy demands one, and a page that is opened from a file sends none.
NEEDING_A_REFERER = ("tile.openstreetmap.org", "tile.osm.org")


def tiles_of(settings: Mapping[str, Any]) -> dict[str, str]:
    match = TILES.fullmatch(settings["tiles"])
    assert match
    return {
        "url": match[0],
        "origin": match["origin"],
        "attribution": settings["tiles_attribution"] or "",
    }


def as_page(record: Record, drivers_pages: Mapping[str, str] = {}, is_brief: bool = False) -> str:
    """`drivers_pages` has the address of each vehicle's own. A brief page ends after the map."""
    instance, history, draw = record.instance, record.result.history, Drawings(record)
    schedules, news = enumerate(record.schedules.items(), 1), news_of(record)
    vehicles = [
        Vehicle(number, name, record.title(name), each) for number, (name, each) in schedules
    ]
    tiles = tiles_of(record.result.settings)
    if not instance.travel.is_geographic or tiles["origin"].endswith(NEEDING_A_REFERER):
        tiles = {}
    by_cost = any(step.cost != step.distance for step in history) and instance.has_costs
    return _render(
        "page.html",
        record,
        draw,
        result=record.result,
        vehicles=vehicles,
        has_breaks=any(vehicle.schedule.rests for vehicle in vehicles),
        cost_parts=cost_parts,
        by_cost=by_cost,
        objective=(lambda value: f"{value:,.2f}") if by_cost else partial(length, instance),
        assumptions=assumptions(instance),
        concerned=[n for n in [*record.schedules, *news.idle] if news.state(n) or news.cargo(n)],
        changes=[
            (now, [*changes_by_driver(record, changes), *forced_moves(record, changes)])
            for _, now, changes, _ in reversed(record.result.plan.log.rounds)
            if changes
        ],
        waiting=sum(visit.wait for vehicle in vehicles for visit in vehicle.visits),
        progress=Progress(history, record.result.search_seconds)
        if history and not is_brief
        else None,
        is_brief=is_brief,
        view=View(record).as_json(),
        tiles=tiles or None,
        colour_of=partial(colour_of, instance),
        shared_script=Markup(assets.script()),
        shared_style=Markup(assets.style()),
        drivers_pages=drivers_pages,
        axis=lambda schedules: TimeAxis(schedules, instance.metadata.notation),
        number=lambda value: plain(value, 2),
    )


def as_drivers_page(record: Record, name: str) -> str:
    instance, schedule = record.instance, record.schedules.get(name)
    return _render(
        "driver.html",
        record,
        Drawings(record),
        name=name,
        vehicle=schedule and Vehicle(1, name, record.title(name), schedule),
        gained=news_of(record).gained(name),
        navigation=partial(navigation_link, instance),
        call_links=call_links,
        are_estimates=schedule and has_estimated_times(instance, schedule.vehicle),
    )


def as_replaced(page: str, record: Record) -> str:
    """An earlier round's report, which points to this one's."""
    notice = Markup(REPLACED).format(quote(f"{record.instance.name}.html"), news_of(record).issue)
    return page.replace("<body>", f'<body class="replaced">\n{notice}', 1)


def _render(template: str, record: Record, draw: Drawings, **values: Any) -> str:
    instance = record.instance
    page: str = (
        _templates()
        .get_template(template)
        .render(
            record=record,
            instance=instance,
            draw=draw,
            news=news_of(record),
            now=record.result.plan.log.now,
            amount_of=partial(amount_of, instance),
            trips=partial(trips, instance),
            lines=partial(lines_of, record, draw),
            vehicle_notes=partial(vehicle_notes, instance),
            load=partial(first_load, instance),
            length=partial(length, instance),
            **values,
        )
    )
    return page


@cache
def _templates() -> Any:
    import jinja2  # Slow to import.

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: one_line(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates
