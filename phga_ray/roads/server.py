"""A client for the table and route services of an OSRM server."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import unquote_to_bytes

import numpy as np
import requests
import urllib3
from requests.auth import HTTPBasicAuth
from urllib3.exceptions import ProtocolError

from phga_ray.errors import InputError, first_cause, login_in
from phga_ray.model.travel import Floats

PAUSES = (0.5, 2.0)  # In seconds, before each further try.
CONNECTION_TIMEOUT = 5.0
ROUNDING = 25  # Metres or seconds.
LARGEST_REPLY = 2**28

# People paste the address of a whole request.
SERVICE_PATH = re.compile(r"/(?:table|route|nearest)/v1/(?P<profile>[\w-]+).*")

PASSING_FAULTS = (408, 429, 500, 502, 503, 504)
TOO_LONG = (413, 414, 431)  # As a proxy in front of the server refuses a long address.
LONGEST_SAFE_ADDRESS = 4000  # On a longer one, osrm-routed may just close the connection.


class TooBigError(InputError):
    """The request has more places than the server takes."""


class NoRouteError(InputError):
    pass


class OffRoadError(NoRouteError):
    """The server looks only so far for a road, and has found none near `place`."""

    place: Floats


class _PassingError(Exception):
    """Another try may succeed."""


class Table(NamedTuple):
    """From row to column, and infinite where there is no road."""

    seconds: Floats
    metres: Floats
    snapping: Floats  # The metres from each row's place to its road.


class Path(NamedTuple):
    line: Floats  # Longitudes and latitudes.
    seconds: float
    metres: float


class Server:
    def __init__(self, url: str, timeout: float, name: str = "") -> None:
        """One with a `name` is our own, on this machine."""
        base, self.timeout = without_login(url).rstrip("/"), timeout
        service = SERVICE_PATH.search(base)
        self._base = base[: service.start()] if service else base
        self._profile = service["profile"] if service else "driving"
        self.name = name or without_login(url)
        self._session = requests.Session()
        self._session.trust_env = not name
        if login := login_in(url):  # Apart from the address, which errors repeat.
            user, _, password = map(unquote_to_bytes, login.partition(":"))
            self._session.auth = HTTPBasicAuth(user, password)

    def close(self) -> None:
        self._session.close()

    def table(self, sources: Floats, destinations: Floats) -> Table:
        rows, columns = len(sources), len(destinations)
        reply = self._ask(
            "table",
            np.vstack([sources, destinations]),
            sources=";".join(map(str, range(rows))),
            destinations=";".join(map(str, range(rows, rows + columns))),
            annotations="duration,distance",
        )
        with self._reading("table"):
            seconds, metres = (
                _matrix(reply[k], (rows, columns)) for k in ("durations", "distances")
            )
            snapping = [float(each.get("distance", 0)) for each in reply.get("sources") or ()]
            return Table(seconds, metres, np.reshape(snapping or [0.0] * rows, rows))

    def path(self, places: Floats) -> Path:
        """It may turn round at each place, as the table's ways do."""
        options = {"overview": "full", "geometries": "geojson", "continue_straight": "false"}
        reply = self._ask("route", places, **options)
        with self._reading("route"):
            [route, *_] = reply["routes"]
            line = np.array(route["geometry"]["coordinates"], np.float64)[:, :2].reshape(-1, 2)
            if not (abs(line) <= (180, 90)).all():
                raise ValueError
            return Path(line, float(route["duration"]), float(route["distance"]))

    def error(self, cause: str) -> InputError:
        return InputError(f"the router {self.name} {cause}")

    @contextmanager
    def _reading(self, service: str) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise self.error(
                f"answered with something other than the {service} that was asked for; "
                "it must be OSRM, of version 5.22 or later"
            ) from None

    def _ask(self, service: str, places: Floats, **options: str) -> dict[str, Any]:
        positions = ";".join(f"{east:.6f},{north:.6f}" for east, north in places.tolist())
        query = "&".join(f"{key}={value}" for key, value in options.items())
        url = f"{self._base}/{service}/v1/{self._profile}/{positions}?{query}&generate_hints=false"
        for pause in (*PAUSES, 0):
            try:
                return self._judged(*self._get(url), places)
            except _PassingError as error:
                cause = str(error)
            time.sleep(pause)
        raise self.error(f"{cause} (tried {len(PAUSES) + 1} times)")

    def _get(self, url: str) -> tuple[requests.Response, bytes]:
        """A redirection is not followed, since the user has not named its target."""
        deadline, body = time.monotonic() + self.timeout, bytearray()
        timeouts = min(CONNECTION_TIMEOUT, self.timeout), self.timeout
        try:
            with self._session.get(
                url, timeout=timeouts, stream=True, allow_redirects=False
            ) as response:
                while part := response.raw.read1(2**20, decode_content=True):
                    body += part
                    if time.monotonic() > deadline:
                        raise requests.ReadTimeout
                    if len(body) > LARGEST_REPLY:
                        raise self.error("sends a reply that does not end; it must be OSRM")
                return response, bytes(body)
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            raise _PassingError(
                f"is too slow: no answer within router_timeout={self.timeout:g} seconds"
            ) from None
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            is_dropped = any(isinstance(each, ProtocolError) for each in error.args)
            if is_dropped and len(url) > LONGEST_SAFE_ADDRESS:
                raise TooBigError(f"the router {self.name} drops long requests") from None
            raise _PassingError(f"cannot be reached: {first_cause(error)}") from None

    def _judged(self, response: requests.Response, body: bytes, places: Floats) -> dict[str, Any]:
        status = f"HTTP {response.status_code} {response.reason or ''}".strip()
        try:
            reply = dict(json.loads(body))
        except (ValueError, TypeError, RecursionError):
            reply = {}
        code = reply.get("code")
        if code == "Ok" and response.status_code == HTTPStatus.OK:
            return reply
        said = ": ".join(str(reply[key])[:200] for key in ("code", "message") if reply.get(key))
        if response.status_code in PASSING_FAULTS:
            raise _PassingError(f"answered {status}{f', {said}' * bool(said)}")
        if response.is_redirect:
            target = response.headers["location"].partition("/route/")[0][:200]
            raise self.error(f"sends requests on to {target}; if you trust that, name it instead")
        cause = f"the router {self.name} refused: {said or status}"
        if code == "TooBig" or response.status_code in TOO_LONG:
            raise TooBigError(cause)
        index = re.search(r"coordinate (\d{1,4})\b", said)
        if code == "NoSegment" and index and int(index[1]) < len(places):
            error = OffRoadError(cause)
            error.place = places[int(index[1])]
            raise error
        if code in ("NoRoute", "NoSegment"):
            raise NoRouteError(cause)
        if said or not response.ok:
            raise InputError(cause)
        raise self.error("answered with something other than OSRM's JSON; check its address")


def without_login(url: str) -> str:
    """As messages and reports name it."""
    return url.replace(f"{login}@", "", 1) if (login := login_in(url)) else url


def _matrix(lists: Any, shape: tuple[int, int]) -> Floats:
    """OSRM's rounding can make the way between two places on one road slightly negative."""
    matrix = np.array(lists, np.float64)
    if matrix.shape != shape or (matrix < -ROUNDING).any() or (matrix > 1e9).any():
        raise ValueError
    return np.where(np.isnan(matrix), np.inf, matrix.clip(0))
