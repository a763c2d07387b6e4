# The scenario of the thesis's table C2: grid 1 with 1125 cars a day.
# `evsched table C2` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C2
    grid: grid1
    daily_arrivals: 1125
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
