"""A lower bound on the total delay of a run, by Lagrangian relaxation and column generation.

`solve` splits the grid into feeders. For each, `relaxation` replaces the cables' limits by penalties,
`subproblem` finds each car's best plan under them, and `dual` searches for the best multipliers.
"""
