# yaml-language-server: $schema=config.schema.json
#
# What to simulate. Paths are relative to this file, and flags override it.
#   evsched run config.yaml
#   evsched report out/config

scenarios:                    # every strategy runs in every scenario
  - name: my-site
    grid: grid.yaml           # or a bundled one; see `evsched list grids`
    daily_arrivals: 110       # synthetic cars; or `sessions: FILE`, which `evsched import` writes
    season: summer            # synthetic sun; or `solar: FILE`
    warmup_days: 2            # lets the parks fill before measuring starts
    days: 7                   # the days measured
    # On a real site:
    # pause: true             # the chargers may pause a car
    # drivers: leave          # drivers go when they want to, full or not
    # due_error_s: 3600       # and what they say about that is off by about an hour
    # charger_kw: 11
    # price: {"00:00": 0.14, "07:00": 0.26}     # per kWh; or a number, or a file
    # peak_price: 9           # per kW of each month's peak
    # currency: EUR
  # - name: winter
  #   grid: grid.yaml
  #   daily_arrivals: 110
  #   season: winter

strategies:                   # `evsched list S-EDD` spells out a name
  - P-FCFS                    # hand out the power of the moment: first come, first served
  - P-EDD                     # the same, but the car that is due first goes first
  - S-EDD                     # plan each car from start to finish, in that order
  # - SR-EDD-LSTU             # then improve the plan by removing and reinserting cars
  # - {name: SR-EDD-LSTU, removal: 0.3}

baseline: P-FCFS              # the others are compared with this one, seed by seed
seeds: 10                     # seeds 1 to 10; every strategy meets the same cars and sun
trace: false                  # true also keeps every car's charging, for the report and `evsched check`

# How much cable would be enough? Take out these comment signs, then: evsched sweep config.yaml
# sweep:
#   cable_scale: {from: 1, to: 2, step: 0.25}
#   target: {smallest: cable_scale, at_most: 60}    # a mean delay of at most 60 s
