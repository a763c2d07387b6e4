"""Sweeps: a grid of settings or a search among them, and the best point."""
