# The scenario of the thesis's table C1: grid 1 with 750 cars a day.
# `evsched table C1` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C1
    grid: grid1
    daily_arrivals: 750
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
