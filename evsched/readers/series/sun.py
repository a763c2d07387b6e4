"""A dated solar series as fractions of the panels' peak."""

from dataclasses import replace

import numpy as np

from evsched.model.errors import InputError, located, require_range
from evsched.model.limits import MAX_POWER_KW, MAX_SOLAR_FRACTION
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats
from evsched.readers.series import vocabulary as v
from evsched.readers.series.calendar import DAYLIGHT
from evsched.readers.series.dated import Readings
from evsched.readers.series.files.choice import SUNLIKE, is_irradiance, noon_of
from evsched.readers.series.quantities import SUN, Hints, unit_in
from evsched.readers.series.steps import Steps, far_above_the_rest
from evsched.readers.tables.zones import offsets_at

# PVGIS's default system loss is 14%, and panels are rated at 1000 W/m2.
FRACTION_PER_W_M2 = 0.86 / 1000

# An inverter draws a little at night.
_LOWEST_FRACTION = -0.1
# Even in a northern summer, panels give little this long before or after noon.
_DARK_FROM_S = 9 * HOUR_S


def to_fractions(
    readings: Readings, hints: Hints, peak_kw: float | None, notes: list[str]
) -> tuple[Steps, str]:
    """The steps that have a value, as fractions of the peak, and the words for how they were scaled."""
    notes += _reading_notes(readings, chosen=bool(hints.columns))
    sun = readings.steps
    if readings.form == "meter":  # Nothing is made across a reset, or after the last reading.
        sun = replace(sun, value=np.nan_to_num(sun.value))
    sun = sun.filled
    # One value such as -999, however often it comes, is a code for a fault and not a sign convention.
    if len(np.unique(sun.value[sun.value < -10 * max(sun.value.max(), 0)])) > 2:
        notes.append(f"{readings.name} is negative when the sun shines, so its sign is turned.")
        sun = replace(sun, value=-sun.value)
    false = _false_readings(sun)
    fraction, scale = _scaled(
        readings, hints.unit, sun.value, sun.value[~false].max(), _peak_kw(readings, peak_kw, notes), notes
    )
    impossible = (fraction > MAX_SOLAR_FRACTION) | (fraction < _LOWEST_FRACTION)
    if (impossible & ~false).any() or (impossible.any() and peak_kw):
        step = impossible.argmax() if peak_kw else (impossible & ~false).argmax()
        raise InputError(
            f"{readings.cell(sun.rows[step])}, which is {fraction[step]:.3g} times the panels' peak; "
            "correct it, its unit or solar_peak_kw."
        )
    if false.any():
        notes.append(
            "Values that cannot be the sun, being far above the rest or at night, are left out: "
            f"{false.sum():,}, the first {readings.cell(sun.rows[false.argmax()], with_file=False)}."
        )
    sun = replace(sun, value=np.maximum(fraction, 0))[~false]
    notes += _daylight_notes(readings, sun)
    return _held(sun) if readings.form in ("changes", "meter") else sun, scale


def _reading_notes(readings: Readings, *, chosen: bool) -> list[str]:
    name, notes = readings.name, []
    if is_irradiance(readings.channels[0]):
        remedy = "; for better figures, tick 'PV power' in PVGIS" if readings.facts.service == "PVGIS" else ""
        notes.append(
            f"It has irradiance but no power, so it is converted: 1000 W/m2 gives "
            f"{1000 * FRACTION_PER_W_M2:.0%} of the peak{remedy}."
        )
    elif len(readings.channels) > 1 and not chosen:
        notes.append(f"The solar power is the sum {name}; the key column chooses another.")
    elif any(other.has_numbers for other in readings.others) and not (
        chosen or readings.typical or readings.facts.service == "PVGIS"
    ):
        notes.append(f"The solar power is taken from {name}; the key column chooses another.")
    if readings.stamps == "end":
        notes.append("Its times are read as the ends of their steps.")
    if blank := int(np.isnan(readings.channels[0].values).sum()):
        notes.append(f"{blank:,} of its rows have no power and are skipped.")
    if readings.form == "meter":
        notes.append(f"{name} is read as a meter that counts up.")
    elif readings.form == "energy":
        notes.append(f"{name} is read as the energy of each step of {readings.step_s / 60:g} minutes.")
    return notes


