# How many cars should the search remove at a time? The best share is measured again on fresh seeds,
# beside the strategy as it is listed here.
grid: grid1
daily_arrivals: 1125
days: 3
strategies: [SR-EDD-LSTU]
seeds: 5
sweep:
  removal: [0.05, 0.15, 0.5, 0.8]
