import json
from math import inf

import pytest

from phga_ray import InputError

from support import read_text, windows

DEPOT = {"id": "depot", "x": 0, "y": 0, "demand": 0, "due": 99}
STOP = {"id": "A", "x": 3, "y": 4.0, "demand": 2, "due": 9}
NESTED = {"id": "A", "location": {"x": 3, "y": 4}, "demand": [2], "time_window": [0, 9]}
COLUMNS = {key: [DEPOT[key], STOP[key]] for key in STOP}

XML = """<?xml version="1.0" encoding="UTF-8"?>
<instance><info><name>tiny</name></info>
<network><nodes>
<node id="5" type="1"><cx>1</cx><cy>1</cy></node><node id="9" type="0"><cx>0</cx><cy>0</cy></node>
</nodes><euclidean/><decimals>1</decimals></network>
<fleet><vehicle_profile type="0" number="2"><departure_node>9</departure_node>
<arrival_node>9</arrival_node><capacity>7</capacity><max_travel_time>99</max_travel_time>
</vehicle_profile></fleet>
<requests><request id="1" node="5"><tw><start>2</start><end>8</end></tw><quantity>3</quantity>
<service_time>4</service_time></request></requests></instance>
"""


@pytest.mark.parametrize(
    "document",
    [
        [DEPOT, STOP],
        {"name": "tiny", "stops": [STOP, DEPOT]},
        {"depot": DEPOT, "visits": [STOP]},
        {"stops": [DEPOT | {"id": "H"}, STOP], "depot": "H"},
        {"depot": {"location": {"x": 0, "y": 0}, "time_window": [0, 99]}, "jobs": [NESTED]},
        {"A": {k: v for k, v in STOP.items() if k != "id"}, "depart": DEPOT},
        COLUMNS,
        {key: dict(enumerate(column)) for key, column in COLUMNS.items()},
        {"columns": list(STOP), "index": [0, 1], "data": [[*DEPOT.values()], [*STOP.values()]]},
        f"{json.dumps(DEPOT)}\n{json.dumps(STOP)}\n",
    ],
)
def test_shapes_of_json(document):
    instance = read_text(document if isinstance(document, str) else json.dumps(document))
    assert (instance.ids[1:], instance.distance(0, 1), instance.demand[1]) == (("A",), 5, 2)
    assert (windows(instance), instance.metadata.warnings) == ([(0, 99), (0, 9)], ())


@pytest.mark.parametrize(
    "fleet",
    [
        {"vehicle-nr": 2, "capacity": 7},
        {"vehicles": {"count": 2, "capacity": 7}},
        {"vehicles": [{"capacity": 7}, {"capacity": [7]}]},
    ],
)
def test_the_fleet_in_json(fleet):
    text = json.dumps(fleet | {"customers": [DEPOT, STOP], "shift": 8, "comment": "Monday"})
    with pytest.raises(InputError, match="the key 'shift' is not understood"):
        read_text(text)
    instance = read_text(text, ignore="shift")
    assert (instance.vehicles, instance.capacity) == (2, 7)


def test_a_matrix_in_json_follows_the_stops():
    document = {"stops": [{"id": "A"}, {"id": "depot"}], "time_matrix": [[0, 1], [None, 0]]}
    instance = read_text(json.dumps(document))
    assert instance.distance_matrix().tolist() == [[0, inf], [1, 0]]


def test_geojson_has_the_longitude_first():
    features = [
        {"type": "Feature", "geometry": {"coordinates": [13, lat]}, "properties": {"name": name}}
        for name, lat in (("A", 52.1), ("depot", 52))
    ]
    instance = read_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert instance.coordinates.tolist() == [[13, 52], [13, 52.1]]


def test_vrp_rep():
    instance = read_text(XML)
    assert (instance.ids, instance.capacity, instance.vehicles) == (("9", "5"), 7, 2)
    assert (windows(instance), instance.demand[1], instance.service[1]) == ([(0, 99), (2, 8)], 3, 4)
    assert instance.distance(0, 1) == 1.4
    assert read_text(XML, rounding="exact").distance(0, 1) == 2**0.5


def test_vrp_rep_travel_time_is_a_shift_within_the_depots_hours():
    hours = '<request id="2" node="9"><tw><start>0</start><end>500</end></tw></request>'
    instance = read_text(XML.replace("<requests>", "<requests>" + hours))
    assert (instance.due[0], instance.max_shift) == (500, 99)


def test_vrp_rep_links():
    link = '<link tail="9" head="5"><length>6</length><travel_time>2</travel_time></link>'
    instance = read_text(XML.replace("<euclidean/>", f'<links symmetric="false">{link}</links>'))
    assert (instance.distance(0, 1), instance.duration(0, 1), instance.duration(1, 0)) == (
        6,
        2,
        inf,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"stops": [\n{"x": 1,}]}', "line 2: this is not JSON"),
        ('{"routes": [[1, 2]]}', "there are no stops"),
        ('[{"x": 1, "x": 2}]', "'x' is in one object twice"),
        ("[" * 100_000, "nested too deeply"),
        (json.dumps([DEPOT, STOP | {"x": "far"}]), "entry 2: x is 'far'"),
        (
            json.dumps({"stops": [DEPOT, STOP], "vehicles": [{"capacity": 1}, {"capacity": -2}]}),
            "vehicle 2: capacity is '-2'",
        ),
        (XML.replace(">99<", ">-1<"), "-1"),
        (XML[:-30], "line 10: this is not XML"),
        (XML.replace("<quantity>", "<skill>1</skill><quantity>"), "<skill> is not supported"),
        (XML.replace("<quantity>", "<tw/><quantity>"), "several <tw>"),
        (XML.replace('node="5"', 'node="6"'), "node '6', which is not in the network"),
        (XML.replace("<instance>", '<!DOCTYPE a [<!ENTITY b "c">]><instance>'), "entities"),
        ("<?xml version='1.0'?><kml/>", "not a VRP-REP instance"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)
