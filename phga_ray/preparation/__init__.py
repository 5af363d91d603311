"""From an instance to the problem that is searched, and from its plan back."""
