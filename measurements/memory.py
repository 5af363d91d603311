"""Watch the memory of all processes through one long run, on a made-up city.

Exits 1 if the last quarter's median is more than 5% above the first quarter's, or the peak more
than 5% above that of a short run.
"""

import argparse
import sys

import numpy as np
from size import LARGE, SECONDS, run

MOST_GROWTH = 1.05


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=LARGE)
    parser.add_argument("--minutes", type=float, default=20)
    options = parser.parse_args()

    # Any run peaks at its end, as it writes the results, so only another run's peak compares.
    short, long = (
        run("uniform-short", options.customers, seconds, []).megabytes
        for seconds in (SECONDS, 60 * options.minutes)
    )
    medians = [np.median(quarter) for quarter in np.array_split(long, 4)]
    print("Median of each quarter, in MB:", *(f"{median:.0f}" for median in medians))
    growth = max(medians[-1] / medians[0], max(long) / max(short))
    sys.exit("Missed: memory grows" if growth > MOST_GROWTH else 0)


if __name__ == "__main__":
    main()
