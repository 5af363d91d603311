"""The planner's page, and what it asks of the server. Only that page relies on these paths."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeVar
from urllib.parse import quote

from fastapi import APIRouter, FastAPI, Request, Response
from pydantic import Base64Bytes, BaseModel, Field

from phga_ray.addresses.map_file import streets_in
from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.formats.sizes import MB
from phga_ray.planner.changes import AnyChange, OfAStop
from phga_ray.planner.desk import Desk
from phga_ray.planner.handing_out import Kind, handout
from phga_ray.planner.inputs import ROLES, Files, as_upload
from phga_ray.planner.office import EXAMPLES, Office
from phga_ray.planner.state import as_quote
from phga_ray.report.page import assets, tiles_of
from phga_ray.report.page.view import as_points
from phga_ray.server.bodies import body_of
from phga_ray.server.lanes import Lanes, Work
from phga_ray.server.refusals import RefusalError, as_json, as_response
from phga_ray.settings.serving import Defaults, ServerSettings

Body = TypeVar("Body", bound=BaseModel)

PAGE = Path(__file__).with_name("page")
SCRIPTS = ("client", "start", "data", "inspector", "dragging", "dialogs", "planner")
POLICY = "default-src 'self'; img-src 'self' data: {}; frame-ancestors 'none'; base-uri 'none'"

# A larger map file gives no background of streets, and a smaller one at most so many ways.
LARGEST_DRAWN, MOST_DRAWN = 50 * MB, 20_000


class Upload(BaseModel):
    name: str
    data: Base64Bytes


class Opening(BaseModel):
    files: list[Upload] = Field([], max_length=2)  # The stops, and then any vehicles.
    example: str = ""


class Editing(BaseModel):
    revision: int
    change: AnyChange | None = None  # None undoes the last.


class Searching(BaseModel):
    revision: int
    seconds: float | None = Field(None, gt=0)
    now: str | None = Field(None, max_length=100)


class Copying(BaseModel):
    vehicle: str | None = None


class Drawing(BaseModel):
    vehicles: list[str]


class Planning:
    def __init__(
        self, folder: Path, lanes: Lanes, limits: ServerSettings, defaults: Defaults
    ) -> None:
        self._office, self._lanes, self._limits = Office(folder, defaults), lanes, limits
        self._searches: dict[str, Work[None]] = {}
        self._tiles = tiles_of(vars(defaults.settings.run))
        self._map_file = defaults.settings.rules.map_file

    def add_to(self, app: FastAPI) -> None:
        routes = APIRouter(prefix="/planner")
        for method, path, endpoint in (
            ("GET", "/page.js", lambda: Response(_script(), media_type="text/javascript")),
            ("GET", "/page.css", lambda: Response(_style(), media_type="text/css")),
            ("GET", "/streets", self.streets),
            ("GET", "/plans", self.listing),
            ("POST", "/plans", self.open),
            ("GET", "/plans/{plan}", self.state),
            ("DELETE", "/plans/{plan}", self.delete),
            ("POST", "/plans/{plan}/changes", self.change),
            ("POST", "/plans/{plan}/search", self.search),
            ("DELETE", "/plans/{plan}/search", self.stop),
            ("POST", "/plans/{plan}/quotes", self.quotes),
            ("POST", "/plans/{plan}/lines", self.lines),
            ("POST", "/plans/{plan}/copies", self.copy),
            ("GET", "/plans/{plan}/files/{kind}", self.hand_out),
        ):
            routes.add_api_route(path, endpoint, methods=[method])
        app.include_router(routes)

    async def suspend(self) -> None:
        await asyncio.gather(*(work.stop() for work in list(self._searches.values())))

    async def _body(self, request: Request, kind: type[Body]) -> Body:
        with self._lanes.reading.place():
            return kind.model_validate_json(await body_of(request, self._limits))

    async def _at(self, plan: str, act: Callable[[Desk], object]) -> Response:
        """Answers with what that gives, or else with the plan's state."""

        def work() -> Response:
            with self._office.desk(plan) as desk:
                answer = act(desk)
                if isinstance(answer, Response):
                    return answer
                return as_response(desk.state() if answer is None else answer)

        return await asyncio.to_thread(work)

    def page(self) -> Response:
        headers = {"Content-Security-Policy": POLICY.format(self._tiles["origin"])}
        return Response((PAGE / "index.html").read_bytes(), headers=headers, media_type="text/html")

    def streets(self) -> Response:
        return Response(_streets(self._map_file), media_type="application/json")

    def listing(self) -> Response:
        own = {"examples": EXAMPLES, "roles": ROLES, "tiles": self._tiles}
        return as_response({"plans": self._office.listing(), **own})

    async def open(self, request: Request) -> Response:
        body, office = await self._body(request, Opening), self._office
        files = [as_upload(each.name, each.data) for each in body.files]
        opening = (
            (lambda: office.open(Files(*files)))
            if files
            else lambda: office.open_example(body.example)
        )
        return as_response({"id": (await asyncio.to_thread(opening)).store.id})

    async def state(self, plan: str, unless: str = "") -> Response:
        return await self._at(
            plan, lambda desk: Response(status_code=204) if desk.tag == unless else None
        )

    async def delete(self, plan: str) -> Response:
        def delete(desk: Desk) -> object:
            self._office.delete(desk)
            return {}

        return await self._at(plan, delete)

    async def change(self, request: Request, plan: str) -> Response:
        body = await self._body(request, Editing)
        if (change := body.change) is None:
            return await self._at(plan, lambda desk: desk.undo(body.revision))
        return await self._at(plan, lambda desk: desk.change(body.revision, change))

    async def search(self, request: Request, plan: str) -> Response:
        body, lane = await self._body(request, Searching), self._lanes.long
        if (body.seconds or 0) > self._limits.max_seconds:
            raise InputError(f"the server's max_seconds is {self._limits.max_seconds:g}")
        with lane.place(), self._office.desk(plan) as desk:
            job = await asyncio.to_thread(desk.search, body.revision, body.seconds, body.now)

        def end(task: "asyncio.Task[None]") -> None:
            error = not task.cancelled() and task.exception()
            del self._searches[plan]
            desk.end_search(str(RefusalError.of(error)) if error else "")

        self._searches[plan] = work = Work(lane, job)
        work.task.add_done_callback(end)
        return await self.state(plan)

    async def stop(self, plan: str) -> Response:
        if plan in self._searches:
            await self._searches[plan].stop()
        return await self.state(plan)

    async def quotes(self, request: Request, plan: str) -> Response:
        visit = (await self._body(request, OfAStop)).visiting

        def quotes(desk: Desk) -> object:
            version = desk.version
            barred = {*version.marks.routes, *version.marks.out}
            return [as_quote(version, each) for each in version.draft.quotes(visit, barred)]

        return await self._at(plan, quotes)

    async def lines(self, request: Request, plan: str) -> Response:
        names = (await self._body(request, Drawing)).vehicles

        def lines(desk: Desk) -> object:
            revision, record = desk.heading["revision"], desk.version.record
            found = desk.lines(record, names).items()
            return {"revision": revision, "lines": {name: as_points(line) for name, line in found}}

        return await self._at(plan, lines)

    async def copy(self, request: Request, plan: str) -> Response:
        vehicle = (await self._body(request, Copying)).vehicle
        return await self._at(plan, lambda desk: {"id": self._office.copy(desk, vehicle).store.id})

    async def hand_out(self, plan: str, kind: Kind, download: bool = True) -> Response:
        def hand_out(desk: Desk) -> Response:
            record = desk.version.record
            try:
                record = replace(record, lines=desk.lines(record, list(record.schedules)))
            except InputError:
                record = record.with_streets(lambda _: None)  # Which says that they are straight.
            name, media_type, content = handout(record, kind)
            disposition = "attachment" if download else "inline"
            headers = {
                "Content-Disposition": f"{disposition}; filename*=UTF-8''{quote(name)}",
                "Content-Security-Policy": "sandbox allow-scripts allow-modals allow-downloads",
            }
            return Response(content, headers=headers, media_type=media_type)

        return await self._at(plan, hand_out)


@cache
def _script() -> str:
    return "\n".join([assets.script(), *((PAGE / f"{n}.js").read_text("utf-8") for n in SCRIPTS)])


@cache
def _style() -> str:
    return assets.style() + (PAGE / "planner.css").read_text("utf-8")


@cache
def _streets(map_file: str | None) -> bytes:
    """So that the map has a background without any tile server."""
    path = user_path(map_file or "")
    return as_json(
        streets_in(path, MOST_DRAWN) if map_file and path.stat().st_size <= LARGEST_DRAWN else {}
    )
