"""How a VROOM request's profile travels, as far as its name tells."""

import re
from typing import NamedTuple

from phga_ray.model.travel import MINUTES_PER_HOUR, ON_THE_GLOBE


class Mode(NamedTuple):
    name: str  # Of OSRM's profile.
    speed: float  # Of an estimate, in kilometres a minute.


DRIVING = Mode("car", ON_THE_GLOBE.speed)
# OSRM, Valhalla and Openrouteservice each have names of their own.
OTHERS = {
    re.compile("foot|walk|pedestrian|hik|wheelchair"): Mode("foot", 5 / MINUTES_PER_HOUR),
    re.compile("(?<!motor)(?<!motor[ _-])(bike|cycl)"): Mode("bicycle", 15 / MINUTES_PER_HOUR),
}


def mode_of(profile: str) -> Mode:
    return next((mode for name, mode in OTHERS.items() if name.search(profile.lower())), DRIVING)
