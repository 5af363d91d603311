"""Where the evolution runs: on Ray actors, or on threads."""
