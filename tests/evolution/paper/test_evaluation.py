from collections import Counter
from random import Random

import pytest

from phga_ray.evolution.paper.evaluation import (
    Evaluation,
    distance_fitness,
    roulette_shares,
    violation_fitness,
)
from phga_ray.evolution.paper.population import Population
from phga_ray.model.solution import Solution

from support import paper

EVALUATION = Evaluation(fleet_bound=8, mean_distance=2000)


def individual(distance, violation=0, vehicles=10, unplaced=0):
    return Solution(b"", vehicles, distance, violation, unplaced)


def test_equations_1_and_2():
    assert EVALUATION.value(individual(1500)) == 10 - 8 + 1500 / 2000
    assert EVALUATION.value(individual(1500, violation=350)) == 2.75 + 350
    assert EVALUATION.value(individual(2500)) == EVALUATION.value(individual(9000)) == 2 + 1


def test_distance_breaks_ties_and_an_unplaced_customer_outweighs_any_lateness():
    ranked = [individual(2500), individual(9000), individual(1, 1e12), individual(1, unplaced=1)]
    worst_first = ranked[::-1]
    assert sorted(worst_first, key=EVALUATION.key) == ranked


def test_equations_6_and_7():
    assert distance_fitness(individual(1500, 350)) == 1850
    assert violation_fitness(individual(1500, 350)) == 350


def test_roulette_favours_low_costs_and_copes_with_zero():
    # Leads over the worst are 30, 20 and 0, and the floor is 30 / 3.
    assert roulette_shares([0, 10, 30]) == [40, 30, 10]
    assert roulette_shares([0, 0]) == [1, 1]
    population = Population(paper().pop2, violation_fitness)
    population.members = [individual(1, cost) for cost in (0, 10, 30)]
    drawn = Counter(member.violation for member in population.select(Random(0), 8000))
    assert [drawn[cost] for cost in (0, 10, 30)] == pytest.approx([4000, 3000, 1000], abs=150)


def test_replacement_drops_copies_and_then_the_worst():
    population = Population(paper(pop1__size=3).pop1, distance_fitness)
    population.members = [individual(10), individual(30), individual(5, violation=200)]
    population.admit([individual(10), individual(20)], EVALUATION)
    assert [member.cost for member in population.members] == [10, 20, 30]


def test_chains_follow_the_mix():
    population, random = Population(paper().pop2, violation_fitness), Random(0)
    drawn = Counter("+".join(population.draw_chain(random)) for _ in range(3000))
    chains = ["LNSB_M+RS_M+EE_M+IEE_M", "LNSB_M+RS_M+EE_M", "LNSB_M+RS_M+IEE_M"]
    assert drawn == pytest.approx(dict.fromkeys(chains, 1000), abs=80)
