# Does smarter charging leave fewer drivers waiting?   evsched run quickstart
# Copy this file to make it your own. Flags override it, and paths in it are relative to it.

scenarios:
  - name: quickstart
    grid: grid4             # three car parks, each on its own cable; or the path of a grid file
    places_scale: 1.05      # 5% more places than the grid has
    daily_arrivals: 790     # synthetic cars; or `sessions: FILE` for your own
    weekly_profile: [1, 1, 1, 1, 1, 0.3, 0.3]    # from Monday: the weekend is quiet
    season: summer          # synthetic sun; or `solar: FILE`
    # warmup_days: 2        # lets the parks fill before measuring starts
    # days: 7               # the days measured

strategies:                 # `evsched list` explains the names
  - P-FCFS                  # hand out the power of the moment: first come, first served
  - EQUAL                   # share it equally between the cars that have started
  - P-EDD                   # the car that is due first goes first
  - recommended             # the best that we know; it goes by P-TRIAGE in the results
  # - SR-EDD-LSTU           # plan each car from start to finish, then improve the plan
  # A strategy may also be a mapping of settings:
  # - {name: SR-EDD-LSTU, removal: 0.3}

baseline: P-FCFS            # the others are compared with this one, seed by seed

seeds: 20                   # seeds 1 to 20; every strategy meets the same cars and sun
