"""Errors as vroom-express reports them: a status, a code, and a message."""

import json
import logging
from enum import IntEnum
from http import HTTPStatus

from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from starlette.responses import Response

from phga_ray.errors import InputError, SearchError
from phga_ray.model.metadata import Json
from phga_ray.planner.desk import ConflictError
from phga_ray.planner.office import UnknownPlanError

log = logging.getLogger("phga_ray")


class Code(IntEnum):
    INTERNAL = 1
    INPUT = 2
    ROUTING = 3
    TOO_LARGE = 4


class RefusalError(Exception):
    def __init__(self, status: int, message: str, code: Code = Code.INPUT) -> None:
        super().__init__(message)
        self.status, self.code, self.headers = status, code, dict[str, str]()

    @classmethod
    def of(cls, error: BaseException) -> "RefusalError":
        match error:
            case RefusalError():
                return error
            case InputError():
                return cls(HTTPStatus.BAD_REQUEST, str(error))
            case ConflictError():
                return cls(HTTPStatus.CONFLICT, str(error))
            case UnknownPlanError():
                return cls(HTTPStatus.NOT_FOUND, str(error))
            case ValidationError() | RequestValidationError():
                return cls(
                    HTTPStatus.BAD_REQUEST,
                    f"the request is not understood: {error.errors()[0]['msg']}",
                )
            case HTTPException():
                return cls(error.status_code, error.detail).with_headers(**error.headers or {})
        log.error("a request has failed", exc_info=error)
        cause = str(error) if isinstance(error, SearchError) else "see the server's log"
        return cls(HTTPStatus.INTERNAL_SERVER_ERROR, f"internal error: {cause}", Code.INTERNAL)

    def with_headers(self, **headers: str) -> "RefusalError":
        self.headers |= {name.replace("_", "-"): value for name, value in headers.items()}
        return self

    @property
    def reply(self) -> Json:
        return {"code": self.code, "error": str(self)}

    def response(self) -> Response:
        return as_response(self.reply, self.status, self.headers)


# Those that are no fault of the server's, or that it can explain.
EXPECTED = (
    *(RefusalError, InputError, SearchError, ConflictError, UnknownPlanError),
    *(ValidationError, RequestValidationError, HTTPException),
)


def too_large(message: str) -> RefusalError:
    return RefusalError(413, message, Code.TOO_LARGE)


def as_json(content: object) -> bytes:
    """In ASCII, which can repeat even half a character that a client has sent."""
    return json.dumps(content, allow_nan=False, separators=(",", ":")).encode()


def as_response(
    content: object, status: int = 200, headers: dict[str, str] | None = None
) -> Response:
    return Response(as_json(content), status, headers, "application/json")
