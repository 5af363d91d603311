"""Settings of earlier releases, which keep working."""

RENAMED = {
    "pop1.founder_steps": "pop1.initial_steps",
    "pop1.founding_share": "pop1.initialisation_share",
    "pop1.group": "subproblems.customers",
    "pop1.group_routes": "subproblems.routes",
    "race.scouting_share": "multi_start.share",
    "race.scouts": "multi_start.runs",
    "race.scout_steps": "multi_start.least_steps",
    "race.entrants": "multi_start.kept",
    "annealing.leash": "annealing.restart_threshold",
    "annealing.excursion": "annealing.infeasible_steps",
    "prices.first": "penalties.first",
    "prices.least": "penalties.least",
    "prices.highest": "penalties.highest",
    "prices.warp_rise": "penalties.warp_rise",
    "prices.load_rise": "penalties.load_rise",
    "prices.late_routes": "penalties.late_routes",
    "prices.overloaded_routes": "penalties.overloaded_routes",
    "crossover.price": "crossover.penalty",
    "triage.prize": "prize_collecting.prize",
    "triage.thrift": "prize_collecting.resource_weight",
}

# Their mechanism is gone. Each has the setting that now does that work.
RETIRED = {f"triage.{name}": f"annealing.{name}" for name in ("hottest", "coldest", "blink")}

OLD_GROUPS = ("race", "prices", "triage")


def retirement_notice(key: str) -> str:
    return f"{key} has no effect any more: {RETIRED[key]} also holds for a fleet that is too small"
