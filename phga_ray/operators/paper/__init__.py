"""The paper's operators, one to a file. Each is a function from a solution to a new solution."""
