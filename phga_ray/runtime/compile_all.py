"""Compiles every kernel ahead of time, so that a new node can take tasks at once."""

from phga_ray.runtime.warm_up import warm_up
from phga_ray.settings.compose import compose, for_triage
from phga_ray.settings.run import ALGORITHMS

if __name__ == "__main__":
    searches = [compose({"algorithm": algorithm}).search for algorithm in ALGORITHMS]
    for search in (*searches, for_triage(searches[0])):
        warm_up(search)
