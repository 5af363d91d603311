"""The objects of a request. A key is VROOM's, the user's own, or a slip that is refused."""

import json
import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, TypeGuard

from phga_ray.errors import InputError, suggestion
from phga_ray.formats.grid import Row
from phga_ray.formats.table.headings import key_of, words_of
from phga_ray.model.fleet import LARGEST_VALUE
from phga_ray.model.windows import as_windows

OWN = "phga"  # The key of the rules that VROOM lacks.


class Object:
    def __init__(
        self,
        content: Any,
        place: Row,
        keys: Collection[str] | None,
        own_keys: set[str],
        is_closed: bool = False,
    ) -> None:
        """Any key will do if `keys` is None, and none of the user's own if it `is_closed`.

        A null is as if its key were not there.
        """
        self.place, self.own_keys, self._is_closed = place, own_keys, is_closed
        if not isinstance(content, dict):
            raise place.error(f"this must be an object, not {_shown(content)}")
        for key in (key for key in content if keys is not None and key not in keys):
            if (hint := _near_miss(key[:100], tuple(keys or ()))) or is_closed:
                raise place.error(
                    f"the key {key[:40]!r} is not understood; correct it, or remove it to plan "
                    f"without it.{hint}"
                )
            own_keys.add(key)
        known = (pair for pair in content.items() if keys is None or pair[0] in keys)
        self.content = {key: value for key, value in known if value is not None}

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def error(self, key: str, wanted: str) -> InputError:
        found = f"not {_shown(self.content[key])}" if key in self else "but is missing"
        return self.place.error(f"{key} must be {wanted}, {found}")

    def child(self, key: str, keys: Collection[str] | None, is_closed: bool = False) -> "Object":
        place = self.place._replace(where=f"{self.place.where}, {key[:40]}")
        return Object(self.content.get(key, {}), place, keys, self.own_keys, is_closed)

    def children(self, key: str, keys: Collection[str]) -> list["Object"]:
        """Messages name each by its id, or else by its place in the list."""
        if not isinstance(items := self.content.get(key, []), list):
            raise self.error(key, "a list")
        objects = []
        for index, item in enumerate(items):
            has_id = isinstance(item, dict) and "id" in item and key != "steps"
            name = f"{key.removesuffix('s')} {_shown(item['id'])}" if has_id else f"{key}[{index}]"
            place = Row(f"{self.place.where}, {name}", ())
            objects.append(Object(item, place, keys, self.own_keys, self._is_closed))
        return objects

    def number(self, key: str, default: float, most: float = LARGEST_VALUE) -> float:
        if key in self and not _is_amount(self.content[key], most):
            raise self.error(
                key, "a number, 0 or more" if most == LARGEST_VALUE else f"from 0 to {most:g}"
            )
        return float(self.content.get(key, default))

    def whole(self, key: str) -> int:
        value = self.content.get(key)
        if (
            isinstance(value, str)
            and value.isascii()
            and value.isdecimal()
            and 18 < len(value) < 21
        ):
            return int(value)  # JSON's longest integers are read as text.
        if not _is_amount(value, 2.0**64) or value != int(value):
            raise self.error(key, "a whole number, 0 or more")
        return int(value)

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self.content.get(key, default), str):
            raise self.error(key, "a string")
        return value

    def flag(self, key: str) -> bool:
        if not isinstance(value := self.content.get(key, False), bool):
            raise self.error(key, "true or false")
        return value

    def choice(self, key: str, choices: Sequence[str]) -> str:
        if key in self and self.text(key) not in choices:
            raise self.error(key, " or ".join(choices))
        return self.text(key)

    def amounts(self, key: str, count: int | None = None) -> list[float]:
        values = self.content.get(key, [0] * (count or 0))
        if not isinstance(values, list) or not all(map(_is_amount, values)):
            raise self.error(key, "a list of numbers, 0 or more")
        if count is not None and len(values) != count:
            raise self.error(key, f"a list of {count}, as the first vehicle's capacity is")
        return values

    def position(self, key: str, may_be_planar: bool) -> tuple[float, float]:
        """An altitude may follow."""
        pair = self.content[key][:2] if isinstance(self.content[key], list) else []
        is_pair = len(pair) == 2 and all(
            type(v) in (int, float) and _is_amount(abs(v)) for v in pair
        )
        if not is_pair or not (may_be_planar or is_on_the_globe(pair)):
            raise self.error(key, "[longitude, latitude]")
        return pair[0], pair[1]

    def windows(self, key: str) -> list[tuple[float, float]]:
        """In seconds. Only a vehicle's `time_window` is a single pair."""
        if key not in self:
            return []
        is_single = key == "time_window"
        pairs = [self.content[key]] if is_single else self.content[key]
        if not (isinstance(pairs, list) and pairs and all(map(_is_window, pairs))):
            raise self.error(key, "[start, end]" if is_single else "a list of [start, end]")
        try:
            return list(as_windows(pairs))
        except InputError as error:
            raise self.place.error(f"it {error}") from None


@lru_cache(1024)
def _near_miss(key: str, keys: tuple[str, ...]) -> str:
    """Such as time_window, Skills or service_time. A location_id or a pickup_name is none."""
    bare = re.sub(r"(?<!travel)_(times?|duration|seconds|s)$", "", "_".join(words_of(key)))
    is_label = bare.endswith(("_id", "_name", "_ref")) and key_of(bare) not in map(key_of, keys)
    bare = next((each for each in keys if sorted(each) == sorted(bare)), bare)
    keys = tuple(each for each in keys if each != OWN)
    return "" if is_label else suggestion(bare, keys, 0.5 if bare.startswith("per_") else 0.8)


def is_on_the_globe(position: Sequence[float]) -> bool:
    return abs(position[0]) <= 180 and abs(position[1]) <= 90


def _is_amount(value: Any, most: float = LARGEST_VALUE) -> TypeGuard[float]:
    return type(value) in (int, float) and 0 <= value <= most


def _is_window(pair: Any) -> bool:
    return isinstance(pair, list) and len(pair) == 2 and all(map(_is_amount, pair))


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 40 else f"{text[:40]}…"
