"""A Nominatim or Photon server. What it finds is judged like the addresses of a map file."""

import hashlib
import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

from filelock import FileLock

from phga_ray.addresses.gazetteer import Gazetteer, House
from phga_ray.errors import InputError
from phga_ray.folders import cache_folder
from phga_ray.model.matches import MOST_CANDIDATES, Candidate, Match
from phga_ray.roads.cache import LIFETIME
from phga_ray.roads.server import Server
from phga_ray.system import is_loopback

# Between two requests from this machine, as the public servers ask.
PAUSE = 1.0
RESULTS = 10

# Each one's path, and what else it must be told.
SERVICES = {
    "nominatim": ("/search", {"format": "geocodejson", "addressdetails": 1}),
    "photon": ("/api", {}),
}
AREAS = (
    "name",
    "locality",
    "district",
    "county",
    "state",
    "country",
    "countrycode",
    "country_code",
)


class Service(Server):
    role, software = "geocoder", "Nominatim or Photon"

    def __init__(self, url: str, timeout: float) -> None:
        super().__init__(url, timeout)
        self._kinds = sorted(SERVICES, key=lambda kind: kind not in self.base)
        for kind, (path, _) in SERVICES.items():
            if self.base.endswith(path):
                self.base, self._kinds = self.base.removesuffix(path), [kind]
        self._host = urlsplit(self.base).hostname or ""
        self._folder = cache_folder() / "addresses"

    def match(self, address: str) -> Match:
        features = self._cached(address)
        with self.reading("places"):
            houses = [_house(feature) for feature in features]
        match = Gazetteer(house for house in houses if house.street).match(address)
        if match.position or match.candidates:
            return match
        others = [
            Candidate(", ".join(filter(None, (*h.names[:2], h.town))), *h[2:4]) for h in houses
        ]
        cause = "the geocoder finds no such house" if houses else "the geocoder finds nothing"
        return Match(address, None, cause, others[:MOST_CANDIDATES])

    def _cached(self, address: str) -> list[Any]:
        path = self._path(f"{self.base} {address}", ".json")
        with suppress(OSError, ValueError, TypeError):
            if time.time() - path.stat().st_mtime < LIFETIME:
                return list(json.loads(path.read_bytes()))
        features = self._search(address)
        with suppress(OSError):
            path.write_text(json.dumps(features), "ascii")
        return features

    def _path(self, key: str, suffix: str) -> Path:
        with suppress(OSError):
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
        return self._folder / (
            hashlib.sha256(key.encode(errors="replace")).hexdigest()[:32] + suffix
        )

    def _search(self, address: str) -> list[Any]:
        """The first answer shows which of the two it is."""
        for kind in self._kinds:
            path, options = SERVICES[kind]
            self._wait_for_a_turn()
            query = urlencode({"q": address, "limit": RESULTS, **options}, errors="replace")
            if (answer := self.ask(f"{path}?{query}")).status != 404:
                break
        if not answer.is_ok:
            raise InputError(answer.refusal)
        self._kinds = [kind]
        with self.reading("places"):
            for feature in (features := list(answer.content["features"])):
                _house(feature)  # Lest a wrong answer be kept.
            return features

    def _wait_for_a_turn(self) -> None:
        """Other runs may be asking too."""
        if is_loopback(self._host):
            return
        try:
            with FileLock(self._path(self._host, ".lock")):
                time.sleep(PAUSE)
        except OSError:
            time.sleep(PAUSE)


def _house(feature: Any) -> House:
    facts = feature["properties"].get("geocoding", feature["properties"])
    texts = {key: str(value) for key, value in facts.items() if value}
    lon, lat = map(float, feature["geometry"]["coordinates"][:2])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError
    street = texts.get("name" if texts.get("type") == "street" else "street", "")
    number = texts.get("housenumber", "")
    names = [texts[key] for key in AREAS if key in texts]
    return House(street, number, lon, lat, texts.get("postcode", ""), texts.get("city", ""), names)
