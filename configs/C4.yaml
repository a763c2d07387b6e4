# The scenario of the thesis's table C4: grid 2 with 1125 cars a day.
# `evsched table C4` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C4
    grid: grid2
    daily_arrivals: 1125
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
