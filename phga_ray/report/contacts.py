"""Who is at a stop, from the columns that planning does not use."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote

from phga_ray.formats.table.headings import words_of
from phga_ray.model.instance import Instance

_WHO = "(customer|client|company|recipient|consignee|store|shop|stop|kunden?|firma|empfanger)"

# Against a heading in lower case, without its accents, spaces and signs.
ROLES = {
    "name": f"{_WHO}(name)?|(full|business)?name|nom|nombre|naam",
    "address": f"({_WHO}|delivery|street|full|liefer)?(add?ress?e?|adres|anschrift)(line)?\\d?"
    "|street(name)?|strasse|straat|rue|(house|haus)(no|nr|number|nummer)|direccion"
    "|city|town|ort|stadt|ville|zip(code)?|post(al)?code|plz",
    "phone": f"({_WHO}|contact)?((tele|cell|mobile)?phone|tel|telefono?|mobile?|cell|handy)"
    "(no|nr|number|nummer)?\\d?",
}
DIALLED = re.compile(r"\+?\(?\d[\d ().\-/]{3,40}\d", re.ASCII)


class Contact(NamedTuple):
    name: str  # Its id, if the input has none.
    address: str
    phones: list[str]
    notes: list[tuple[str, str]]  # The other cells, under their headings.


@lru_cache(256)
def role_of(heading: str) -> str:
    """Empty for a note."""
    key = "".join(words_of(heading))
    return next((role for role, alias in ROLES.items() if re.fullmatch(alias, key)), "")


def name_column(instance: Instance) -> int | None:
    """Among the unused ones."""
    headings = enumerate(instance.metadata.extra_headings)
    return next((column for column, heading in headings if role_of(heading) == "name"), None)


def contact_of(instance: Instance, node: int) -> Contact:
    metadata, named = instance.metadata, name_column(instance)
    cells = metadata.extra_cells.get(instance.ids[node], ())
    name = cells[named] if cells and named is not None else ""
    pairs = enumerate(zip(metadata.extra_headings, cells, strict=False))
    filled = [(heading, cell) for column, (heading, cell) in pairs if cell and column != named]
    return Contact(
        name or instance.ids[node],
        ", ".join(cell for heading, cell in filled if role_of(heading) == "address"),
        [cell for heading, cell in filled if role_of(heading) == "phone"],
        [pair for pair in filled if role_of(pair[0]) not in ("address", "phone")],
    )


def call_links(text: str) -> Iterator[str]:
    """Only digits reach a link, since a phone obeys signs such as * and #."""
    for part in re.split(r" / |(?<=\d{7})/", text):
        for number in DIALLED.findall(part):
            bare = number.replace("(0)", "") if number.startswith("+") else number
            if 5 <= len(digits := re.sub(r"\D", "", bare)) <= 15:
                yield f"tel:{'+' * number.startswith('+')}{digits}"


def navigation_link(instance: Instance, node: int) -> str:
    """Phones of both kinds open it in their map. Empty if the place is not known."""
    if node in instance.metadata.routing.nowhere:
        return ""
    place = contact_of(instance, node).address
    if instance.travel.is_geographic and instance.coordinates is not None:
        place = "{1:.6f},{0:.6f}".format(*instance.coordinates[node])
    destination = quote(place, safe=",", errors="replace")
    return place and f"https://www.google.com/maps/dir/?api=1&destination={destination}"
