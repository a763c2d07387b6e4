"""How large a problem may be. Within these limits the engine's sums of power are exact."""

MAX_NODES = 10_000
MAX_DEPTH = 200
MAX_PLACES = 1_000_000
MAX_CARS = 5_000_000
MAX_DAYS = 7_320
MAX_ENERGY_KWH = 10_000.0
MIN_RATE_KW = 0.01
MAX_RATE_KW = 10_000.0
MAX_POWER_KW = 1_000_000.0
MAX_SOLAR_FRACTION = 2.0
