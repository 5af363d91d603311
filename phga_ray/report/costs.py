"""A plan's cost by its parts, in words."""

from phga_ray.model.schedule import Costs
from phga_ray.report.record import Record

PARTS = ("fixed", "by distance", "by the hour", "in prizes left out")


def cost_parts(costs: Costs) -> str:
    pairs = zip(costs, PARTS, strict=True)
    return ", ".join(f"{amount:,.2f} {part}" for amount, part in pairs if amount)


def cost_by_part(record: Record) -> list[str]:
    """A sentence, where the cost is more than the distance."""
    if not record.instance.has_costs or not (costs := record.result.costs).total:
        return []
    return [f"The cost is {costs.total:,.2f}: {cost_parts(costs)}."]
