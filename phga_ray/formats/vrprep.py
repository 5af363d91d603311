"""VRP-REP's XML: a network of nodes, vehicle profiles, and a request for each customer."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from phga_ray.formats.grid import Cell, Entry, Grid, Row
from phga_ray.formats.matrices import with_matrices
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.sizes import DEEPEST_NESTING
from phga_ray.formats.table import parse_table
from phga_ray.formats.text import Line, TextFile
from phga_ray.formats.vrplib_fleet import as_skills
from phga_ray.model.fleet import LIMITS
from phga_ray.model.instance import Instance
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import MINUTES_PER_HOUR, Floats, Rounding
from phga_ray.settings.inputs import ReadingSettings, RuleSettings

PLAIN_PROFILE = ("departure_node", "arrival_node", "capacity", "max_travel_time")
COSTS = ("fix_cost", "cost_x_distance", "cost_x_time")
LIMIT_TAGS = tuple(f"max_travel_{limit.measure}" for limit in LIMITS)
REPEATED = ("vehicle_profile", "compatible_vehicle")

# What each element may hold. Anything else may be a rule that the plan would break.
CHILDREN = {
    "instance": ("info", "network", "fleet", "requests"),
    "network": ("nodes", "links", "euclidean", "decimals", "ceil", "floor", "distance_calculator"),
    "node": ("cx", "cy", "latitude", "longitude", "compatible_vehicle"),
    "link": ("length", "travel_time"),
    "fleet": ("vehicle_profile",),
    "vehicle_profile": (*PLAIN_PROFILE, *COSTS, "speed_factor", *LIMIT_TAGS),
    "request": ("tw", "quantity", "service_time", "priority", "prize"),
    "tw": ("start", "end"),
}
REQUEST = {"demand": "quantity", "ready": "tw/start", "due": "tw/end", "service": "service_time"}
LINK = {"distances": "length", "durations": "travel_time"}
NUMBERS = Numbers((), "", "point")
TRUE = ("true", "1")
STRAIGHT = re.compile("|eucli.*|.*(great.?circle|haversine|spheric|geodesic).*", re.IGNORECASE)
MOST_DECIMALS = 9  # More are as good as exact.


def is_xml(file: TextFile) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|instance\b)", file.text))


def parse_vrprep(file: TextFile, rules: RuleSettings) -> Instance:
    root, whole = _parse(file), Row(str(file.path), ())
    if (profile := root.find("fleet/vehicle_profile")) is None or root.find("*/nodes/node") is None:
        raise whole.error("this XML is not a VRP-REP instance, with nodes and a vehicle_profile")
    _refuse_unknown(root, whole)
    needs, held = _skills(root)
    fleet = Grid(list(_profiles(root, held, whole)), "its profiles") if _has_fleet(root) else None
    grid = Grid(list(_rows(root, None if fleet else profile, needs, whole)), "VRP-REP XML")
    has_links = root.find("network/links/link") is not None
    instance = parse_table(grid, ReadingSettings(decimal="point"), rules, has_links, fleet)
    if not fleet and (text := _text(profile, "max_travel_time")):
        entry = Entry(whole, "max_travel_time", text)
        if (longest := NUMBERS.value(entry)) <= 0:
            raise entry.error("which is not above 0")
        if longest < instance.due[0] - instance.ready[0]:
            instance = instance.replace(max_shift=longest)
    if has_links:
        return with_matrices(instance, _links(root, instance.metadata.file_order, whole), whole)
    if not STRAIGHT.fullmatch(kind := _text(root, "network/distance_calculator")):
        raise whole.error(
            f"<distance_calculator> is {kind[:40]!r}, but only straight lines are worked out; "
            "remove it, and give those ways as <links> or with distances="
        )
    return instance.replace(travel=instance.travel._replace(rounding=_rounding(root, whole)))


class LimitedBuilder(TreeBuilder):
    """Drops namespaces, and stops at a limit before the rest is built."""

    def __init__(self, whole: Row) -> None:
        super().__init__()
        self._whole, self._depth, self._nodes = whole, 0, 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        tag = tag.rpartition("}")[2]
        self._depth, self._nodes = self._depth + 1, self._nodes + (tag == "node")
        require_size(self._nodes - 1, tag == "link", self._whole.error)
        if self._depth > DEEPEST_NESTING:
            raise self._whole.error(f"it is nested too deeply: the limit is {DEEPEST_NESTING}")
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag.rpartition("}")[2])


def _parse(file: TextFile) -> Element:
    parser = ElementTree.XMLParser(target=LimitedBuilder(Row(str(file.path), ())))
    try:
        # The text is decoded already, whatever its declaration says.
        parser.feed(re.sub(r"\A\s*<\?xml[^>]*>", "", file.text))
        root: Element = parser.close()
    except ParseError as error:
        cause = str(error).partition(":")[0]
        raise Line(file.path, error.position[0], "").error(f"this is not XML: {cause}") from None
    except DefusedXmlException:
        raise Line(file.path, 1, "").error("XML that defines entities is not read") from None
    return root


def _refuse_unknown(root: Element, whole: Row) -> None:
    for parent in (element for element in root.iter() if element.tag in CHILDREN):
        tags = [child.tag for child in parent]
        for tag in tags:
            if tag not in CHILDREN[parent.tag]:
                raise whole.error(f"<{tag}> is not supported; remove it to plan without it")
            if tags.count(tag) > 1 and tag not in REPEATED:
                raise whole.error(f"a <{parent.tag}> has several <{tag}>; only one is supported")


def _text(element: Element | None, path: str) -> str:
    return "" if element is None else element.findtext(path, "").strip()


def _has_fleet(root: Element) -> bool:
    """Whether the vehicles are more than a capacity and a number at one depot."""
    first, *others = root.findall("fleet/vehicle_profile")
    is_round_trip = _text(first, "arrival_node") in ("", _depots(root)[0])
    is_plain = is_round_trip and all(child.tag in PLAIN_PROFILE for child in first)
    return bool(others) or not is_plain or root.find("*/nodes/node/compatible_vehicle") is not None


def _depots(root: Element) -> list[str]:
    """The first is where a vehicle starts that does not say."""
    profiles = root.findall("fleet/vehicle_profile")
    starts, ends = ([_text(each, tag) for each in profiles] for tag in PLAIN_PROFILE[:2])
    typed = [node.get("id", "") for node in root.iterfind("*/nodes/node[@type='0']")]
    return list(dict.fromkeys(filter(None, [*starts, *typed, *ends]))) or [""]


def _skills(root: Element) -> tuple[list[list[str]], list[list[str]]]:
    """For each node and each profile. A node that lists no compatible vehicle allows all."""
    listed = [
        {(each.text or "").strip() for each in node.iterfind("compatible_vehicle")}
        for node in root.iterfind("*/nodes/node")
    ]
    allowed = {
        str(number): {n for n, types in enumerate(listed) if not types or each.get("type") in types}
        for number, each in enumerate(root.iterfind("fleet/vehicle_profile"))
    }
    return as_skills(allowed, len(listed), 0)


def _profiles(root: Element, skills: list[list[str]], whole: Row) -> Iterator[Row]:
    profiles = root.findall("fleet/vehicle_profile")
    tags = list(dict.fromkeys(child.tag for profile in profiles for child in profile))
    headings = [
        {"cost_x_time": "hour_cost", "max_travel_time": "max_shift"}.get(t, t) for t in tags
    ]
    yield whole._replace(cells=["id", "count", "skills", *headings])
    for number, (profile, held) in enumerate(zip(profiles, skills, strict=True)):
        name = profile.get("type", str(number))
        row, cells = Row(f"{whole.where}, vehicle_profile {name}", ()), list[Cell]()
        for tag in tags:
            entry = Entry(row, tag, _text(profile, tag))
            is_hourly = tag == "cost_x_time" and entry.text
            cells.append(NUMBERS.value(entry) * MINUTES_PER_HOUR if is_hourly else entry.cell)
        count = profile.get("number", "unlimited")
        yield row._replace(cells=[f"type {name}", count, ", ".join(held), *cells])


def _rows(
    root: Element, profile: Element | None, needs: list[list[str]], whole: Row
) -> Iterator[Row]:
    """`profile` is the only one, if it says no more than these rows can."""
    nodes, depots = root.findall("*/nodes/node"), _depots(root)[: None if profile is None else 1]
    requests: dict[str, Element] = {}
    for request in root.iterfind("requests/request"):
        if requests.setdefault(node_id := request.get("node", ""), request) is not request:
            raise whole.error(f"node {node_id} has several requests; only one is supported")
    for node_id in requests.keys() - {node.get("id") for node in nodes}:
        raise whole.error(f"a request is for node {node_id!r}, which is not in the network")

    axes = [tag for tag in CHILDREN["node"][:4] if nodes[0].find(tag) is not None][:2]
    stakes = [tag for tag in ("priority", "prize") if root.find(f"requests/*/{tag}") is not None]
    paths = REQUEST | dict(zip(stakes, stakes, strict=True))
    others = ["skills"] if profile is None else ["capacity", "vehicles"]
    yield whole._replace(cells=["id", *axes, *paths, "depot", *others])
    for node, skills in zip(nodes, needs, strict=True):
        node_id, is_depot = node.get("id", ""), node.get("id") in depots
        row = Row(f"{whole.where}, node {node_id}", ())
        if node_id not in requests and not is_depot:
            raise row.error("it has no request, and is not the depot")
        wishes = {role: _text(requests.get(node_id), path) for role, path in paths.items()}
        rest = [", ".join(skills)] if profile is None else ["", ""]
        if is_depot and profile is not None:
            wishes["due"] = wishes["due"] or _text(profile, "max_travel_time")
            rest = [_text(profile, "capacity"), profile.get("number", "")]
        place = [_text(node, tag) for tag in axes]
        yield row._replace(cells=[node_id, *place, *wishes.values(), "yes" * is_depot, *rest])


def _rounding(root: Element, whole: Row) -> Rounding:
    for tag, direction in (("ceil", "up"), ("floor", "down")):
        if root.find(f"network/{tag}") is not None:
            return Rounding(direction)
    if not (text := _text(root, "network/decimals")):
        return Rounding()
    decimals = NUMBERS.value(Entry(whole, "<decimals>", text))
    return (
        Rounding("nearest", 10 ** round(decimals)) if 0 <= decimals <= MOST_DECIMALS else Rounding()
    )


def _links(root: Element, ids: tuple[str, ...], whole: Row) -> dict[str, Floats]:
    """Where there is no link, there is no road."""
    numbers, matrices = {each: number for number, each in enumerate(ids)}, dict[str, Floats]()
    is_symmetric = root.findall("network/links")[0].get("symmetric", "true").strip().lower() in TRUE
    for link in root.iterfind("network/links/link"):
        tail, head = link.get("tail", ""), link.get("head", "")
        row = Row(f"{whole.where}, link from {tail} to {head}", ())
        if tail not in numbers or head not in numbers or not len(link):
            raise row.error("it needs two nodes of the network, and a length or a travel_time")
        for kind, tag in LINK.items():
            if text := _text(link, tag):
                if kind not in matrices:
                    matrices[kind] = np.full((len(ids), len(ids)), np.inf)
                value = NUMBERS.value(Entry(row, tag, text))
                matrices[kind][numbers[tail], numbers[head]] = value
                if is_symmetric and link.get("directed", "").strip().lower() not in TRUE:
                    matrices[kind][numbers[head], numbers[tail]] = value
    return matrices
