# Written by evsched: the settings of the results in this folder.
version: 0.1.0
scenarios:
- name: 10kW-two-cars
  cable_kw: 10.0
  cable_scale: 1.0
  places_scale: 1.0
  solar_scale: 1.0
  sessions: inputs/6ad91ef65fe0/two-cars.csv
  arrival_process: poisson
  season: summer
  population: arrivals
strategies:
- P-EDD
seeds: 1-2
trace: false
sweep:
  cable_kw:
  - 10
  - 20
