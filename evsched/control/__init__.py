"""Strategies in plain Python: what a controller sees and returns, and how it is run."""
