# The scenario of the thesis's table C3: grid 1 with 1125 cars a day, all at 9 kW.
# `evsched table C3` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C3
    grid: grid1
    daily_arrivals: 1125
    fixed_kw: 9
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
