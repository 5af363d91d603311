"""How many of a map's addresses are found when they are retyped as people do.

Exits 1 if fewer than 90% are within 50 m, or if any is further off without being in doubt.
"""

import argparse
import re
import sys
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np
import osmium

from phga_ray.addresses.geocoder import find
from phga_ray.model.travel import great_circle

NEAR, LEAST_SHARE = 0.05, 0.9  # The first is in kilometres.
SHORT = {
    "avenue": ("av.", "Av", "ave"),
    "boulevard": ("bd", "Bd.", "blvd"),
    "rue": ("r.",),
    "place": ("pl.",),
    "chemin": ("ch.",),
    "route": ("rte",),
    "impasse": ("imp.",),
    "saint": ("St", "St-"),
    "maréchal": ("Mal",),
    "road": ("Rd",),
}


class Address(NamedTuple):
    number: str
    street: str
    area: str
    lon: float
    lat: float


def addresses_in(path: Path) -> Iterator[Address]:
    reader = osmium.FileProcessor(path, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    each: Any
    for each in reader.with_filter(osmium.filter.KeyFilter("addr:housenumber")):
        if "addr:street" in (tags := each.tags):
            points = {(n.lon, n.lat) for n in ([each] if each.is_node() else each.nodes)}
            area = f"{tags.get('addr:postcode', '')} {tags.get('addr:city', '')}".strip()
            lon, lat = np.mean(list(points), axis=0)
            yield Address(tags["addr:housenumber"], tags["addr:street"], area, lon, lat)


def in_other_case(street: str, random: Random) -> str:
    return random.choice([street.upper(), street.lower(), street.title()])


def without_accents(street: str, _: Random) -> str:
    plain = unicodedata.normalize("NFD", street).encode("ascii", "ignore").decode()
    return re.sub("[-']", " ", plain)


def abbreviated(street: str, random: Random) -> str:
    return " ".join(random.choice(SHORT.get(word.lower(), [word])) for word in street.split())


def with_a_slip(street: str, random: Random) -> str:
    """A letter is wrong, missing, added, or swapped with the next."""
    place = random.choice([place for place, each in enumerate(street[:-1]) if each.isalpha()])
    own, following, other = *street[place : place + 2], random.choice(ascii_lowercase)
    slips = other + following, following, own + other + following, following + own
    return street[:place] + random.choice(slips) + street[place + 2 :]


HABITS: dict[str, list[Callable[[str, Random], str]]] = {
    "as on the map": [],
    "case": [in_other_case],
    "accents": [without_accents],
    "abbreviations": [abbreviated],
    "a slip": [with_a_slip],
    "all at once": [abbreviated, without_accents, with_a_slip, in_other_case],
}


def retyped(address: Address, habit: str, random: Random) -> str:
    """The number is first or last, and half have their postcode and town."""
    street, number = address.street, address.number
    for change in HABITS[habit]:
        street = change(street, random)
    text = random.choice([f"{number} {street}", f"{number}, {street}", f"{street} {number}"])
    return f"{text}, {address.area}" if address.area and random.random() < 0.5 else text


def outcomes(path: Path, geocoder: str, repeats: int, seed: int = 1) -> dict[str, Counter[str]]:
    """A wrong one is counted under its text."""
    random, counts = Random(seed), defaultdict[str, Counter[str]](Counter)
    cases = [(habit, each) for each in addresses_in(path) for habit in HABITS] * repeats
    texts = [retyped(each, habit, random) for habit, each in cases]
    for (habit, each), match in zip(cases, find(texts, geocoder, 30), strict=True):
        if match.position is None:
            counts[habit]["in doubt"] += 1
        else:
            is_near = great_circle(np.array(match.position), np.array(each[3:])) <= NEAR
            counts[habit]["near" if is_near else f"wrong: {match.address}"] += 1
    return {**counts, "in all": sum(counts.values(), Counter[str]())}


def is_met(counts: Counter[str]) -> bool:
    return counts.keys() <= {"near", "in doubt"} and counts["near"] >= LEAST_SHARE * counts.total()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--geocoder", help="a server with the same map, in place of the file")
    parser.add_argument("--repeats", type=int, default=20)
    words = parser.parse_args()
    found = outcomes(words.map, words.geocoder or str(words.map), words.repeats)
    for name, own in found.items():
        print(f"{name}: {own['near'] / own.total():.1%} near of {own.total()}; {dict(own)}")
    sys.exit(0 if is_met(found["in all"]) else "Missed")
