"""The parts of measurements/peers.py."""
