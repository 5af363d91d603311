"""Ruin and recreate under the rules of a working day, on routes that are always valid."""
