"""The modern operators, one to a file. Each is a task that carries all that it has to remember."""
