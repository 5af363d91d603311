"""The parts of measurements/workers.py."""
