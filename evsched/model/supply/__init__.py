"""The power that the cars can have: the grid, its limits over time, and the sun."""
