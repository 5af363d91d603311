"""The part of an instance that is searched, and the way back from its routes to a checked plan."""

from phga_ray.model.checker import Verdict, check
from phga_ray.model.instance import Instance
from phga_ray.model.solution import Routes
from phga_ray.preparation.bounds import fleet_bound
from phga_ray.preparation.earlier import mended
from phga_ray.preparation.screening import screen
from phga_ray.preparation.simplification import simplified


class Reduction:
    def __init__(self, instance: Instance, earlier: Routes | None = None) -> None:
        self._instance = instance
        self._left_out, skeleton = screen(instance, earlier)
        self._nodes = [node for node in range(instance.size) if node not in self._left_out]
        numbers = {node: number for number, node in enumerate(self._nodes)}
        self.servable = simplified(instance.subset(self._nodes) if self._left_out else instance)
        self.skeleton = [[numbers[customer] for customer in route] for route in skeleton]
        if instance.travel.is_geographic and not self.servable.has_matrix:
            self.skeleton = mended(self.servable, self.skeleton)  # Its ways are a trifle longer.
        self.fleet_bound = fleet_bound(self.servable)

    def restore(self, routes: Routes, needed: int) -> tuple[Routes, Verdict, dict[int, str]]:
        """The routes in the instance's numbers, the verdict, and why anyone is left out.

        `needed` is the smallest fleet that was found to serve everyone.
        """
        plan = [[self._nodes[customer] for customer in route] for route in routes]
        reasons = dict(self._left_out)
        if (fleet := self._instance.vehicles) is not None and needed > fleet:
            absent = set(self._nodes[1:]).difference(*plan)
            reasons |= dict.fromkeys(absent, self._fleet_reason(fleet, needed))
        verdict = check(self._instance, plan)
        if verdict.violations or verdict.unassigned != sorted(reasons):
            raise RuntimeError(f"the search made a plan that the checker rejects: {verdict}")
        return plan, verdict, dict(sorted(reasons.items()))

    def _fleet_reason(self, fleet: int, needed: int) -> str:
        if fleet < self.fleet_bound:
            return f"a fleet of {fleet} is too small: at least {self.fleet_bound} are needed"
        return f"no plan for a fleet of {fleet} was found in the time; the best needs {needed}"