def _peak_kw(readings: Readings, given_kw: float | None, notes: list[str]) -> float | None:
    stated_kw = readings.facts.peak_kw
    if stated_kw is None:
        return given_kw
    if given_kw is None:
        with located(readings.source):
            require_range("the system's size in kW", stated_kw, 0.001, MAX_POWER_KW)
    elif given_kw != stated_kw:
        notes.append(
            f"Its power is divided by solar_peak_kw, {given_kw:g}, though it says that it is for "
            f"{stated_kw:g} kW; the size of the site's own panels is solar_kw."
        )
    return given_kw or stated_kw


def _scaled(
    readings: Readings,
    given_unit: str | None,
    values: Floats,
    highest: float,
    peak_kw: float | None,
    notes: list[str],
) -> tuple[Floats, str]:
    name = "P (W)" if readings.facts.service == "PVGIS" else readings.channels[0].name
    unit = unit_in(given_unit or name, SUN)
    if v.mentions(given_unit or name, ("w_kwp_", "wh_kwp_")):  # A specific yield is that of 1 kW of panels.
        peak_kw = 1
    if is_irradiance(readings.channels[0]):
        return values * FRACTION_PER_W_M2, "in W/m2"
    if v.mentions(name, (*v.FRACTION, "%")) and not unit:
        return (values / 100, "in % of peak") if "%" in name else (values, "as fractions of peak")
    if peak_kw is None:
        if highest > 0:
            notes.append(
                f"The highest value of {readings.name} is taken as the panels' peak, which overstates the "
                "sun if they never reached it; solar_peak_kw gives their size."
            )
        return values / highest if highest > 0 else values, "over its highest value"
    if unit:
        return values * unit.factor / peak_kw, f"in {unit.name} of {peak_kw:g} kW"
    watts, unit_name = (1000, "W") if highest > 10 * peak_kw else (1, "kW")
    notes.append(f"{readings.name} has no unit and is read as {unit_name}; the key unit sets another.")
    return values / watts / peak_kw, f"in {unit_name} of {peak_kw:g} kW"


def _false_readings(sun: Steps) -> Bools:
    """Values many times all others, and strong ones in the hours in which the series itself is dark."""
    false = far_above_the_rest(sun.value, 5)
    noon_s, closeness = noon_of(sun.time_s[~false], sun.value[~false])
    night = _apart_s(sun.time_s, noon_s) > _DARK_FROM_S
    if closeness < SUNLIKE or night.all():
        return false
    return false | (night & (sun.value > 0.3 * max(sun.value[~false & ~night].max(), 0)) & (sun.value > 0))


def _daylight_notes(readings: Readings, sun: Steps) -> list[str]:
    site = readings.clock.site
    noon_s, closeness = noon_of(sun.time_s + offsets_at(sun.time_s, site), sun.value)
    if sun.time_s[-1] - sun.time_s[0] < 0.8 * DAY_S or not sun.value.any():
        return []
    if closeness < 0.3:
        return [f"{readings.name} is much the same by night as by day; check that it is solar power."]
    if _apart_s(np.array([noon_s]), DAY_S / 2)[0] > 4.5 * HOUR_S and site.key != "UTC":
        return [
            f"Its sun is highest at about {noon_s // HOUR_S:02.0f}:00 in {site.key}; check its time zone."
        ]
    return []


def _held(sun: Steps) -> Steps:
    """Repeat a sunny value every hour while it is known to hold, so that it is not taken for an outage."""
    sunny = (sun.value > DAYLIGHT) & (sun.length_s <= 6 * HOUR_S)
    counts = np.where(sunny, np.ceil(sun.length_s / HOUR_S), 1).astype(np.int64)
    counts[-1] = 1
    held = sun[np.repeat(np.arange(len(counts)), counts)]
    hours = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return replace(
        held, time_s=held.time_s + hours * HOUR_S, length_s=np.repeat(sun.length_s / counts, counts)
    )


def _apart_s(time_s: Floats, other_s: float) -> Floats:
    """How far two times of day are apart."""
    return np.abs((time_s - other_s + DAY_S / 2) % DAY_S - DAY_S / 2)
