"""The rules that VROOM lacks. Each object of a request has them under the key `phga`."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from phga_ray.formats.vroom.clock import Clock
from phga_ray.formats.vroom.places import SECONDS
from phga_ray.formats.vroom.tasks import Task
from phga_ray.formats.vroom.values import OWN, Object
from phga_ray.model.fleet import Break
from phga_ray.model.promises import WINDOW_MEANINGS
from phga_ray.model.relations import FIRST, LAST
from phga_ray.model.traffic import Period

OF_A_TASK = (
    *("late_cost", "max_late", "max_ride", "release", "prize", "split"),
    *("position", "together", "apart", "after", "vehicles"),
)
SPANS = ("max_shift", "overtime_after", "break_after", "reload")
OF_A_VEHICLE = (*SPANS, "hour_cost", "overtime_cost", "latest_start", "break", "reload_at")
OF_A_REQUEST = ("traffic", "window_means")


def own_rules(owner: Object, keys: Sequence[str]) -> Object:
    """No client has keys of its own here, so any that is not known is a slip."""
    return owner.child(OWN, keys, is_closed=True)


def of_tasks(
    tasks: Sequence[Task], depots: int, clock: Clock, labels: Mapping[tuple[str, int], str]
) -> dict[str, Any]:
    """The columns of `Instance` that any task states."""

    def after(own: Object) -> str:
        if (key := ("job", own.whole("after"))) not in labels:
            raise own.error("after", "the id of a job")
        return labels[key]

    readers: dict[str, tuple[Callable[[Object], Any], Any]] = {
        "late_cost": (lambda own: own.number("late_cost", 0), 0),
        "prize": (lambda own: own.number("prize", 0), 0),
        "max_late": (lambda own: own.number("max_late", 0) / SECONDS, math.inf),
        "max_ride": (lambda own: own.number("max_ride", 0) / SECONDS, math.inf),
        "release": (lambda own: clock.minutes(own.number("release", 0)), -math.inf),
        "split": (lambda own: own.flag("split"), False),
        "position": (lambda own: own.choice("position", (FIRST, LAST)), None),
        "together": (lambda own: own.text("together"), None),
        "apart": (lambda own: own.text("apart"), None),
        "after": (after, None),
        "vehicles": (lambda own: [str(int(id)) for id in own.amounts("vehicles")], None),
    }
    stated = [own_rules(task.own, OF_A_TASK) for task in tasks]
    return {
        key.replace("vehicles", "vehicle"): [blank] * depots
        + [read(own) if key in own else blank for own in stated]
        for key, (read, blank) in readers.items()
        if any(key in own for own in stated)
    }


def reload_places(vehicle: Object) -> list[Object]:
    own = own_rules(vehicle, OF_A_VEHICLE)
    return own.children("reload_at", ("location", "location_index"))


def of_vehicle(vehicle: Object, clock: Clock, breaks: list[Break]) -> dict[str, Any]:
    """The arguments of `VehicleType`, apart from `reload_at`."""
    own = own_rules(vehicle, OF_A_VEHICLE)
    facts: dict[str, Any] = {key: own.number(key, 0) / SECONDS for key in SPANS if key in own}
    facts |= {key: own.number(key, 0) for key in ("hour_cost", "overtime_cost")}
    if "latest_start" in own:
        facts["latest_start"] = clock.minutes(own.number("latest_start", 0))
    if ("break" in own) != ("break_after" in own):
        raise own.place.error("break and break_after need each other")
    rest = [Break(own.number("break", 0) / SECONDS)] * ("break" in own)
    return facts | {"breaks": breaks + rest}


def of_request(request: Object, clock: Clock) -> dict[str, Any]:
    own = own_rules(request, OF_A_REQUEST)
    traffic = [
        Period(clock.minutes(period.whole("from")), period.number("speed_factor", 1))
        for period in own.children("traffic", ("from", "speed_factor"))
    ]
    meaning = {"window_means": own.choice("window_means", WINDOW_MEANINGS)}
    return {"traffic": traffic} | (meaning if "window_means" in own else {})
