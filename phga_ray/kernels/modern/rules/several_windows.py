"""The start of a service or a break, in any of its windows."""

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline, unsigned

# Going backwards, a time that was just met may be missed by rounding.
ROUNDING = 1e-9


@inline
def first_start(windows: Array, owner: Record, arrival: float) -> float:
    """Endless if all have closed."""
    for index in range(owner.first_window, owner.last_window + 1):
        if arrival <= windows[unsigned(index)].due:
            return max(arrival, windows[unsigned(index)].ready)
    return 2 * ENDLESS


@inline
def last_start(windows: Array, owner: Record, limit: float) -> float:
    for index in range(owner.last_window, owner.first_window - 1, -1):
        if windows[unsigned(index)].ready <= limit + ROUNDING:
            return min(limit, windows[unsigned(index)].due)
    return -2 * ENDLESS
