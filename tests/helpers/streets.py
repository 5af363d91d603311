"""Made-up stops along Monaco's coast."""

import numpy as np

from support import write_rows


def stops_in_monaco(count, seed=1):
    random = np.random.default_rng(seed)
    along, across = random.random((count + 1, 1)), random.normal(0, 0.0007, (count + 1, 1))
    places = (7.412, 43.730) + along * (0.022, 0.019) + across * (1, -1)
    return [
        {
            "id": f"S{number}" if number else "depot",
            "lat": f"{north:.6f}",
            "lon": f"{east:.6f}",
            "demand": number and 1,
            "window": "8:00-18:00",
            "service": number and 3,
            "Customer": f"Shop number {number}",
            "Address": f"{number} Made-up Avenue of the Long Harbour",
            "Phone": f"+33 4 65 71 {number // 100:02} {number % 100:02}",
            "Note": "Ring twice at the side door, and ask for the key to the cellar" * (number % 2),
        }
        for number, (east, north) in enumerate(places.tolist())
    ]


def write_monaco(count, name="stops.csv"):
    return write_rows(name, stops_in_monaco(count))
