"""A request's body, which is refused as soon as it is seen to be too large."""

import asyncio
from http import HTTPStatus

from starlette.requests import Request

from phga_ray.formats.sizes import MB
from phga_ray.server.refusals import RefusalError, too_large
from phga_ray.settings.serving import ServerSettings

# For each task that is allowed. A matrix's rows, and the vehicles, need some too.
CONTAINERS_PER_TASK, FEWEST_CONTAINERS = 20, 20_000

# In seconds. A client that stalls must not keep its place for ever.
LONGEST_UPLOAD = 120


async def body_of(request: Request, limits: ServerSettings) -> bytes:
    if (
        request.headers.get("content-type", "").partition(";")[0].strip().lower()
        != "application/json"
    ):
        raise RefusalError(HTTPStatus.BAD_REQUEST, "send JSON, with Content-Type: application/json")
    parts, size, containers = list[bytes](), 0, 0
    _require_room(int(request.headers.get("content-length", 0)), 0, limits)
    try:
        async with asyncio.timeout(LONGEST_UPLOAD):
            async for part in request.stream():
                size, containers = (
                    size + len(part),
                    containers + part.count(b"{") + part.count(b"["),
                )
                _require_room(size, containers, limits)
                parts.append(part)
    except TimeoutError:
        cause = f"the body has not arrived within {LONGEST_UPLOAD} seconds"
        raise RefusalError(HTTPStatus.REQUEST_TIMEOUT, cause) from None
    return b"".join(parts)


def _require_room(size: int, containers: int, limits: ServerSettings) -> None:
    if size > limits.max_body * MB:
        raise too_large(f"the body is over the server's max_body={limits.max_body:g} megabytes")
    if containers > max(CONTAINERS_PER_TASK * limits.max_tasks, FEWEST_CONTAINERS):
        raise too_large(f"the body has too many lists and objects for max_tasks={limits.max_tasks}")
