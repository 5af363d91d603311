"""The scripts and styles that the report and the planner's page share, with the map library."""

import re
from functools import cache
from pathlib import Path

SHARED = Path(__file__).with_name("shared")
SCRIPTS = ("dom", "selection", "map", "timelines", "stops")


@cache
def script() -> str:
    library = re.sub(r"//# sourceMappingURL=.*", "", _of_leaflet("leaflet.js"))
    return "\n".join([library, *((SHARED / f"{name}.js").read_text("utf-8") for name in SCRIPTS)])


@cache
def style() -> str:
    return _of_leaflet("leaflet.css") + (SHARED / "shared.css").read_text("utf-8")


def _of_leaflet(name: str) -> str:
    from xstatic.pkg import leaflet

    return Path(leaflet.BASE_DIR, name).read_text("utf-8")
