"""One vehicle's route as GPX 1.1: its stops as waypoints and as a route, its streets as a track."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from phga_ray.report.record import Record
from phga_ray.report.text import one_line

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def as_gpx(record: Record, name: str) -> bytes:
    instance, write = record.instance, record.instance.metadata.notation.write
    root = Element("gpx", version="1.1", creator="phga-ray", xmlns=NAMESPACE)
    route = _named(Element("rte"), record.title(name))
    for order, visit in enumerate(record.schedules[name].visits):
        if visit.node in instance.metadata.routing.nowhere or not visit.call.position:
            continue
        contact, is_stop = record.contact(visit.call.id), not visit.call.is_depot
        label = f"{order}. " * is_stop + contact.name
        facts = write(visit.start), contact.address, *contact.phones, *map(": ".join, contact.notes)
        for parent, tag in [(route, "rtept"), *[(root, "wpt")] * is_stop]:
            point = _named(_point(parent, tag, visit.call.position), label)
            SubElement(point, "desc").text = one_line("; ".join(filter(None, facts)))
    root.append(route)
    if name in record.lines:
        segment = SubElement(_named(SubElement(root, "trk"), record.title(name)), "trkseg")
        for place in record.lines[name].tolist():
            _point(segment, "trkpt", place)
    indent(root, " ")
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _point(parent: Element, tag: str, place: Sequence[float]) -> Element:
    return SubElement(parent, tag, lat=f"{place[1]:.6f}", lon=f"{place[0]:.6f}")


def _named(element: Element, name: str) -> Element:
    SubElement(element, "name").text = one_line(name)
    return element
