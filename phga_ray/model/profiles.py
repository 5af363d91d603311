"""What differs for some vehicles: their ways, and their times at the stops."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from phga_ray.errors import InputError
from phga_ray.model.arrays import as_column, as_matrix
from phga_ray.model.fleet import LARGEST_VALUE

MATRICES = ("distances", "durations", "costs")


class Profile(NamedTuple):
    """What is None is the instance's. `costs` prices each way, beside the vehicle's own costs."""

    distances: Any = None
    durations: Any = None
    costs: Any = None
    service: Any = None
    setup: Any = None

    @property
    def has_matrix(self) -> bool:
        return any(getattr(self, key) is not None for key in MATRICES)

    def subset(self, nodes: Sequence[int]) -> "Profile":
        return Profile(
            *(None if each is None else each[np.ix_(*[nodes] * each.ndim)] for each in self)
        )


def checked_profiles(profiles: Any, size: int, depots: int) -> dict[str, Profile]:
    if not isinstance(profiles, Mapping) or not all(
        isinstance(each, Profile) for each in profiles.values()
    ):
        raise InputError('profiles must be such as {"bike": Profile(durations=…)}')
    return {name: _checked(name, profile, size, depots) for name, profile in profiles.items()}


def _checked(name: str, profile: Profile, size: int, depots: int) -> Profile:
    if profile.distances is not None and profile.durations is None:
        raise InputError(f"the profile {name!r} has distances, so it needs durations too")
    arrays = {}
    for key, values in profile._asdict().items():
        if values is not None:
            label = f"the {key} of the profile {name!r}"
            if key in MATRICES:
                arrays[key] = as_matrix(label, values, size)
            else:
                arrays[key] = as_column(label, values, size, depots)
            if not 0 <= arrays[key].min() <= arrays[key].max() <= LARGEST_VALUE:
                raise InputError(f"{label} must be between 0 and {LARGEST_VALUE:g}")
    return Profile(**arrays)
