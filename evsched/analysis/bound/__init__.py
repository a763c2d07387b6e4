"""A lower bound on the total delay of a run."""
