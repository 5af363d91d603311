"""Plans as CVRPLIB writes them (`Route #1: 5 3 7`) and as SINTEF does (`Route 1 : 5 3 7`)."""

import re
from pathlib import Path

from phga_ray.errors import InputError
from phga_ray.formats.text import Line, read_text
from phga_ray.model.solution import Routes

ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)
BROKEN_ROUTE = re.compile(r"route\b|[\d\s]+$", re.IGNORECASE)
COST = re.compile(r"cost\b", re.IGNORECASE)


def read_plan(path: Path) -> Routes:
    """Titles and the stated cost are passed over: the checker works out its own."""
    lines = list(read_text(path).lines())
    routes: Routes = []
    for line in lines:
        if match := ROUTE.match(line.text):
            routes.append(_customers(line, match[1].split()))
        elif routes and BROKEN_ROUTE.match(line.text):
            raise line.error("a route must be one line of the form `Route #1: 5 3 7`")
    if not routes and not any(COST.match(line.text) for line in lines):
        raise lines[-1].error("the file ends without a line of the form `Route #1: 5 3 7`")
    return routes


def is_plan(path: Path) -> bool:
    """Published plans often have their instance's file name."""
    try:
        return any(ROUTE.match(line.text) for line in read_text(path).lines())
    except InputError:
        return False


def _customers(line: Line, words: list[str]) -> list[int]:
    for word in words:
        if not re.fullmatch(r"[0-9]{1,9}", word):
            raise line.error(f"{word[:40]!r} is not a customer's number")
    nodes = [int(word) for word in words]
    is_framed_by_depot = len(nodes) > 1 and nodes[0] == nodes[-1] == 0
    return nodes[1:-1] if is_framed_by_depot else nodes
