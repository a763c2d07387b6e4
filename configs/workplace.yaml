# A real site: an office whose building shares the connection with its chargers.   evsched run workplace
# The cars and the building's load are synthetic. Paths are relative to this file, and flags override it.

name: workplace

# The site
cable_kw: 3x160A            # the grid connection: 110.4 kW
places: 40
charger_kw: 11
load_kw: workplace/load.csv # what the building draws; a meter's own export works too
limit_kw:                   # the contract allows less in the evening peak
  "00:00": 3x160A
  "mon-fri 16:00": 85
  "mon-fri 20:00": 3x160A
solar_kw: 30
season: winter
battery_kwh: 40
battery_kw: 20

# The drivers
demand: workplace/demand.yaml   # as `evsched fit` writes it: they say when they will leave, but not truly
drivers: leave              # they go when they want to, full or not
pause: true                 # the chargers may pause a car

# The money
price: {"00:00": 0.14, "07:00": 0.26, "21:00": 0.14, "sat-sun 00:00": 0.14}
feed_in_price: 0.05
peak_price: 9               # for each kW of the month's highest quarter of an hour
sale_price: 0.39
currency: EUR

warmup_days: 0              # the site is empty on Monday morning anyway
days: 12                    # two working weeks
strategies: [EQUAL, P-FCFS, P-EDD, P-LSTU]
seeds: 20
