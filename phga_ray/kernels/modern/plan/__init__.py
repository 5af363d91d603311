"""Routes as rows of an array, and the walk that judges one."""
