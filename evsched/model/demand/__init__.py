"""The cars: recorded sessions, or models from which they are drawn."""
