"""VROOM's requests, and the replies to them."""

import copy
import json
import subprocess
import sys
from pathlib import Path

import pytest

import phga_ray
from phga_ray import InputError

from support import write

QUICK = "backend=threads", "max_generations=4", "output_dir=out"

# Four places on a line, 100 s and 1 km apart.
SECONDS = [[100 * abs(a - b) for b in range(4)] for a in range(4)]
METRES = [[10 * each for each in row] for row in SECONDS]
REQUEST = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 1, "location_index": 1}, {"id": 3, "location_index": 3}],
    "matrices": {"car": {"durations": SECONDS, "distances": METRES}},
}


def request(vehicle=(), job=(), **changes):
    """With further keys for the vehicle, and for job 3."""
    own = copy.deepcopy(REQUEST)
    own["vehicles"][0].update(vehicle)
    own["jobs"][1].update(job)
    return own | changes


@pytest.fixture
def reply(phga):
    def run(document):
        code, text = phga(f"instance={write('a.json', json.dumps(document))}", *QUICK)
        answer = json.loads(Path("out/a.vroom.json").read_text())
        assert code == (3 if answer["unassigned"] else 0), text
        return answer

    return run


def test_a_whole_reply(reply):
    vehicle = {
        **{"description": "Ann", "capacity": [5], "time_window": [1000, 5000]},
        "breaks": [{"id": 9, "service": 60, "time_windows": [[1150, 1160]], "description": "Tea"}],
    }
    job = {"delivery": [2], "pickup": [3], "setup": 10, "service": 20, "priority": 4}
    document = request(vehicle, job | {"time_windows": [[0, 100], [1400, 1400]]})
    document["jobs"][0]["time_windows"] = [[1100, 1100]]
    answer = reply(document)
    [route] = answer["routes"]
    keys = (
        "type",
        "id",
        "arrival",
        "waiting_time",
        "setup",
        "service",
        "duration",
        "distance",
        "load",
    )
    assert [[step.get(key) for key in keys] for step in route["steps"]] == [
        ["start", None, 1000, 0, 0, 0, 0, 0, [2]],
        ["job", 1, 1100, 0, 0, 0, 100, 1000, [2]],
        ["break", 9, 1150, 0, 0, 60, 150, 1500, [2]],
        ["job", 3, 1360, 40, 10, 20, 300, 3000, [3]],
        ["end", None, 1730, 0, 0, 0, 600, 6000, [3]],
    ]
    assert (route["vehicle"], route["description"], route["steps"][2]["description"]) == (
        7,
        "Ann",
        "Tea",
    )
    totals = {"cost": 600, "duration": 600, "distance": 6000, "setup": 10, "service": 80}
    totals |= {"waiting_time": 40, "priority": 4, "delivery": [2], "pickup": [3], "violations": []}
    assert totals.items() <= route.items() and totals.items() <= answer["summary"].items()
    assert (answer["code"], answer["summary"]["routes"], answer["unassigned"]) == (0, 1, [])


BIKE = {"bike": {"durations": [[3 * each for each in row] for row in SECONDS]}}
PRICED = {"car": {"durations": SECONDS, "costs": [[7] * 4] * 4}}


@pytest.mark.parametrize(
    ("document", "cost", "unassigned"),
    [
        (request(), 600, []),
        (request(matrices=None, matrix=SECONDS), 600, []),
        (request({"end_index": None}), 300, []),
        (request({"start_index": None}), 300, []),
        (request({"speed_factor": 2}), 300, []),
        (request({"costs": {"fixed": 50, "per_hour": 7200, "per_km": 10}}), 50 + 1200 + 60, []),
        (request({"costs": {"per_task_hour": 3600}}, {"service": 30, "setup": 5}), 635, []),
        (
            request(
                {"costs": {"per_task_hour": 3600}, "type": "a"},
                {"service": 30, "service_per_type": {"a": 9}, "setup_per_type": {"a": 2, "b": 99}},
            ),
            611,
            [],
        ),
        (request({"costs": {"per_task_hour": 7200}, "breaks": [{"id": 1, "service": 4}]}), 608, []),
        (request({"profile": "bike"}, matrices=BIKE), 1800, []),
        (request(matrices=PRICED), 21, []),
        (request({"max_tasks": 1}), 200, [3]),
        (request({"max_tasks": 1}, {"priority": 1}), 600, [1]),
        (request({"max_travel_time": 599}, {"service": 1}), 200, [3]),
        (request({"max_travel_time": 600}, {"service": 999}), 600, []),
        (request({"max_distance": 5999}), 200, [3]),
        (request({"skills": [1]}, {"skills": [1, 2]}), 200, [3]),
        (request({"capacity": [5, 1]}, {"amount": [1, 2]}), 200, [3]),
        (request({"time_window": [1_700_000_000, 1_700_000_599]}), 200, [3]),
        (
            request(
                {"capacity": [5], "breaks": [{"id": 1, "time_windows": [[0, 0]], "max_load": [1]}]},
                {"delivery": [2]},
            ),
            200,
            [3],
        ),
    ],
)
def test_each_key_has_vrooms_meaning(reply, document, cost, unassigned):
    answer = reply(document)
    assert (answer["summary"]["cost"], [each["id"] for each in answer["unassigned"]]) == (
        cost,
        unassigned,
    )


