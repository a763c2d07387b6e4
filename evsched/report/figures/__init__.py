"""The figures of a report. Each function takes tables and returns a matplotlib Figure."""
