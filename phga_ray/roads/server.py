"""A server that the user has named: its login, its time limit, and its passing faults."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

import requests
import urllib3
from requests.auth import HTTPBasicAuth
from urllib3.exceptions import ProtocolError

from phga_ray.errors import MASK, InputError, first_cause, login_in
from phga_ray.model.result import package_version

PAUSES = (0.5, 2.0)  # In seconds, before each further try.
CONNECTION_TIMEOUT, LONGEST_PAUSE = 5.0, 60
LARGEST_REPLY = 2**28

PASSING_FAULTS = (408, 429, 500, 502, 503, 504)
TOO_LONG = (413, 414, 431)  # As a proxy in front of the server refuses a long address.
LONGEST_SAFE_ADDRESS = 4000  # On a longer one, osrm-routed may just close the connection.


class TooBigError(InputError):
    """The request has more places than the server takes."""


class _PassingError(Exception):
    """Another try may succeed, after so many seconds."""

    pause = 0.0


class Answer(NamedTuple):
    status: int
    content: Any  # None if it is not JSON.
    said: str  # Its code and its message, if it has any.
    refusal: str  # What to tell the user, if it is one.

    @property
    def is_ok(self) -> bool:
        return self.status == HTTPStatus.OK


class Server:
    role, software = "router", ""

    def __init__(self, url: str, timeout: float, name: str = "") -> None:
        """One with a `name` is our own, on this machine."""
        self.base, self.timeout = without_login(url).rstrip("/"), timeout
        self.name = name or without_login(url)
        self._session = requests.Session()
        self._session.trust_env = not name
        self._session.headers["User-Agent"] = f"phga-ray/{package_version()}"
        if (login := login_in(url)) == MASK:
            raise InputError(f"the password for {self.name} is not stored; give {self.role}= again")
        if login:  # Apart from the address, which errors repeat.
            user, _, password = map(unquote_to_bytes, login.partition(":"))
            self._session.auth = HTTPBasicAuth(user, password)

    def close(self) -> None:
        self._session.close()

    def error(self, cause: str) -> InputError:
        return InputError(f"the {self.role} {self.name} {cause}")

    @contextmanager
    def reading(self, what: str) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise self.error(
                f"answered with something other than the {what} that was asked for; "
                f"it must be {self.software}"
            ) from None

    def ask(self, path: str, posted: object = None) -> Answer:
        for pause in (*PAUSES, None):
            try:
                return self._judged(*self._send(self.base + path, posted))
            except _PassingError as error:
                cause = str(error)
                time.sleep(0 if pause is None else max(pause, error.pause))
        raise self.error(f"{cause} (tried {len(PAUSES) + 1} times)")

    def _send(self, url: str, posted: object) -> tuple[requests.Response, bytes]:
        """A redirection is not followed, since the user has not named its target."""
        deadline, body = time.monotonic() + self.timeout, bytearray()
        method, timeouts = (
            "POST" if posted else "GET",
            (min(CONNECTION_TIMEOUT, self.timeout), self.timeout),
        )
        try:
            with self._session.request(
                method, url, json=posted, timeout=timeouts, stream=True, allow_redirects=False
            ) as response:
                while part := response.raw.read1(2**20, decode_content=True):
                    body += part
                    if time.monotonic() > deadline:
                        raise requests.ReadTimeout
                    if len(body) > LARGEST_REPLY:
                        raise self.error(
                            f"sends a reply that does not end; it must be {self.software}"
                        )
                return response, bytes(body)
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            raise _PassingError(
                f"is too slow: no answer within router_timeout={self.timeout:g} seconds"
            ) from None
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            is_dropped = any(isinstance(each, ProtocolError) for each in error.args)
            if is_dropped and len(url) > LONGEST_SAFE_ADDRESS:
                raise TooBigError(f"the {self.role} {self.name} drops long requests") from None
            raise _PassingError(f"cannot be reached: {first_cause(error)}") from None

    def _judged(self, response: requests.Response, body: bytes) -> Answer:
        status = f"HTTP {response.status_code} {response.reason or ''}".strip()
        try:
            content = json.loads(body)
        except (ValueError, RecursionError):
            content = None
        keys = ("code", "message", "error") if isinstance(content, dict) else ()
        said = ": ".join(str(content[key])[:200] for key in keys if content.get(key))
        if response.status_code in PASSING_FAULTS:
            error = _PassingError(f"answered {status}{f', {said}' * bool(said)}")
            asked = response.headers.get("Retry-After", "")
            error.pause = min(float(asked), LONGEST_PAUSE) if asked.isdecimal() else 0
            raise error
        if response.is_redirect:
            target = response.headers["location"].partition("/route/")[0].partition("?")[0][:200]
            raise self.error(f"sends requests on to {target}; if you trust that, name it instead")
        refusal = f"the {self.role} {self.name} refused: {said or status}"
        if response.status_code in TOO_LONG:
            raise TooBigError(refusal)
        return Answer(response.status_code, content, said, refusal)


def without_login(url: str) -> str:
    """As messages and reports name it."""
    return url.replace(f"{login}@", "", 1) if (login := login_in(url)) else url
