# The scenario of the thesis's table C6: grid 3 with 1500 cars a day.
# `evsched table C6` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C6
    grid: grid3
    daily_arrivals: 1500
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
