"""The addresses and the streets in an OpenStreetMap extract."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import Any

from phga_ray.activity import doing
from phga_ray.addresses.gazetteer import Area, Gazetteer, House
from phga_ray.errors import InputError
from phga_ray.folders import cache_folder
from phga_ray.roads.extract import digest_of

INDEX_VERSION = 1

KINDS = {
    **dict.fromkeys(("city", "town", "village"), "town"),
    **dict.fromkeys(("suburb", "quarter", "neighbourhood", "borough", "hamlet"), "district"),
    **dict.fromkeys(("country", "state", "region", "province", "county"), "region"),
}
LOWEST_REGION = 6  # Of OpenStreetMap's administrative levels.
NAMES = ("name", "name:en", "alt_name", "short_name", "official_name")
OF_A_HOUSE = ("name", "addr:housename", "addr:suburb", "addr:country")

# How boldly each kind of way is drawn.
WEIGHTS = {
    **dict.fromkeys(("motorway", "trunk", "primary"), 3),
    **dict.fromkeys(("secondary", "tertiary"), 2),
    **dict.fromkeys(("residential", "unclassified", "living_street", "pedestrian"), 1),
}


def gazetteer_of(path: Path) -> Gazetteer:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file; a geocoder is a map file or a server")
    return _gazetteer(path, digest_of(path))


@lru_cache(1)
def _gazetteer(path: Path, digest: str) -> Gazetteer:
    index = cache_folder() / "addresses" / f"{digest[:32]}-{INDEX_VERSION}.json"
    with suppress(OSError, ValueError, TypeError):
        houses, areas = json.loads(index.read_bytes())
        return Gazetteer(map(House._make, houses), [*map(Area._make, areas)])
    with doing(f"listing the addresses in {path.name}, once"):
        found = list(_contents(path))
    houses = [each for each in found if isinstance(each, House)]
    areas = [each for each in found if isinstance(each, Area)]
    with suppress(OSError):
        index.parent.mkdir(parents=True, exist_ok=True)
        index.write_text(json.dumps([houses, areas]), "ascii")
    return Gazetteer(houses, areas)


@contextmanager
def _osmium(path: Path) -> Iterator[Any]:
    if not find_spec("osmium"):
        raise InputError("to find addresses in a map file, pip install osmium")
    import osmium

    try:
        yield osmium
    except RuntimeError as error:
        raise InputError(f"{path}: this is no map that can be read: {error}") from None


def _contents(path: Path) -> Iterator[House | Area]:
    streets = dict[tuple[str, int], str]()  # Of the houses that name none themselves.
    with _osmium(path) as osmium:
        for relation in osmium.FileProcessor(path, osmium.osm.RELATION):
            tags, level = relation.tags, relation.tags.get("admin_level", "")
            if tags.get("type") == "associatedStreet" and "name" in tags:
                streets |= {(each.type, each.ref): tags["name"] for each in relation.members}
            elif level.isdecimal() and int(level) <= LOWEST_REGION:
                yield from (Area(tags[key], "region") for key in NAMES if key in tags)
        wanted = osmium.filter.KeyFilter("addr:housenumber", "highway", "place")
        kinds = osmium.osm.NODE | osmium.osm.WAY
        for each in osmium.FileProcessor(path, kinds).with_locations().with_filter(wanted):
            if points := _points(each):
                yield from _entries(each, points, streets.get((each.type_str(), each.id)))


def _entries(
    element: Any, points: list[tuple[float, float]], street: str | None
) -> Iterator[House | Area]:
    tags, (lon, lat) = element.tags, map(fmean, zip(*dict.fromkeys(points), strict=True))
    street = tags.get("addr:street") or tags.get("addr:place") or street
    if street and "addr:housenumber" in tags:
        area = tags.get("addr:postcode", ""), tags.get("addr:city", "")
        names = [tags[key] for key in OF_A_HOUSE if key in tags]
        yield House(street, tags["addr:housenumber"], round(lon, 6), round(lat, 6), *area, names)
    elif "highway" in tags and "name" in tags and element.is_way():
        yield House(tags["name"], "", *points[len(points) // 2])
    if kind := KINDS.get(tags.get("place")):
        yield from (Area(tags[key], kind, lon, lat) for key in NAMES if key in tags)


def _points(element: Any) -> list[tuple[float, float]]:
    places = [element.location] if element.is_node() else [each.location for each in element.nodes]
    return [(round(each.lon, 6), round(each.lat, 6)) for each in places if each.valid()]


def streets_in(path: Path, most: int) -> dict[int, list[list[tuple[float, float]]]]:
    """Lines by their weight, which is 0 for the coast. The lightest go if there are too many."""
    lines: dict[int, list[list[tuple[float, float]]]] = {weight: [] for weight in (0, 3, 2, 1)}
    with _osmium(path) as osmium:
        wanted = osmium.filter.KeyFilter("highway", "natural")
        for way in osmium.FileProcessor(path).with_locations().with_filter(wanted):
            kind = way.tags.get("highway", "").removesuffix("_link")
            weight = 0 if way.tags.get("natural") == "coastline" else WEIGHTS.get(kind)
            if way.is_way() and weight in lines:
                lines[weight].append(_points(way))
                if sum(map(len, lines.values())) > most:
                    lines.popitem()
    return lines
