# The scenario of the thesis's table C8: grid 4 with 3000 cars a day.
# `evsched table C8` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C8
    grid: grid4
    daily_arrivals: 3000
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
