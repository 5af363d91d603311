"""A request's jobs and shipments, as stops."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phga_ray.formats.vroom.places import SECONDS
from phga_ray.formats.vroom.values import OWN, Object

STEP_KEYS = (
    *("id", "description", "location", "location_index", "time_windows"),
    *("setup", "service", "setup_per_type", "service_per_type", OWN),
)
JOB_KEYS = (*STEP_KEYS, "amount", "delivery", "pickup", "skills", "priority")
SHIPMENT_KEYS = ("pickup", "delivery", "amount", "skills", "priority")
HIGHEST_PRIORITY = 100


class Task(NamedTuple):
    kind: str
    own: Object
    order: Object  # Its shipment, or else itself.

    @property
    def key(self) -> tuple[str, int]:
        return self.kind, self.own.whole("id")

    def amounts(self, direction: str, units: int) -> list[float]:
        """To deliver, or to pick up. A job's `amount` is an older word for its delivery."""
        if self.kind != "job":
            return self.order.amounts("amount", units) if direction == self.kind else [0] * units
        stated = self.own.content
        has_rival = "delivery" in stated or "pickup" in stated
        if has_rival and stated.get("amount") not in (None, stated.get("delivery")):
            raise self.own.place.error("amount stands beside delivery or pickup; remove it")
        is_older = direction == "delivery" and "amount" in self.own
        return self.own.amounts("amount" if is_older else direction, units)

    def minutes(self, key: str, vehicle_type: str | None = None) -> float:
        """Of its setup or its service."""
        by_type = self.own.child(f"{key}_per_type", None)
        stated = {name: by_type.number(name, 0) for name in by_type.content}
        usual = self.own.number(key, 0)
        return (usual if vehicle_type is None else stated.get(vehicle_type, usual)) / SECONDS


def read_tasks(request: Object) -> list[Task]:
    """A shipment's delivery follows its pickup."""
    tasks, seen = list(_tasks(request)), set[tuple[str, int]]()
    for task in tasks:
        if task.key in seen:
            raise task.own.place.error(
                "the {} id {} is repeated; give each its own".format(*task.key)
            )
        seen.add(task.key)
    return tasks


def _tasks(request: Object) -> Iterator[Task]:
    for job in request.children("jobs", JOB_KEYS):
        yield Task("job", job, job)
    for shipment in request.children("shipments", SHIPMENT_KEYS):
        for kind, other in (("pickup", "delivery"), ("delivery", "pickup")):
            if kind not in shipment:
                half = shipment.child(other, STEP_KEYS).content.get("id")
                named = f" for the {other} {half}" * (half is not None)
                raise shipment.place.error(f"there is no {kind}{named}; add it, or make this a job")
            step = shipment.child(kind, STEP_KEYS)
            step.place = request.place._replace(
                where=f"{request.place.where}, {kind} {step.whole('id')}"
            )
            yield Task(kind, step, shipment)


def labels_of(tasks: Sequence[Task]) -> list[str]:
    """An id gets its kind in front if another kind has it too."""
    counts = Counter(task.key[1] for task in tasks)
    return [f"{kind} {id}" if counts[id] > 1 else str(id) for kind, id in (t.key for t in tasks)]
