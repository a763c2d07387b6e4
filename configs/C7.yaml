# The scenario of the thesis's table C7: grid 4 with 1500 cars a day.
# `evsched table C7` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C7
    grid: grid4
    daily_arrivals: 1500
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
