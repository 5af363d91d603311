"""The comparison must not handicap a peer. commiv is simulated here, and so is its time."""

import sys
from types import SimpleNamespace

import pytest
from comparison import peers
from comparison.cities import city

CONSTRUCTION_SECONDS, STEPS_PER_SECOND, LIMIT = 2, 50_000, 30


@pytest.mark.parametrize(
    ("objective", "seed", "steps"),
    [
        ("distance", 1, 1_500_000),  # All 30 s.
        ("distance", 2, 1_500_000),
        ("fleet", 1, 450_000),  # The 9 s of its last phase.
        ("fleet", 2, peers.COMMIV_ENDLESS_STEPS),
    ],
)
def test_commiv_cools_within_its_time_but_for_one_core(monkeypatch, objective, seed, steps):
    calls = []

    def solve_vrptw(*problem, iters, **options):
        calls.append(iters)
        return SimpleNamespace(routes=[], seconds=CONSTRUCTION_SECONDS + iters / STEPS_PER_SECOND)

    monkeypatch.setitem(sys.modules, "commiv", SimpleNamespace(solve_vrptw=solve_vrptw))
    monkeypatch.setattr(peers, "timeit", lambda call, number: call().seconds)
    peers.run_commiv(peers.Trial(city("uniform-short", 10), objective, LIMIT, seed))
    assert calls[-1] == pytest.approx(steps, rel=1e-3)
