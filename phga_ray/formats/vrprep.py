"""VRP-REP's XML: a network of nodes, one vehicle profile, and a request for each customer."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from phga_ray.formats.grid import Entry, Grid, Row
from phga_ray.formats.matrices import with_matrices
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.sizes import DEEPEST_NESTING
from phga_ray.formats.table import parse_table
from phga_ray.formats.text import Line, TextFile
from phga_ray.model.instance import Instance
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats, Rounding
from phga_ray.settings.inputs import ReadingSettings, RuleSettings

# What each element may hold. Anything else may be a rule that the plan would break.
CHILDREN = {
    "instance": ("info", "network", "fleet", "requests"),
    "network": ("nodes", "links", "euclidean", "decimals", "ceil", "floor", "distance_calculator"),
    "node": ("cx", "cy", "latitude", "longitude"),
    "link": ("length", "travel_time"),
    "fleet": ("vehicle_profile",),
    "vehicle_profile": ("departure_node", "arrival_node", "capacity", "max_travel_time"),
    "request": ("tw", "quantity", "service_time"),
    "tw": ("start", "end"),
}
REQUEST = {"demand": "quantity", "ready": "tw/start", "due": "tw/end", "service": "service_time"}
LINK = {"distances": "length", "durations": "travel_time"}
NUMBERS = Numbers((), "", "point")
MOST_DECIMALS = 9  # More are as good as exact.


def is_xml(file: TextFile) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|instance\b)", file.text))


def parse_vrprep(file: TextFile, rules: RuleSettings) -> Instance:
    root, whole = _parse(file), Row(str(file.path), ())
    if (profile := root.find("fleet/vehicle_profile")) is None or root.find("*/nodes/node") is None:
        raise whole.error("this XML is not a VRP-REP instance, with nodes and a vehicle_profile")
    _refuse_unknown(root, whole)
    grid = Grid(list(_rows(root, profile, whole)), "VRP-REP XML")
    has_links = root.find("network/links/link") is not None
    instance = parse_table(grid, ReadingSettings(decimal="point"), rules, has_links)
    if text := _text(profile, "max_travel_time"):
        entry = Entry(whole, "max_travel_time", text)
        if (longest := NUMBERS.value(entry)) <= 0:
            raise entry.error("which is not above 0")
        if longest < instance.due[0] - instance.ready[0]:
            instance = instance.replace(max_shift=longest)
    if has_links:
        return with_matrices(instance, _links(root, instance.metadata.file_order, whole), whole)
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
            if tags.count(tag) > 1:
                raise whole.error(f"a <{parent.tag}> has several <{tag}>; only one is supported")


def _text(element: Element | None, path: str) -> str:
    return "" if element is None else element.findtext(path, "").strip()


def _rows(root: Element, profile: Element, whole: Row) -> Iterator[Row]:
    nodes, depot = root.findall("*/nodes/node"), _text(profile, "departure_node")
    depot = depot or next((node.get("id", "") for node in nodes if node.get("type") == "0"), "")
    if _text(profile, "arrival_node") not in ("", depot):
        raise whole.error("vehicles must arrive at the node that they depart from")
    requests: dict[str, Element] = {}
    for request in root.iterfind("requests/request"):
        if requests.setdefault(node_id := request.get("node", ""), request) is not request:
            raise whole.error(f"node {node_id} has several requests; only one is supported")
    for node_id in requests.keys() - {node.get("id") for node in nodes}:
        raise whole.error(f"a request is for node {node_id!r}, which is not in the network")

    axes = [tag for tag in CHILDREN["node"] if nodes[0].find(tag) is not None][:2]
    yield whole._replace(cells=["id", *axes, *REQUEST, "depot", "capacity", "vehicles"])
    for node in nodes:
        node_id, is_depot = node.get("id", ""), node.get("id") == depot
        row = Row(f"{whole.where}, node {node_id}", ())
        if node_id not in requests and not is_depot:
            raise row.error("it has no request, and is not the depot")
        wishes = {role: _text(requests.get(node_id), path) for role, path in REQUEST.items()}
        fleet = ["", "", ""]
        if is_depot:
            wishes["due"] = wishes["due"] or _text(profile, "max_travel_time")
            fleet = ["yes", _text(profile, "capacity"), profile.get("number", "")]
        place = [_text(node, tag) for tag in axes]
        yield row._replace(cells=[node_id, *place, *wishes.values(), *fleet])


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
    is_symmetric = root.findall("network/links")[0].get("symmetric", "true") == "true"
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
                if is_symmetric and link.get("directed") != "true":
                    matrices[kind][numbers[head], numbers[tail]] = value
    return matrices
