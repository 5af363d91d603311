"""Where a request's vehicles and tasks are, and the ways between them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from phga_ray.formats.matrices import from_lists
from phga_ray.formats.vroom.values import Object, is_on_the_globe
from phga_ray.model.fleet import LARGEST_VALUE
from phga_ray.model.profiles import MATRICES, Profile
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import ON_THE_GLOBE, Floats
from phga_ray.roads.modes import mode_of

# An instance has kilometres and minutes.
METRES, SECONDS = 1000, 60
SCALES = {"distances": METRES, "durations": SECONDS, "costs": 1}
DEFAULT_PROFILE = "car"


class Place(NamedTuple):
    """Neither is given for the start of a vehicle that begins at its first task."""

    row: int | None = None
    position: tuple[float, float] | None = None

    def echo(self) -> dict[str, Any]:
        stated = {"location": self.position and list(self.position), "location_index": self.row}
        return {key: value for key, value in stated.items() if value is not None}


ANYWHERE = Place()


class Roads:
    def __init__(self, request: Object, profiles: Sequence[str]) -> None:
        """`profiles` has each vehicle's."""
        self._request, self._matrices = request, dict[str, dict[str, Floats]]()
        given = request.child("matrices", None)
        if "matrix" in request and given.content:
            raise request.place.error("there are both matrix and matrices; keep matrices")
        if "matrix" in request:
            content = {DEFAULT_PROFILE: {"durations": request.content["matrix"]}}
            given = Object(content, request.place, None, request.own_keys)
        for name in given.content:
            own = given.child(name, MATRICES)
            if "distances" in own and "durations" not in own:
                raise own.place.error("distances need durations too")
            self._matrices[name] = {key: _matrix(own, key) for key in own.content}
        self.profiles = list(dict.fromkeys(profiles))
        self.unused = [name for name in self._matrices if name not in self.profiles]
        self._used = {name: self._matrices.get(name, {}) for name in self.profiles}
        self._size = min((len(m) for own in self._used.values() for m in own.values()), default=0)
        self.estimated = [name for name in self.profiles if not self.has(name, "durations")]

    def has(self, profile: str, kind: str) -> bool:
        return kind in self._used[profile]

    def lacking(self, profile: str) -> tuple[str, ...]:
        """The matrices that a router is to supply."""
        return tuple(kind for kind in ("distances", "durations") if not self.has(profile, kind))

    def place(self, owner: Object, key: str) -> Place:
        """Under `key` and `key_index`. A task must have one."""
        index = f"{key}_index"
        if key != "location" and key not in owner and index not in owner:
            return ANYWHERE
        if self.estimated and key not in owner:
            cause = f"since the profile {self.estimated[0]!r} has no matrix of durations"
            raise owner.error(key, f"[longitude, latitude], {cause}")
        row = owner.whole(index) if self._size or index in owner else None
        if self._size and row is not None and row >= self._size:
            raise owner.error(index, f"below the size of the matrices, {self._size}")
        return Place(row, owner.position(key, not self.estimated) if key in owner else None)

    def address(self, place: Place) -> str:
        return str(place.row if self._size else place.position)

    def travel(self, places: Sequence[Place]) -> tuple[dict[str, Any], dict[str, Profile]]:
        """The arguments of `Instance`, which are the first profile's, and what differs for each."""
        known = [place.position for place in places if place != ANYWHERE]
        arguments: dict[str, Any] = {}
        first, *others = self.profiles
        if all(known):
            arguments["coordinates"] = np.array([each.position or known[-1] for each in places])
            if all(is_on_the_globe(each) for each in known if each):
                arguments["travel"] = ON_THE_GLOBE._replace(speed=mode_of(first).speed)
        unlike = [name for name in others if mode_of(name) != mode_of(first)]
        if not self._size and ANYWHERE not in places and not unlike:
            return arguments, dict.fromkeys(self.profiles, Profile())
        require_size(len(places) - 1, True, self._request.place.error)
        degrees = arguments["coordinates"] if "travel" in arguments else None
        own = {name: self._profile(name, places, degrees) for name in self._used}
        arguments |= {"distances": own[first].distances, "durations": own[first].durations}
        if not self._size:  # So that speed= applies.
            profiles = {name: own[name] if name in unlike else Profile() for name in own}
            return arguments | {"durations": None}, profiles
        return arguments, {name: own[name] for name in others} | {
            first: Profile(costs=own[first].costs)
        }

    def _profile(self, name: str, places: Sequence[Place], positions: Floats | None) -> Profile:
        rows = [place.row or 0 for place in places]
        own = {
            key: each[np.ix_(rows, rows)] / SCALES[key] for key, each in self._used[name].items()
        }
        if "distances" not in own and positions is not None:
            own["distances"] = ON_THE_GLOBE.length(positions[:, None], positions)
            own.setdefault("durations", own["distances"] / mode_of(name).speed)
        own.setdefault("distances", own["durations"])
        nowhere = [node for node, place in enumerate(places) if place == ANYWHERE]
        for matrix in own.values():
            matrix[nowhere] = matrix[:, nowhere] = 0
            np.fill_diagonal(matrix, 0)
        return Profile(**own)


def _matrix(owner: Object, key: str) -> Floats:
    matrix = from_lists(owner.content[key], owner.place)
    is_square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0
    if not (is_square and matrix.min() >= 0 and matrix.max() <= LARGEST_VALUE):
        raise owner.place.error(f"{key} must be a square matrix of numbers, 0 or more")
    return matrix
