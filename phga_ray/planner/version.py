"""A plan at one moment: its input, its routes, and what the planner has marked on them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from pydantic import BaseModel

from phga_ray.errors import InputError
from phga_ray.model.calls import Call
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Json
from phga_ray.model.plans import StoredPlan, StoredRoute
from phga_ray.planner.inputs import Inputs, Reading
from phga_ray.replanning.draft import Draft
from phga_ray.replanning.results import plan_in
from phga_ray.report.record import Record, checked_record
from phga_ray.report.result_json import bare_plan
from phga_ray.settings.run import Settings

Report = Literal["done", "failed"]


class Marks(BaseModel, frozen=True):
    """They count when the plan is next searched."""

    stops: list[str] = []  # Locked to their vehicles.
    routes: list[str] = []  # Locked as they are.
    out: list[str] = []
    reports: dict[str, dict[str, Report]] = {}  # By vehicle and stop.
    now: str | None = None  # From which it was last replanned.


@dataclass(frozen=True, eq=False)
class Version:
    label: str  # The change that made it.
    inputs: Inputs
    reading: Reading
    settings: Settings
    marks: Marks = field(default_factory=Marks)
    reasons: dict[str, str] = field(default_factory=dict)  # By the ids that a search has left out.
    # Its routes. As they were stored, if its input cannot be read at present.
    plan: Draft | Json | None = None

    @classmethod
    def of(cls, stored: Json, reading: Reading, settings: Settings) -> "Version":
        facts = Inputs(**stored["inputs"]), reading, settings, Marks(**stored["marks"])
        version = cls(stored["label"], *facts, stored["reasons"], stored["plan"])
        return version.with_reading(version.inputs, reading)

    def as_json(self) -> Json:
        plan = bare_plan(self.record) if isinstance(self.plan, Draft) else self.plan
        own = {"inputs": self.inputs.model_dump(), "marks": self.marks.model_dump(), "plan": plan}
        return {"label": self.label, "reasons": self.reasons, **own}

    @property
    def instance(self) -> Instance:
        if self.reading.instance is None:
            raise InputError("the file is not yet understood; see its data")
        return self.reading.instance

    @cached_property
    def draft(self) -> Draft:
        return self.plan if isinstance(self.plan, Draft) else self._drafted(StoredPlan([]))

    @cached_property
    def record(self) -> Record:
        record = checked_record(self.draft.judgement, self.settings)
        ids, usual = record.instance.ids, "it is on no route" if self.plan else ""
        reasons = {node: self.reasons.get(ids[node], usual) for node in record.result.reasons}
        return replace(record, result=replace(record.result, reasons=reasons))

    def _drafted(self, plan: StoredPlan, now: str | None = None) -> Draft:
        return Draft(self.instance, plan, replace(self.settings.run, now=now))

    def with_plan(self, plan: StoredPlan, now: str | None = None) -> "Version":
        """With `now`, the reports on its calls count."""
        return replace(self, plan=self._drafted(plan, now))

    def with_reading(self, inputs: Inputs, reading: Reading, keeps_times: bool = True) -> "Version":
        stored = self.as_json()["plan"]
        version = replace(self, inputs=inputs, reading=reading, plan=stored)
        if stored is None or reading.instance is None:
            return version
        plan = plan_in(stored, reading.instance)
        if not keeps_times and plan.log.now is None:
            bare = (
                [Call(c.id, demand=c.demand, pickup=c.pickup) for c in r.calls] for r in plan.routes
            )
            plan = plan._replace(routes=[*map(StoredRoute, (r.vehicle for r in plan.routes), bare)])
        return version.with_plan(plan)

    def with_marks(self, **changes: object) -> "Version":
        return replace(self, marks=self.marks.model_copy(update=changes))
