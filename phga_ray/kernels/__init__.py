"""Compiled building blocks of the operators: route state, insertion, moves, random numbers."""
