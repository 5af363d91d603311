"""Ruin and recreate, on routes that are rows of an array."""