def test_each_vehicle_drives_by_its_own_profile(reply):
    document = request({"skills": [1]}, {"skills": [2]})
    document["matrices"] |= BIKE
    document["jobs"][0]["skills"] = [1]
    document["vehicles"] += [{"id": 8, "start_index": 0, "profile": "bike", "skills": [2]}]
    assert [(each["vehicle"], each["cost"]) for each in reply(document)["routes"]] == [
        (7, 200),
        (8, 900),
    ]


def test_ids_may_repeat_between_kinds(reply):
    shipment = {
        "pickup": {"id": 1, "location_index": 2},
        "delivery": {"id": 1, "location_index": 1},
    }
    [route] = reply(request({"end_index": None}, jobs=[REQUEST["jobs"][0]], shipments=[shipment]))[
        "routes"
    ]
    visits = [(step["type"], step["id"]) for step in route["steps"][1:-1]]
    assert sorted(visits) == [("delivery", 1), ("job", 1), ("pickup", 1)] and route["cost"] == 300


def test_positions_alone_give_estimates(reply):
    document = {
        "vehicles": [{"id": 1, "start": [5.1, 52.0], "end": [5.1, 52.0]}],
        "jobs": [{"id": 1, "location": [5.1, 52.1]}],
    }
    [route] = reply(document)["routes"]
    # A tenth of a degree is 11.12 km; there and back, times 1.3, at 40 km/h.
    assert (route["distance"], route["duration"]) == (28911, 2602)
    assert route["steps"][1]["location"] == [5.1, 52.1] and Path("out/a.geojson").exists()


@pytest.mark.parametrize("order", [[1, 3], [3, 1]])
def test_steps_are_the_start(order):
    steps = [{"type": "start"}, *({"type": "job", "id": each} for each in order), {"type": "end"}]
    instance = phga_ray.read(write("a.json", json.dumps(request({"steps": steps}))))
    [route] = phga_ray.solve(instance, max_generations=0).routes
    assert [int(instance.ids[node]) for node in route] == order


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (request(job={"service_time": 5}), "job 3: the key 'service_time' .* service"),
        (request(job={"Skills": [1]}), "job 3: the key 'Skills' .* skills"),
        (request(job={"time_window": [0, 9]}), "job 3: the key 'time_window' .* time_windows"),
        (request({"costs": {"per_mile": 1}}), "vehicle 7, costs: the key 'per_mile'"),
        (request({"breaks": [{"id": 2, "servce": 1}]}), "vehicle 7, break 2: the key 'servce'"),
        (request(matrices={"car": {"duration": SECONDS}}), "the key 'duration'"),
        (request(job={"id": 1}), "the job id 1 is repeated"),
        (request(job={"location_index": 4}), "job 3: location_index must be below"),
        (request(job={"service": "5"}), 'job 3: service must be a number, 0 or more, not "5"'),
        (request(job={"time_windows": [[5, 4]]}), "job 3: it has a window that closes at 4 before"),
        (request(job={"time_windows": [[0, 9], [5, 20]]}), "job 3: it has windows that overlap"),
        (
            request(job={"delivery": [1]}),
            "job 3: delivery must be a list of 0, as the first vehicle",
        ),
        (
            request(shipments=[{"pickup": {"id": 5, "location_index": 1}}]),
            "no delivery for the pickup 5",
        ),
        (request({"profile": "bike"}), "the profile 'bike' has no matrix"),
        (
            request({"costs": {"per_km": 1}}, matrices={"car": {"durations": SECONDS}}),
            "per_km needs",
        ),
        (request({"costs": {"per_hour": 1}}, matrices=PRICED), "per_hour contradicts"),
        (request({"start_index": None, "end_index": None}), "needs a start or an end"),
        (request({"steps": [{"type": "job", "id": 8}]}), "no job with the id 8"),
        (
            request({"time_window": [0, 900], "breaks": [{"id": 1, "time_windows": [[950, 990]]}]}),
            "vehicle 7: its break .* does not fit its shift",
        ),
    ],
)
def test_a_mistake_is_named(document, message):
    with pytest.raises(InputError, match=message):
        phga_ray.read(write("a.json", json.dumps(document)))


@pytest.mark.parametrize("kind", ["fleet", "full", "short"])
def test_the_referee_accepts_the_reply_at_our_cost(reply, data_dir, kind):
    referee = [sys.executable, "-B", Path(data_dir).parent / "tools/days.py"]
    answer = reply(json.loads(subprocess.check_output([*referee, "make", kind, "60", "2"])))
    score = subprocess.check_output([*referee, "judge", "a.json", "out/a.vroom.json"], text=True)
    summary = answer["summary"]
    assert f"tasks_left_out={summary['unassigned']}, cost={summary['cost']}," in score
