# The scenario of the thesis's table C10: grid 5 with 1500 cars a day.
# `evsched table C10` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C10
    grid: grid5
    daily_arrivals: 1500
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
