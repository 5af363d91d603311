"""What the library returns: the model's results, with the views that reports make of them."""

import os
import warnings
from dataclasses import dataclass, fields
from html import escape
from pathlib import Path
from typing import Any, Self

from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.model import checker, result
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan
from phga_ray.model.solution import Route
from phga_ray.replanning.judging import judge_routes, judge_stored
from phga_ray.report.assumptions import assumptions
from phga_ray.report.files import OutputFolder
from phga_ray.report.page import as_page
from phga_ray.report.record import Record, checked_record
from phga_ray.report.timetable import as_dicts
from phga_ray.report.vroom_reply import as_drawn_reply
from phga_ray.settings.compose import compose

# The report styles its whole document, so it gets a frame of its own.
FRAME = '<iframe sandbox="allow-scripts" width="100%" height="820" style="border: 0" srcdoc="{}">'


class Result(result.Result):
    """A plan that the checker has recomputed. Nodes count from 0: the depots, then the stops."""

    @classmethod
    def of(cls, plain: result.Result) -> Self:
        return cls(**{each.name: getattr(plain, each.name) for each in fields(plain)})

    @property
    def assumptions(self) -> list[str]:
        """What its distances, times and routes rest on."""
        return assumptions(self.plan.instance)

    def schedule(self) -> list[dict[str, Any]]:
        """A dict for each visit, with the columns of the command's schedule."""
        return as_dicts(self._record)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the command's files there. Returns the report's path."""
        output = OutputFolder(user_path(os.fspath(folder)))
        output.protect(self.plan.instance.metadata.files, [("", self.plan.instance)])
        output.save(self._record.with_streets(warnings.warn))
        return output.path / f"{self.plan.instance.name}.html"

    def vroom(self) -> dict[str, Any]:
        """The reply, if the instance was read from a VROOM request."""
        if self.plan.instance.metadata.request is None:
            raise InputError("only a VROOM request has a reply; see schedule()")
        return as_drawn_reply(self._record, warnings.warn)

    def _repr_html_(self) -> str:
        page = as_page(self._record.with_streets(warnings.warn), is_brief=True)
        return f"<div>{FRAME.format(escape(page))}</iframe></div>"

    @property
    def _record(self) -> Record:
        return Record(self.plan.instance, None, self)


@dataclass(frozen=True)
class Verdict(checker.Verdict):
    """True if the plan breaks no rule, and serves once every customer who is not optional."""

    @classmethod
    def of(cls, instance: Instance, routes: list[Route]) -> Self:
        if instance.split.any():  # Its visits get the amounts that suit the vehicles best.
            verdict = judge_routes(instance, routes, None, compose({}).run).verdict
        else:
            verdict = checker.check(instance, routes)
        return cls._with(verdict, judge_routes, instance, routes)

    @classmethod
    def of_the_day(cls, instance: Instance, plan: StoredPlan) -> Self:
        """Of one that has begun, with its record."""
        verdict = judge_stored(instance, plan, None, compose({}).run).verdict
        return cls._with(verdict, judge_stored, instance, plan)

    @classmethod
    def _with(cls, plain: checker.Verdict, *judged: Any) -> Self:
        verdict = cls(**{each.name: getattr(plain, each.name) for each in fields(plain)})
        vars(verdict)["_judged"] = judged
        return verdict

    def schedule(self) -> list[dict[str, Any]]:
        """A dict for each visit. If any rule is broken, the column `violation` says where."""
        (judge, instance, plan), settings = vars(self)["_judged"], compose({})
        return as_dicts(checked_record(judge(instance, plan, None, settings.run), settings))
