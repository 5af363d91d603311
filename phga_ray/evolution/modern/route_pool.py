"""The feasible routes seen so far, as columns for set partitioning."""

from phga_ray.model.solution import Solution


class RoutePool:
    def __init__(self, most: int) -> None:
        self._most = most
        self._routes: dict[bytes, float] = {}  # With the cost of the best plan that had each.

    def add(self, plan: Solution) -> None:
        routes = self._routes
        for route in plan.packed_routes:
            routes[route] = min(routes.get(route, plan.cost), plan.cost)
        if len(routes) > 2 * self._most:
            self._trim()

    def columns(self) -> bytes:
        """The routes, packed like a tour."""
        self._trim()
        return b"".join(self._routes)

    def _trim(self) -> None:
        self._routes = dict(sorted(self._routes.items(), key=lambda entry: entry[1])[: self._most])
