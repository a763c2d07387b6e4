"""Find the power in a solar table, and turn it into fractions of the peak."""

import math
import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from evsched.model.errors import InputError
from evsched.model.limits import MAX_SOLAR_FRACTION
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.series.times import TIME_WORDS
from evsched.readers.tables.table import Table, name_key

_SOLAR = re.compile(r"solar|solaire|\bpv|photovolt|produ[ck]t|genera|yield|zon|opwek|opbrengst|erzeug|ertrag")
_POWER = re.compile(r"power|output|vermogen|leistung|puissance|energ|\bp(ac|dc)?\b")
_FRACTION = re.compile(r"fraction|capacity factor|%")
_OTHER = re.compile(
    r"irradia|\bm2|\bm 2|strahlung|instraling|\b(ghi|dni|dhi|poa)\b|temp|volt(age|s?\b)|current\b.*\ba\b|wind"
    r"|consum|consom|verbr|\bload|import|export|\bgrid|\bnet|batter|price|reactive"
    r"|\bg[bd]? [hin]\b|\bid\b|zone"
)
_UNIT = re.compile(r"\b(kilo|mega|k|m)?w(?:atts?)? ?(h|hours?)?(?:ac|dc)?\b")
_KILO = {None: 1e-3, "k": 1.0, "kilo": 1.0, "m": 1e3, "mega": 1e3}
_MISSING = frozenset(("", "na", "nan", "null", "none", "nv", "nb"))
_OWN_NAMES = ("fraction", "solar_kw", "solar_w")
# An inverter draws a little at night.
_LOWEST_FRACTION = -0.1


def is_solar_name(name: str) -> bool:
    """Whether this could be the name of a column that a solar file is read by."""
    words = _words(name)
    return len(name) < 60 and bool(
        TIME_WORDS.search(name_key(name)) or any(kind.search(words) for kind in (_SOLAR, _POWER, _FRACTION))
    )


def find_power(table: Table, names: Mapping[int, str]) -> int:
    """The column among `names` that most looks like solar power."""
    ranks = {column: _rank(name) for column, name in names.items() if not _OTHER.search(_words(name))}
    # A name that says nothing will do only if there is no other column of numbers.
    numeric = [column for column in names if _has_numbers(table, column)]
    ranks = {at: rank for at, rank in ranks.items() if numeric == [at] or any(rank[:3])}
    ranks = {column: (column in numeric, *rank) for column, rank in ranks.items()}
    best = [column for column, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) == 1:
        return best[0]
    listed = ", ".join(repr(names[column][:40]) for column in (best or list(names))[:10])
    cause = f"{listed} may each be the solar power" if best else f"no column has solar power ({listed})"
    raise InputError(
        f"{table.source}: {cause}; name the right one solar_kw or solar_w, or fraction if it is a part of "
        "the peak. Without measurements, take the hourly PV power from PVGIS or PVWatts."
    )


def read_values(table: Table, column: int) -> Floats:
    """The column's numbers, with NaN where one is left out. Anything else is refused."""
    values = table.numbers(column)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if name_key(cell := table.columns[column][row]) not in _MISSING:
            raise InputError(
                f"{table.place(row)}: {table.header[column]} is {cell[:60]!r}; give a finite number."
            )
    return values


def to_fractions(
    values: Floats, name: str, time_s: Floats, step_s: float, peak_kw: float | None, notes: list[str]
) -> Floats:
    """Fractions of the peak from the values of the column `name`, in order of time."""
    # One value such as -999, however often it comes, is a code for a fault and not a sign convention.
    if len(np.unique(values[values < -10 * max(values.max(), 0)])) > 2:
        notes.append(f"{name!r} is negative when the sun shines, so its sign is turned.")
        values = -values
    words = _words(name)
    unit = _UNIT.search(words)
    if _FRACTION.search(words) and not unit:
        return values / (100 if "%" in words else 1)
    if (unit[2] if unit else re.search("energ|yield|ertrag|opbrengst", words)) is not None:
        values = _power_from_energy(values, name, time_s, step_s, notes)
    if peak_kw is None:
        if values.max() <= 0:
            return values
        notes.append(
            f"The highest value of {name!r} is taken as the panels' peak, which overstates the sun if they "
            "never reached it; solar_peak_kw gives their size."
        )
        return values / float(values.max())
    if unit:
        return values * _KILO[unit[1]] / peak_kw
    in_watts = values.max() > 10 * peak_kw
    notes.append(
        f"{name!r} has no unit and is read as {'W' if in_watts else 'kW'}; put the unit in its name."
    )
    return values / (1000 if in_watts else 1) / peak_kw


def require_plausible(fraction: Floats, table: Table, column: int) -> None:
    for row in np.flatnonzero((fraction > MAX_SOLAR_FRACTION) | (fraction < _LOWEST_FRACTION))[:1]:
        raise InputError(
            f"{table.place(row)}: {table.header[column]} is {table.columns[column][row]}, which is "
            f"{fraction[row]:.3g} times the panels' peak; correct it, its unit or solar_peak_kw."
        )


def _power_from_energy(energy: Floats, name: str, time_s: Floats, step_s: float, notes: list[str]) -> Floats:
    """A meter falls at most once a day, when it is reset; the energy of each step falls all afternoon."""
    rises, days = np.diff(energy), (time_s[-1] - time_s[0]) / DAY_S
    falls = int((rises < 0).sum())
    if (
        falls <= math.ceil(days)
        and (rises > 0).sum() > 3 * falls
        and (days > 0.8 or energy[0] > 10 * rises.max())
    ):
        notes.append(f"{name!r} is read as a meter that counts up.")
        return np.append(np.maximum(rises, 0) * HOUR_S / np.maximum(np.diff(time_s), step_s), 0)
    notes.append(f"{name!r} is read as the energy of each step of {step_s / 60:g} minutes.")
    return energy * HOUR_S / step_s


def _rank(name: str) -> tuple[bool, ...]:
    words = _words(name)
    unit = _UNIT.search(words)
    return (
        name_key(name) in map(name_key, _OWN_NAMES),
        bool(_SOLAR.search(words)),
        bool(unit or _POWER.search(words) or _FRACTION.search(words)),
        bool(unit and not unit[2]),
        not re.search(r"\bp?dc\b", words),
    )


def _has_numbers(table: Table, column: int) -> bool:
    return any(
        re.fullmatch(r"[-+\u2212]?[\d.,' \xa0\u202f]+([eE][-+]?\d+)?", cell) for cell in table.sample(column)
    )


def _words(name: str) -> str:
    """A name as lower-case words without accents: `PowerAC_kW` is "power ac kw"."""
    plain = unicodedata.normalize("NFKD", name[:200]).encode("ascii", "ignore").decode()
    spaced = re.sub(r"(?<=[a-z]{3})(?<![kK]ilo)(?=[A-Z])", " ", re.sub(r"(?<=[a-z])(?=kW)", " ", plain))
    return " ".join(re.findall(r"[a-z0-9]+|%", spaced.lower()))
