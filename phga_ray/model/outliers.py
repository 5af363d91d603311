"""Positions on the globe that are probably wrong."""

import numpy as np

from phga_ray.model.travel import Floats, great_circle

# A place is far off beyond so many kilometres from the middle, and so many times the usual.
LEAST_KILOMETRES, FACTOR = 150, 20


def doubts(places: Floats) -> dict[int, str]:
    """For each node that is far from the others: how far, and any likely slip."""
    if len(places) < 3:
        return {}
    middle = np.median(places, axis=0)
    gaps = great_circle(places, middle)
    most = max(FACTOR * float(np.quantile(gaps, 0.7, method="lower")), LEAST_KILOMETRES)

    def doubt(node: int) -> str:
        east, north = places[node].tolist()
        slips = {
            "latitude and longitude may be swapped": (north, east),
            "its longitude may have the wrong sign": (-east, north),
            "its latitude may have the wrong sign": (east, -north),
        }
        likely = (s for s, place in slips.items() if great_circle(np.array(place), middle) < most)
        return f"is {gaps[node]:,.0f} km from the others: {next(likely, 'check its position')}"

    return {node: doubt(node) for node in np.flatnonzero(gaps > most).tolist()}
