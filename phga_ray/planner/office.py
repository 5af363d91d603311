"""All plans in a server's folder."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from phga_ray.errors import InputError
from phga_ray.model.metadata import Json
from phga_ray.model.vehicles import has_own_fleet, label_of
from phga_ray.planner.desk import ConflictError, Desk
from phga_ray.planner.inputs import Files, as_upload
from phga_ray.planner.memory import Memory
from phga_ray.planner.store import Store
from phga_ray.settings.defaults import CONF
from phga_ray.settings.serving import Defaults

EXAMPLES = {
    "Monaco.xlsx": "36 orders and four vans in a city",
    "Wholesaler.xlsx": "Two depots, trucks and vans, with skills and costs",
}
MOST_OPEN = 8  # Others are read from their folders again.


class UnknownPlanError(Exception):
    pass


class Office:
    def __init__(self, folder: Path, defaults: Defaults) -> None:
        self._folder, self._defaults = folder / "plans", defaults
        self._memory, self._lock = Memory(folder / "choices.json"), threading.Lock()
        self._desks, self._users = dict[str, Desk](), dict[str, int]()

    def listing(self) -> list[Json]:
        keys = "name", "changed", "totals"
        headings = ((store.id, store.heading) for store in Store.all_in(self._folder))
        plans = [{"id": name} | {key: heading[key] for key in keys} for name, heading in headings]
        return sorted(plans, key=lambda plan: -plan["changed"])

    @contextmanager
    def desk(self, name: str) -> Iterator[Desk]:
        """No plan ever has two, so one that is in use stays open."""
        with self._lock:
            if not (store := Store(self._folder / name)).exists:
                raise UnknownPlanError("there is no such plan")
            self._desks[name] = desk = self._desks.pop(name, None) or Desk(
                store, self._defaults, self._memory
            )
            self._users[name] = self._users.get(name, 0) + 1
            for other in list(self._desks)[:-MOST_OPEN]:
                if not (self._users[other] or self._desks[other].is_searching):
                    del self._desks[other], self._users[other]
        try:
            yield desk
        finally:
            with self._lock:
                self._users[name] -= 1

    def open(self, files: Files) -> Desk:
        desk = Desk(Store.create(self._folder, files), self._defaults, self._memory)
        desk.begin(files.stops.path.stem, self._memory.inputs_for(files))
        return self._kept(desk)

    def open_example(self, name: str) -> Desk:
        if name not in EXAMPLES:
            raise InputError("there is no such example")
        return self.open(Files(as_upload(name, (CONF.with_name("examples") / name).read_bytes())))

    def copy(self, model: Desk, vehicle: str | None) -> Desk:
        """With one more like that vehicle, if one is named."""
        version, name = model.version, f"{model.heading['name']}, copy"
        inputs = version.inputs
        if vehicle is not None:
            inputs = inputs.model_copy(
                update={"vehicles": [*inputs.vehicles, _kind_of(model, vehicle)]}
            )
            name = f"{model.heading['name']}, with one more vehicle"
        desk = Desk(Store.create(self._folder, model.store.files), self._defaults, self._memory)
        desk.begin(name, inputs, version)
        return self._kept(desk)

    def _kept(self, desk: Desk) -> Desk:
        with self._lock:
            self._users.setdefault(desk.store.id, 0)
            return self._desks.setdefault(desk.store.id, desk)

    def delete(self, desk: Desk) -> None:
        if desk.is_searching:
            raise ConflictError("the plan is being searched; stop that first")
        (desk.store.folder / "plan.json").unlink()
        shutil.rmtree(desk.store.folder)


def _kind_of(desk: Desk, vehicle: str) -> str:
    """The label of its row."""
    instance = desk.version.instance
    if not (has_own_fleet(instance) or instance.vehicles):
        raise InputError("this plan may already use as many vehicles as it needs")
    labels = (label_of(kind, index) for index, kind in enumerate(instance.fleet or ()))
    return max(
        (each for each in labels if f"{vehicle} ".startswith(f"{each} ")), key=len, default=""
    )
