"""What no schedule of a run's cars could beat, even with full knowledge of the future.

The total delay is bounded by Lagrangian relaxation and column generation. `solve` splits the grid into
feeders. For each, `relaxation` replaces the cables' limits by penalties, `subproblem` finds each car's best
plan under them, and `dual` searches for the best multipliers.

Missing energy, cost and profit are bounded in `optimum`, by the linear programme that `programme` builds.
"""
