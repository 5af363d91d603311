"""Local search and ejections for the plain problem, on routes that are linked lists."""
