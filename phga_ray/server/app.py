"""What the server answers, apart from the planner's page."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from http import HTTPStatus
from pathlib import Path
from threading import Event

import yaml
from fastapi import FastAPI, Request, Response
from starlette.requests import ClientDisconnect

from phga_ray.model.metadata import Json
from phga_ray.model.result import package_version
from phga_ray.runtime.backend import available_cpus
from phga_ray.server.bodies import body_of
from phga_ray.server.guard import Guard
from phga_ray.server.jobs import Jobs
from phga_ray.server.lanes import Lanes, Work
from phga_ray.server.planning import Planning
from phga_ray.server.refusals import EXPECTED, Code, RefusalError, as_response
from phga_ray.server.vroom import Answering, Question, read_question
from phga_ray.settings.serving import Defaults, ServerSettings

HUNG_UP = 499  # No one reads it.


def create_app(folder: Path, limits: ServerSettings, defaults: Defaults, ready: Event) -> FastAPI:
    lanes = Lanes(available_cpus(), limits.queue)
    jobs = Jobs(folder / "jobs", lanes, limits, defaults)
    planning = Planning(folder, lanes, limits, defaults)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        jobs.resume()
        yield
        await asyncio.gather(jobs.suspend(), planning.suspend())

    app = FastAPI(lifespan=lifespan, openapi_url=None, redirect_slashes=False)
    app.add_middleware(Guard, token=limits.token)
    for kind in (*EXPECTED, Exception):
        app.add_exception_handler(kind, _refuse)
    app.add_exception_handler(ClientDisconnect, lambda *_: Response(status_code=HUNG_UP))
    planning.add_to(app)

    async def read(request: Request) -> tuple[bytes, Question]:
        with lanes.reading.place():
            body = await body_of(request, limits)
            return body, await lanes.reading.do(partial(read_question, body, limits))

    @app.api_route("/", methods=["GET", "POST"])
    async def show_or_answer(request: Request) -> Response:
        return planning.page() if request.method == "GET" else await answer(request)

    @app.post("/vroom/v0")  # Where Openrouteservice's clients send it,
    @app.post("/optimization")  # and their older releases.
    async def answer(request: Request) -> Response:
        answering = Answering((await read(request))[1], defaults, is_awaited=True)
        (lane := lanes.for_search(answering.seconds)).require_room()
        work = Work(lane, lambda cancel: as_response(answering.reply(cancel)))
        hanging_up = asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait([work.task, hanging_up], return_when=asyncio.FIRST_COMPLETED)
            return work.task.result() if work.task.done() else Response(status_code=HUNG_UP)
        finally:
            work.cancel()
            hanging_up.cancel()

    @app.post("/jobs")
    async def submit(request: Request) -> Response:
        name = await jobs.accept(*await read(request))
        return as_response({"id": name}, HTTPStatus.ACCEPTED, {"Location": f"/jobs/{name}"})

    @app.api_route("/jobs/{name}", methods=["GET", "DELETE"])
    async def watch_or_cancel(request: Request, name: str) -> Response:
        job = await jobs.cancel(name) if request.method == "DELETE" else jobs.find(name)
        return Response(await asyncio.to_thread(job.status), media_type="application/json")

    @app.api_route("/health", methods=["GET", "HEAD"])
    async def health() -> Response:
        if not ready.is_set():
            raise RefusalError(
                HTTPStatus.SERVICE_UNAVAILABLE, "it is still starting", Code.INTERNAL
            )
        return as_response({"version": package_version()})

    @app.get("/openapi.json")
    def describe() -> Response:
        return as_response(description())

    return app


async def _refuse(_: Request, error: Exception) -> Response:
    return RefusalError.of(error).response()


@cache
def description() -> Json:
    document: Json = yaml.safe_load(Path(__file__).with_name("openapi.yaml").read_text("utf-8"))
    document["info"]["version"] = package_version()
    return document
