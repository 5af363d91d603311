"""How the steps make up for a buffer that knows nothing of the user's own functions."""

from phga_ray.kernels.jit import Record, helper, inline, wide
from phga_ray.kernels.modern.buffer.commit import write_section
from phga_ray.kernels.modern.buffer.layout import RANKS, section_number
from phga_ray.kernels.modern.buffer.scan import NO_CHOICE, Choice, choice_of, runner_up
from phga_ray.kernels.modern.plan.own_rules import describe, is_allowed
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.ways import terminals
from phga_ray.kernels.modern.variants import enriched, rich_only
from phga_ray.kernels.random import Random, uniform

# So often a step is daring: it blinks at this rate, may open a route, and may look too dear.
DARING_RATE, DARING_BLINK = 0.05, 0.3

# An insertion asks the constraint about so many arcs. One step in so many does not ask, since a
# constraint may allow a route and not its parts.
MOST_ASKED, UNASKED = 24, 4


@rich_only(0.0)
def daring(problem: ProblemData, plan: Plan, buffer: Record, random: Random) -> float:
    """What this step may be expected to save beyond what the buffer sees."""
    if not (plan.own_cost or plan.own_constraint) or uniform(random) > DARING_RATE:
        return 0.0
    buffer.has_moved, cost = True, problem.spacing
    for section in buffer.sections[: buffer.section_count]:
        cost += plan.routes[section.route].own_cost
    return cost * uniform(random) ** 4


@inline
def _allows(problem: ProblemData, plan: Plan, buffer: Record, customer: int, arc: int) -> bool:
    number = section_number(buffer, arc)
    section, size = buffer.sections[number], write_section(problem, plan, buffer, number)
    if size + 3 > len(plan.legs):
        return False
    row = plan.visits[plan.spare_rows[number] :][: size + 3]
    place = wide(section.lowest) + 1 + int(buffer.rank[arc]) - number * RANKS
    for position in range(size, place - 1, -1):
        row[position + 1] = row[position]
    vehicle = wide(section.vehicle)
    row[0], row[-1], _ = terminals(problem, vehicle)
    row[place] = customer
    return is_allowed(plan, vehicle, describe(problem, plan, vehicle, row))


@helper
def _ask(problem: ProblemData, at: Choice, plan: Plan, buffer: Record, customer: int) -> Choice:
    """The cheapest arc from that one on which the constraint allows, or else an empty route."""
    last = buffer.sections[buffer.section_count - 1]
    for left in range(MOST_ASKED, -1, -1):
        if not left and last.arcs == 1:
            at = choice_of(buffer, wide(last.first))
        if not at.price < NO_CHOICE.price:
            break
        if _allows(problem, plan, buffer, customer, at.arc):
            return at
        at = runner_up(problem, buffer, at)
    return NO_CHOICE


def _allowed(problem: ProblemData, at: Choice, plan: Plan, buffer: Record, customer: int) -> Choice:
    is_asked = plan.own_constraint and buffer.number % UNASKED
    return _ask(problem, at, plan, buffer, customer) if is_asked else at


allowed = enriched(lambda problem, at: at, _allowed)
