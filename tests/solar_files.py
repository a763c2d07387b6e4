"""Look-alikes of solar files, and a way to look at what is read from them."""

import json
import warnings
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from evsched.model.supply.solar import SolarSeries
from evsched.model.units import DAY_S, HOUR_S
from evsched.readers.series.read import read_solar


class Sun(NamedTuple):
    series: SolarSeries
    said: str
    account: str

    def at(self, hours):
        time_s, fraction = self.series.changes()
        return np.append(0, fraction)[
            np.searchsorted(time_s, np.array(hours) * HOUR_S, side="right")
        ].tolist()

    def on(self, day):
        """The fractions in the hours of that day that have any sun."""
        hourly = self.at(24 * day + np.arange(24))
        return {hour: round(fraction, 6) for hour, fraction in enumerate(hourly) if fraction}


def read(folder, content, origin=None, days=1, keys=None, **options):
    path = folder / "sun.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        spec = {"file": path, **keys} if keys else path
        series, account = read_solar(spec, origin=origin, span_s=days * DAY_S, **options)
    return Sun(series, " ".join(str(warning.message) for warning in caught), account)


def hours(start, days):
    return [datetime.fromisoformat(start) + timedelta(hours=hour) for hour in range(24 * days)]


def mark(at):
    """Sun from 11:00 to 12:00 only, with the date in its digits: 0.160229 on 29 February 2016."""
    return int(f"{at:%y%m%d}") / 1e6 if at.hour == 11 else 0


def pvgis_csv(times, columns="P,G(i)", cells=lambda at: f"{5000 * mark(at):.3f},7.0", longitude=4.9):
    size = "Nominal power of the PV system (c-Si) (kWp):\t5.0\r\n" if columns.startswith("P") else ""
    rows = "".join(f"{at:%Y%m%d:%H}11,{cells(at)},9.5,3.1,0.0\r\n" for at in times)
    return (
        f"Latitude (decimal degrees):\t52.100\r\nLongitude (decimal degrees):\t{longitude:.3f}\r\n\r\n"
        f"Slope: 35 deg. \r\n{size}time,{columns},H_sun,T2m,Int\r\n{rows}\r\n"
        "P: PV system power (W)\r\nT2m: 2-m air temperature (degree Celsius)\r\n\r\nPVGIS (c) 2001-2024\r\n"
    )


def pvgis_json(times):
    hourly = [{"time": f"{at:%Y%m%d:%H}11", "P": 5000 * mark(at), "G(i)": 7.0, "H_sun": 9.5} for at in times]
    inputs = {"location": {"longitude": 4.9}, "pv_module": {"peak_power": 5.0}}
    return json.dumps({"inputs": inputs, "outputs": {"hourly": hourly}})


def pvwatts_csv(first_hour=0):
    rows = "".join(
        f'"{at.month}","{at.day}","{at.hour + first_hour}","800","9","{4000 * mark(at):.3f}"\n'
        for at in hours("2001-01-01", 365)
    )
    return (
        '"PVWatts Hourly PV Performance Data"\n"DC System Size (kW)","4"\n"Array Tilt (deg)","20"\n\n'
        '"Month","Day","Hour","Beam Irradiance (W/m2)","DC Array Output (W)","AC System Output (W)"\n'
        f'{rows}"Totals"," "," ","7008000","78840","99999"\n'
    )


def pvwatts_json():
    watts = [4000 * mark(at) for at in hours("2001-01-01", 365)]
    return json.dumps({"inputs": {"system_capacity": "4"}, "outputs": {"ac": watts}})
