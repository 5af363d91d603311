"""A mutation of your own for the paper's algorithm. In this folder:

phga +operators.REVERSE_M=reverse_stretch.mutate pop1.mix.REVERSE_M=0.3 trace=true
"""

import numpy as np

from phga_ray import Instance


def mutate(
    routes: list[list[int]], instance: Instance, rng: np.random.Generator
) -> list[list[int]]:
    """2-opt on a random route: reverse the stretch that saves the most distance.

    It ignores the time windows. A late offspring is valid, and its penalty decides its fate.
    """
    route = routes[rng.integers(len(routes))]
    path = np.array([0, *route, 0])
    tails, heads = path[:-1], path[1:]
    arcs = instance.distance(tails, heads)
    # Arcs i and j make way for one between their tails and one between their heads.
    added = instance.distance(tails[:, None], tails) + instance.distance(heads[:, None], heads)
    savings = np.triu(arcs[:, None] + arcs - added, 2)
    first, last = np.unravel_index(savings.argmax(), savings.shape)
    route[first:last] = route[first:last][::-1]
    return routes
