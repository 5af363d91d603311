"""Instances, solutions and the checker. Nothing here is compiled."""
