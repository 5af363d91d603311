"""From results to files and tables."""
