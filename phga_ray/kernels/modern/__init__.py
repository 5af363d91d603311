"""Route state and moves for the modern operators, in which a late vehicle warps back in time."""
