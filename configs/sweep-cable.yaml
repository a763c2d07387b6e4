# How much cable does this site need? The smallest factor on the cables' ratings that keeps the mean delay
# within a minute, for each strategy. For a site of your own, add --grid and --sessions or --daily-arrivals.
grid: grid1
daily_arrivals: 1125
strategies: [P-FCFS, P-EDD]
seeds: 10
sweep:
  cable_scale: {from: 0.9, to: 1.5, step: 0.05}
  metric: mean_delay_s
  target: {smallest: cable_scale, at_most: 60}
  fresh_seeds: 30
