"""The standard instances: their published results, and where their files are found."""
