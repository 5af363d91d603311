"""Known addresses, and which of them a typed one means.

A match is sure if the street differs by one slip at most and no other is as close, the house number
is there, all further words fit that house, and all that fit are in one place.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from phga_ray.addresses.spelling import (
    house_number,
    house_numbers,
    known_forms,
    numerals,
    typed_forms,
    words_in,
)
from phga_ray.model.matches import MOST_CANDIDATES, Candidate, Match
from phga_ray.model.travel import great_circle

# In kilometres.
SAME_PLACE, DISTRICT = 0.05, 2.0

SHORTEST_WITH_A_SLIP, LEAST_LIKENESS = 6, 60
MOST_WORDS, LONGEST_NUMBER = 24, 4
FILLERS = ("cedex",)


class House(NamedTuple):
    """Without a number, it is a point on its street."""

    street: str
    number: str
    lon: float
    lat: float
    postcode: str = ""
    town: str = ""
    names: Sequence[str] = ()  # Its own, and those of the areas that it is in.

    @property
    def as_candidate(self) -> Candidate:
        parts = f"{self.number} {self.street}", f"{self.postcode} {self.town}"
        label = ", ".join(filter(None, map(str.strip, parts)))
        return Candidate(label + " (the street)" * (not self.number), self.lon, self.lat)


class Area(NamedTuple):
    name: str
    kind: str  # A town, a district, or a region, which may hold any house.
    lon: float = 0.0
    lat: float = 0.0


class Reading(NamedTuple):
    """One way to take an address apart."""

    slips: int
    streets: list[str]  # That are as close.
    number: str | None
    rest: list[str]


class Gazetteer:
    def __init__(self, houses: Iterable[House], areas: Sequence[Area] = ()) -> None:
        self._houses, self._areas = defaultdict[str, list[House]](list), areas
        self._streets = defaultdict[str, set[str]](set)
        for house in houses:
            self._houses[" ".join(words_in(house.street))].append(house)
        for street, own in self._houses.items():
            for form in known_forms(own[0].street):
                self._streets[form].add(street)
        self._forms = list(self._streets)
        postcodes = {house.postcode for own in self._houses.values() for house in own}
        self._postcodes = {word for each in postcodes for word in words_in(each)}
        self._centres = np.reshape([area[2:] for area in areas], (-1, 2))

    def match(self, address: str) -> Match:
        words = words_in(address)[:MOST_WORDS]
        readings = sorted(self._readings(words), key=lambda each: (len(each.rest), each.slips))
        numbered = [(each, house) for each in readings for house in self._numbered(each)]
        fitting = [(each, house) for each, house in numbered if self._fits(house, each.rest)]
        if fitting:
            slips = min(each.slips for each, _ in fitting)
            houses = [house for each, house in fitting if each.slips == slips]
            if slips and any(each.streets[1:] for each, _ in fitting):
                return _doubt(address, "several streets have nearly that name", houses)
            places = np.array([house[2:4] for house in houses])
            reaches = great_circle(places[:, None], places).max(axis=1)
            if reaches.min() > SAME_PLACE:
                return _doubt(address, "it is in several places", houses)
            return Match(address, houses[reaches.argmin()][2:4])
        if numbered:
            cause = f"{' '.join(numbered[0][0].rest)!r} does not fit what is known of that house"
            return _doubt(address, cause, (house for _, house in numbered))
        for reading in readings[:1]:
            cause = "its street has no such number" if reading.number else "it has no house number"
            return _doubt(address, cause, self._nearest(reading))
        return _doubt(address, "no street has that name", self._likely(words))

    def _readings(self, words: list[str]) -> Iterator[Reading]:
        for begin, end in product(range(len(words)), range(len(words), 0, -1)):
            numbers = [*_numbers_beside(words[:begin], words[end:])] if begin < end else []
            if (numbers or not begin) and (found := self._closest(words[begin:end])):
                yield from (Reading(*found, number, rest) for number, rest in numbers)
                if not numbers:
                    yield Reading(*found, None, words[end:])

    def _closest(self, words: list[str]) -> tuple[int, list[str]] | None:
        forms = typed_forms(words)
        if streets := {street for form in forms for street in self._streets.get(form, ())}:
            return 0, sorted(streets)
        for form in (each for each in forms if len(each) >= SHORTEST_WITH_A_SLIP):
            close = process.extract(
                form, self._forms, scorer=OSA.distance, score_cutoff=1, limit=None
            )
            streets.update(*(self._streets[each[0]] for each in close))
        alike = sorted(each for each in streets if numerals(each.split()) == numerals(words))
        return (1, alike) if alike else None

    def _numbered(self, reading: Reading) -> Iterator[House]:
        houses = (house for street in reading.streets for house in self._houses[street])
        return (house for house in houses if reading.number in house_numbers(house.number))

    def _fits(self, house: House, words: list[str]) -> bool:
        """Whether these are its postcode, its town and the like."""
        postcodes = set(words_in(house.postcode)) or self._postcodes
        words = [word for word in words if word not in postcodes and word not in FILLERS]
        if not postcodes:
            words = [word for word in words if len(word) < LONGEST_NUMBER or word.isalpha()]
        names = {"".join(words_in(name)) for name in self._surroundings(house)} if words else ()
        ends = {0}  # Of the stretches that are such names.
        for begin, end in product(range(len(words)), range(1, len(words) + 1)):
            typed = "".join(words[begin:end])
            slips = int(len(typed) >= SHORTEST_WITH_A_SLIP and typed.isalpha())
            if begin in ends and typed and any(OSA.distance(typed, n) <= slips for n in names):
                ends.add(end)
        return len(words) in ends

    def _surroundings(self, house: House) -> Iterator[str]:
        """One that names no town is in the nearest."""
        yield from (house.town, *house.names)
        gaps = great_circle(np.array(house[2:4]), self._centres).tolist()
        areas = list(zip(gaps, self._areas, strict=True))
        nearest = min((gap for gap, area in areas if area.kind == "town"), default=0)
        reach = {"region": np.inf, "district": DISTRICT, "town": -1 if house.town else nearest}
        yield from (area.name for gap, area in areas if gap <= reach[area.kind])

    def _nearest(self, reading: Reading) -> list[House]:
        """By their numbers. The street itself follows the two nearest."""

        def value(number: str | None) -> int:
            return int("".join(filter(str.isdecimal, (number or "").partition("-")[0])) or 0)

        houses = [house for street in reading.streets for house in self._houses[street]]
        houses = [house for house in houses if self._fits(house, reading.rest)] or houses
        points = [house for house in houses if not house.number]
        numbered = {house.number: house for house in houses if house.number}
        gaps = {number: abs(value(number) - value(reading.number)) for number in numbered}
        near = [numbered[number] for number in sorted(gaps, key=gaps.__getitem__)]
        return near[: 2 if points else None] + points[len(points) // 2 :][:1]

    def _likely(self, words: list[str]) -> Iterator[House]:
        number = next(filter(None, (house_number([word]) for word in words)), None)
        name = " ".join(word for word in words if not word.isdecimal())
        alike = process.extract(
            name, list(self._houses), scorer=fuzz.token_set_ratio, score_cutoff=LEAST_LIKENESS
        )
        for street, *_ in alike[:MOST_CANDIDATES]:
            yield from self._nearest(Reading(0, [street], number, []))[:1]


def _numbers_beside(before: list[str], after: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each with the words that remain."""
    for length in range(1, LONGEST_NUMBER):
        if length <= len(before) and (number := house_number(before[-length:])):
            yield number, before[:-length] + after
        if length <= len(after) and (number := house_number(after[:length])):
            yield number, before + after[length:]


def _doubt(address: str, cause: str, houses: Iterable[House]) -> Match:
    candidates = list[Candidate]()
    for each in (house.as_candidate for house in houses):
        twins = (np.array(other[1:]) for other in candidates if other.label == each.label)
        if all(great_circle(np.array(each[1:]), twin) > SAME_PLACE for twin in twins):
            candidates.append(each)
    return Match(address, None, cause, candidates[:MOST_CANDIDATES])
