# The scenario of the thesis's table C9: grid 5 with 1125 cars a day.
# `evsched table C9` runs all the table's strategies and compares them with the published figures.
scenarios:
  - name: C9
    grid: grid5
    daily_arrivals: 1125
    arrival_process: published
    population: departures
strategies: [P-FCFS, P-EDD, S-EDD, SR-EDD-LSTU]
seeds: 5
