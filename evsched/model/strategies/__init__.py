"""Strategies: schemes, priority rules, settings, and the names that stand for them."""
