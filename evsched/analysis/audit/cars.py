"""The checks on each car by itself. They expect the stretches of charging sorted by car and time."""

from collections.abc import Iterator

import numpy as np

from evsched.analysis.audit.breach import TOLERANCE_KW, TOLERANCE_KWH, TOLERANCE_S, Breach, breaches_where
from evsched.analysis.trace import Trace
from evsched.model.units import HOUR_S, Bools, Floats


def car_breaches(trace: Trace) -> Iterator[Breach]:
    for check in (_rates, _presence, _continuity, _energy, _missing, _reported_times):
        yield from check(trace)


def _rates(trace: Trace) -> Iterator[Breach]:
    """A car charges between its lowest and highest rate."""
    car, from_s, kw = trace.charging.car, trace.charging.from_s, trace.charging.kw
    low, high = trace.cars.min_kw[car], trace.cars.max_kw[car]
    wrong = (kw < low - TOLERANCE_KW) | (kw > high + TOLERANCE_KW)
    yield from breaches_where(
        trace, "rate", wrong, from_s, "{} kW is not from {} to {} kW", kw, low, high, car=car
    )


def _presence(trace: Trace) -> Iterator[Breach]:
    """A car charges only while it is parked, and within the run."""
    car, from_s, to_s = trace.charging.car, trace.charging.from_s, trace.charging.to_s
    arrival_s = trace.cars.arrival_s[car]
    early = from_s < arrival_s - TOLERANCE_S
    yield from breaches_where(
        trace, "absent", early, from_s, "charges before it arrives at {} s", arrival_s, car=car
    )
    if trace.drivers == "leave":
        leave_s = trace.leaves_s[car]
        gone = to_s > leave_s + TOLERANCE_S
        yield from breaches_where(
            trace, "absent", gone, leave_s, "has left, and charges until {} s", to_s, car=car
        )
    late = to_s > trace.end_s + TOLERANCE_S
    yield from breaches_where(trace, "record", late, to_s, "charges after the end of the run", car=car)
    first_s, _ = _charging_span(trace)
    unparked = (trace.park < 0) & ~(np.isnan(first_s) & np.isnan(trace.start_s) & np.isnan(trace.finish_s))
    yield from breaches_where(
        trace, "absent", unparked, np.fmin(first_s, trace.start_s), "charges without a place"
    )


def _continuity(trace: Trace) -> Iterator[Breach]:
    """A car never charges twice at once. Unless it may pause, it goes on until it is full or leaves."""
    car, ends_s, next_s = trace.charging.car[1:], trace.charging.to_s[:-1], trace.charging.from_s[1:]
    same = car == trace.charging.car[:-1]
    paused, doubled = same & (next_s > ends_s + TOLERANCE_S), same & (next_s < ends_s - TOLERANCE_S)
    yield from breaches_where(
        trace, "overlap", doubled, next_s, "its last stretch runs until {} s", ends_s, car=car
    )
    if trace.pause:
        return
    yield from breaches_where(trace, "pause", paused, ends_s, "stops charging until {} s", next_s, car=car)
    _, last_s = _charging_span(trace)
    dropped = np.isnan(trace.finish_s) & (last_s < np.minimum(trace.leaves_s, trace.end_s) - TOLERANCE_S)
    yield from breaches_where(trace, "pause", dropped, last_s, "stops charging and has no finish_s")


def _energy(trace: Trace) -> Iterator[Breach]:
    """A car that finished got its energy, as did a measured one that did not leave first. None got more."""
    cars, got_kwh, tolerance_kwh = trace.cars, trace.got_kwh, _tolerance_kwh(trace)
    must_be_full = (trace.measured & ~_left_unfilled(trace)) | ~np.isnan(trace.finish_s)
    time_s = np.where(np.isnan(trace.finish_s), trace.end_s, trace.finish_s)
    for kind, wrong in (
        ("not full", must_be_full & (got_kwh < cars.energy_kwh - tolerance_kwh)),
        ("overfull", got_kwh > cars.energy_kwh + tolerance_kwh),
    ):
        yield from breaches_where(
            trace, kind, wrong, time_s, "got {} kWh and needs {} kWh", got_kwh, cars.energy_kwh
        )


def _missing(trace: Trace) -> Iterator[Breach]:
    """A car's reported missing energy is what it left without."""
    actual = np.where(_left_unfilled(trace), trace.cars.energy_kwh - trace.got_kwh, 0)
    wrong = ~(abs(trace.missing_kwh - actual) <= _tolerance_kwh(trace))
    detail = "missing_kwh is {}, but its charging gives {}"
    yield from breaches_where(
        trace, "record", wrong, trace.cars.departure_s, detail, trace.missing_kwh, actual
    )


def _reported_times(trace: Trace) -> Iterator[Breach]:
    """A car's reported start, finish and delay agree with its charging."""
    cars, start_s, finish_s = trace.cars, trace.start_s, trace.finish_s
    first_s, last_s = _charging_span(trace)
    empty = (trace.park >= 0) & (cars.energy_kwh == 0)
    first_s, last_s = np.where(empty, cars.arrival_s, first_s), np.where(empty, cars.arrival_s, last_s)
    # A car may start as the run ends, or need so little that it is full within the instant.
    duration_s = np.where(np.isnan(finish_s), trace.end_s, finish_s) - start_s
    instant = np.isnan(first_s) & (abs(duration_s) <= TOLERANCE_S) & (start_s >= cars.arrival_s - TOLERANCE_S)
    first_s, last_s = np.where(instant, start_s, first_s), np.where(instant, finish_s, last_s)
    last_s[np.isnan(finish_s) & (~trace.measured | _left_unfilled(trace)) & ~empty] = np.nan
    delay_s = np.where(_left_unfilled(trace), 0, np.maximum(finish_s - cars.departure_s, 0))
    for column, reported, actual in (
        ("start_s", start_s, first_s),
        ("finish_s", finish_s, last_s),
        ("delay_s", trace.delay_s, delay_s),
    ):
        time_s = finish_s if column == "delay_s" else np.fmin(reported, actual)
        detail = column + " is {}, but its charging gives {}"
        yield from breaches_where(
            trace, "record", _differ(reported, actual), time_s, detail, reported, actual
        )


def _left_unfilled(trace: Trace) -> Bools:
    return (trace.park >= 0) & np.isnan(trace.finish_s) & (trace.leaves_s <= trace.end_s)


def _tolerance_kwh(trace: Trace) -> Floats:
    return TOLERANCE_KWH + trace.cars.max_kw * TOLERANCE_S / HOUR_S


def _charging_span(trace: Trace) -> tuple[Floats, Floats]:
    """When each car's charging begins and ends; NaN if it has none."""
    first_s, last_s = np.full((2, len(trace.cars)), np.nan)
    np.fmin.at(first_s, trace.charging.car, trace.charging.from_s)
    np.fmax.at(last_s, trace.charging.car, trace.charging.to_s)
    return first_s, last_s


def _differ(reported: Floats, actual: Floats) -> Bools:
    return ~np.isclose(reported, actual, rtol=0, atol=TOLERANCE_S, equal_nan=True)
