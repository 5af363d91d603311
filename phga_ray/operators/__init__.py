"""What workers do: the operators of each algorithm, and the tasks that call them."""
