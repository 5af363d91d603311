"""VROOM requests."""

from streets import stops_in_monaco

# Round the three places one way takes 1 s for each leg, and the other way 9 s.
TRIANGLE = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 5, "location_index": 1}, {"id": 6, "location_index": 2}],
    "matrices": {"car": {"durations": [[0, 9, 1], [1, 0, 9], [9, 1, 0]]}},
    "options": {"l": 0.02},
}


def in_monaco(count, **options):
    base, *places = ([float(row["lon"]), float(row["lat"])] for row in stops_in_monaco(count))
    vans = range(1 + count // 8)
    return {
        "vehicles": [{"id": n, "start": base, "end": base, "capacity": [10]} for n in vans],
        "jobs": [{"id": n, "location": at, "delivery": [1]} for n, at in enumerate(places)],
        "options": options,
    }


def visits(reply):
    return [[step["id"] for step in own["steps"] if "id" in step] for own in reply["routes"]]
