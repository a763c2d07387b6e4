# The scenario of the thesis's table C5: grid 3 with 1125 cars a day.
# `evsched table C5` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C5
    grid: grid3
    daily_arrivals: 1125
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
