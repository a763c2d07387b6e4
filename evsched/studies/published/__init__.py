"""The thesis's tables, simulated again."""
