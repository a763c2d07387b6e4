"""What a user may say about a log. Whatever is left unsaid is found from the log itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from evsched.model.errors import InputError, require_range
from evsched.model.limits import MAX_RATE_KW, MIN_RATE_KW

# 6 A on one phase at 230 V, the lowest current that a charge point can signal; and 16 A on three phases.
DEFAULT_MIN_KW = 1.4
DEFAULT_MAX_KW = 11.0

# What a column can be for. Each role has a flag of its own name.
ROLES = {
    "id": "the session's id",
    "arrival": "the time of plugging in, or its date",
    "arrival-time": "the arrival's time of day, if it stands apart",
    "departure": "the time of unplugging, or its date",
    "departure-time": "the departure's time of day, if it stands apart",
    "duration": "the length of the stay, in place of a departure",
    "idle-duration": "the time plugged in after charging, to add to the duration",
    "stated": "the departure that the driver stated, or auto; the real one then becomes leave_s",
    "driver": "the driver or their card, or auto; only a pseudonym is kept",
    "zone": "the time zone or the offset from UTC",
    "departure-zone": "the departure's own zone",
    "energy": "the energy delivered",
    "meter-start": "the meter reading before the session, in place of the energy",
    "meter-end": "the meter reading after it",
    "min-power": "the lowest rate",
    "mean-power": "the mean rate",
    "max-power": "the highest rate",
    "charge-end": "the time at which charging stopped",
    "charge-duration": "the time spent charging",
    "event": "the kind of event, if a row is only a start or a stop",
    "status": "a status such as invalid, which withdraws a session",
    "station": "the station or site that --park and --only refer to",
}

# In kWh, kW and seconds.
ENERGY_UNITS = {"Wh": 0.001, "kWh": 1.0, "MWh": 1000.0}
POWER_UNITS = {"W": 0.001, "kW": 1.0}
DURATION_UNITS = {"ns": 1e-9, "us": 1e-6, "ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}


@dataclass(frozen=True)
class ImportOptions:
    """The flags of `evsched import`. `columns` gives a role a column's name or number, or "none"."""

    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    written_in: str | None = None
    energy_unit: str | None = None
    power_unit: str | None = None
    duration_unit: str | None = None
    min_kw: float | None = None
    max_kw: float | None = None
    first_day: date | None = None
    last_day: date | None = None
    only: Sequence[str] = ()
    parks: Sequence[str] = ()
    park_map: Path | None = None
    stations_as_parks: bool = False
    charger_kw: float | None = None
    swapped_dates: bool | None = None

    def __post_init__(self) -> None:
        rates = {"--min-kw": self.min_kw, "--max-kw": self.max_kw, "--charger-kw": self.charger_kw}
        for flag, kw in rates.items():
            if kw is not None:
                require_range(flag, kw, MIN_RATE_KW, MAX_RATE_KW)
        if self.min_kw and self.max_kw and self.min_kw > self.max_kw:
            raise InputError(f"--min-kw {self.min_kw:g} is above --max-kw {self.max_kw:g}; change one.")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise InputError(f"--from {self.first_day} is after --to {self.last_day}; change one.")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(f"--separator is {self.separator!r}; give one character such as ';', or tab.")
