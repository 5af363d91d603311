"""The insertion buffer, where a step is tried out. It only proposes: the walk judges."""
