"""The audit of each car by itself. The stretches are in order of car and time."""

from collections.abc import Iterator

import numpy as np

from evsched.analysis.audit.breach import TOLERANCE_KW, TOLERANCE_KWH, TOLERANCE_S, Breach, blame
from evsched.analysis.trace import Trace
from evsched.model.units import HOUR_S, Bools, Floats


def car_breaches(trace: Trace) -> Iterator[Breach]:
    for check in (_rates, _presence, _continuity, _energy, _claimed_times):
        yield from check(trace)


def _rates(trace: Trace) -> Iterator[Breach]:
    car, from_s, kw = trace.charging.car, trace.charging.from_s, trace.charging.kw
    low, high = trace.cars.min_kw[car], trace.cars.max_kw[car]
    wrong = (kw < low - TOLERANCE_KW) | (kw > high + TOLERANCE_KW)
    yield from blame(trace, "rate", wrong, from_s, "{} kW is not from {} to {} kW", kw, low, high, car=car)


def _presence(trace: Trace) -> Iterator[Breach]:
    car, from_s, to_s = trace.charging.car, trace.charging.from_s, trace.charging.to_s
    arrival_s = trace.cars.arrival_s[car]
    early = from_s < arrival_s - TOLERANCE_S
    yield from blame(trace, "absent", early, from_s, "charges before it arrives at {} s", arrival_s, car=car)
    late = to_s > trace.end_s + TOLERANCE_S
    yield from blame(trace, "record", late, to_s, "charges after the end of the run", car=car)
    first_s, _ = _span(trace)
    unparked = (trace.park < 0) & ~(np.isnan(first_s) & np.isnan(trace.start_s) & np.isnan(trace.finish_s))
    yield from blame(trace, "absent", unparked, np.fmin(first_s, trace.start_s), "charges without a place")


def _continuity(trace: Trace) -> Iterator[Breach]:
    car, ends_s, next_s = trace.charging.car[1:], trace.charging.to_s[:-1], trace.charging.from_s[1:]
    same = car == trace.charging.car[:-1]
    paused, doubled = same & (next_s > ends_s + TOLERANCE_S), same & (next_s < ends_s - TOLERANCE_S)
    yield from blame(trace, "pause", paused, ends_s, "stops charging until {} s", next_s, car=car)
    yield from blame(trace, "overlap", doubled, next_s, "its last stretch runs until {} s", ends_s, car=car)
    _, last_s = _span(trace)
    dropped = np.isnan(trace.finish_s) & (last_s < trace.end_s - TOLERANCE_S)
    yield from blame(trace, "pause", dropped, last_s, "stops charging and has no finish_s")


def _energy(trace: Trace) -> Iterator[Breach]:
    cars, charging = trace.cars, trace.charging
    stretch_kwh = charging.kw * (charging.to_s - charging.from_s) / HOUR_S
    got_kwh = np.bincount(charging.car, stretch_kwh, len(cars)).astype(float)
    forgiven_kwh = TOLERANCE_KWH + cars.max_kw * TOLERANCE_S / HOUR_S
    must_be_full = trace.measured | ~np.isnan(trace.finish_s)
    time_s = np.where(np.isnan(trace.finish_s), trace.end_s, trace.finish_s)
    for kind, wrong in (
        ("not full", must_be_full & (got_kwh < cars.energy_kwh - forgiven_kwh)),
        ("overfull", got_kwh > cars.energy_kwh + forgiven_kwh),
    ):
        yield from blame(trace, kind, wrong, time_s, "got {} kWh and needs {} kWh", got_kwh, cars.energy_kwh)


def _claimed_times(trace: Trace) -> Iterator[Breach]:
    cars, start_s, finish_s = trace.cars, trace.start_s, trace.finish_s
    first_s, last_s = _span(trace)
    empty = (trace.park >= 0) & (cars.energy_kwh == 0)
    first_s, last_s = np.where(empty, cars.arrival_s, first_s), np.where(empty, cars.arrival_s, last_s)
    # A car may start as the run ends, or need so little that it is full within the instant.
    no_time = np.where(np.isnan(finish_s), trace.end_s, finish_s) - start_s
    instant = np.isnan(first_s) & (abs(no_time) <= TOLERANCE_S) & (start_s >= cars.arrival_s - TOLERANCE_S)
    first_s, last_s = np.where(instant, start_s, first_s), np.where(instant, finish_s, last_s)
    last_s[np.isnan(finish_s) & ~trace.measured & ~empty] = np.nan
    for column, claimed, actual in (
        ("start_s", start_s, first_s),
        ("finish_s", finish_s, last_s),
        ("delay_s", trace.delay_s, np.maximum(finish_s - cars.due_s, 0)),
    ):
        time_s = finish_s if column == "delay_s" else np.fmin(claimed, actual)
        detail = column + " is {}, but its charging gives {}"
        yield from blame(trace, "record", _differ(claimed, actual), time_s, detail, claimed, actual)


def _span(trace: Trace) -> tuple[Floats, Floats]:
    """When each car's charging begins and ends; NaN if it has none."""
    first_s, last_s = np.full((2, len(trace.cars)), np.nan)
    np.fmin.at(first_s, trace.charging.car, trace.charging.from_s)
    np.fmax.at(last_s, trace.charging.car, trace.charging.to_s)
    return first_s, last_s


def _differ(claimed: Floats, actual: Floats) -> Bools:
    return ~np.isclose(claimed, actual, rtol=0, atol=TOLERANCE_S, equal_nan=True)
