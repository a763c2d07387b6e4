"""Units of time, and the array types of the model. Power is in kW and energy in kWh."""

import numpy as np
from numpy.typing import NDArray

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S

# A car counts as delayed above this.
DELAYED_ABOVE_S = 0.001

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
