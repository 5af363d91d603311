"""Which stops a step removes, and how their routes change first."""
