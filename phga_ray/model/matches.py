"""Where an address is, or why that is in doubt."""

from collections.abc import Sequence
from typing import NamedTuple

from phga_ray.errors import QuestionsError

MOST_CANDIDATES = 3


class Candidate(NamedTuple):
    label: str
    lon: float
    lat: float


class Match(NamedTuple):
    address: str
    position: tuple[float, float] | None  # Its longitude and latitude, if they are sure.
    doubt: str = ""
    candidates: Sequence[Candidate] = ()
    is_given: bool = False  # By the user, rather than by a geocoder.


class AddressError(QuestionsError):
    """Some are in doubt. `matches` has all of the input that is called `name`."""

    matches: Sequence[Match] = ()
    name = "stops"
