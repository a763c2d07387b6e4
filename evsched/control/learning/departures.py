"""When a car will really leave, judged by the like cars that have left."""

import numpy as np

from evsched.control.views import DepartedCars, PresentCars
from evsched.model.units import DAY_S, HOUR_S, Floats

# A forecast is the chance that the car is still there at each of these hours after its stated departure.
# They lie four minutes apart around the statement, and ever wider up to a fortnight on either side.
_STEP, _MIDDLE = 0.065, 100
_LATE_H = np.sinh(_STEP * np.arange(-_MIDDLE, _MIDDLE + 1))

# How far two cars may differ and still be alike: in the hour of arrival, and in the logs of stay and energy.
_WIDTHS = np.array([1.3, 0.2, 0.5])
# People state whole minutes. Other stays were filled in by a machine, and the two kinds err differently.
_OTHER_KIND_WEIGHT = 0.02
_NEIGHBOURS, _RIDGE = 100, 3.0
# A car that is left for days says little about the others, so an error counts for no more than this.
_WILD_H = 6.0
# What a statement is taken to be off by before any car has left.
_FIRST_ERROR_H = 1.0
# A past error is blurred by a share of its size, and the statement by a share of the site's usual error.
_PAST_BLUR, _STATEMENT_BLUR, _LEAST_BLUR_H = 0.15, 0.1, 0.08
# If fewer drivers than this leave before they could possibly be full, that is taken to be a habit.
_HASTY_SHARE = 0.05


class Forecaster:
    """Forecasts from the errors of the last `memory_cars` of `departed`. `Learner` explains the weights."""

    def __init__(
        self, departed: DepartedCars, memory_cars: int, same_driver_weight: float, statement_weight: float
    ) -> None:
        kept = slice(-memory_cars, None)
        self._same_driver_weight, self._statement_weight = same_driver_weight, statement_weight
        self._traits, self._drivers = _traits(departed, kept), departed.driver[kept]
        self._anonymous = self._drivers == ""
        self._stated_s = (departed.due_s - departed.arrival_s)[kept]
        self._late_h = (departed.leave_s - departed.due_s)[kept] / HOUR_S
        count = len(self._late_h)
        self._usual_error_h = (np.abs(self._late_h).clip(max=_WILD_H).sum() + _FIRST_ERROR_H) / (count + 1)
        hasty = (departed.leave_s - departed.arrival_s) / HOUR_S < departed.energy_kwh / departed.max_kw
        self._haste = min(1.0, (hasty[kept].sum() + 1) / (_HASTY_SHARE * count + 1))

    def forecast(self, cars: PresentCars, car: int) -> Floats:
        """The forecast of the car at this position, as on its arrival. `still_there` reads it."""
        errors_h, weights = self._errors_of_like_cars(cars, car)
        blurs_h = (
            np.append(_PAST_BLUR * np.abs(errors_h), _STATEMENT_BLUR * self._usual_error_h) + _LEAST_BLUR_H
        )
        errors_h, weights = np.append(errors_h, 0), np.append(weights, self._statement_weight)
        each = (1 - np.tanh((_LATE_H - errors_h[:, None]) / (2 * blurs_h[:, None]))) / 2
        there = weights @ each / weights.sum()

        arrival_h = (cars.arrival_s[car] - cars.due_s[car]) / HOUR_S
        full_h = arrival_h + cars.energy_kwh[car] / cars.max_kw[car]
        there -= (1 - self._haste) * np.maximum(there - np.interp(full_h, _LATE_H, there), 0)
        return np.asarray(np.minimum(there / max(np.interp(arrival_h, _LATE_H, there), 1e-12), 1))

    def _errors_of_like_cars(self, cars: PresentCars, car: int) -> tuple[Floats, Floats]:
        """By how many hours the likest cars outstayed their statements, and the weight of each."""
        if not len(self._late_h):
            return np.zeros(0), np.zeros(0)
        apart = self._traits - _traits(cars, slice(car, car + 1))
        apart[:, 0] = (apart[:, 0] + 12) % 24 - 12
        apart /= _WIDTHS
        stated_s = cars.due_s[car] - cars.arrival_s[car]
        # Drivers tend to state the same stay each day, which stands in for a missing name.
        same = np.abs(self._stated_s - stated_s) < 1
        if cars.driver[car]:
            same = np.where(self._anonymous, same, self._drivers == cars.driver[car])
        weights = np.where(same, self._same_driver_weight, 1) / (1 + (apart**2).sum(axis=1) / 4) ** 3
        weights[(self._stated_s % 60 == 0) != (stated_s % 60 == 0)] *= _OTHER_KIND_WEIGHT
        near = np.argsort(-weights, kind="stable")[:_NEIGHBOURS]
        apart, late_h, weights = apart[near], self._late_h[near], weights[near]
        return late_h - apart @ _trend(apart, late_h, weights), weights


def still_there(forecasts: Floats, late_s: Floats) -> Floats:
    """Each car's forecast (a row) at its own row of times after the stated departure."""
    position = np.clip(np.arcsinh(late_s / HOUR_S) / _STEP + _MIDDLE, 0, len(_LATE_H) - 1)
    below = np.minimum(position.astype(np.int64), len(_LATE_H) - 2)
    share, below = position - below, below + len(_LATE_H) * np.arange(len(forecasts))[:, None]
    return np.asarray(forecasts.take(below) * (1 - share) + forecasts.take(below + 1) * share)


def _traits(cars: PresentCars | DepartedCars, part: slice) -> Floats:
    arrival_s = cars.arrival_s[part]
    stated_h = np.maximum(cars.due_s[part] - arrival_s, 0) / HOUR_S
    return np.column_stack([arrival_s % DAY_S / HOUR_S, np.log1p(stated_h), np.log1p(cars.energy_kwh[part])])


def _trend(traits: Floats, late_h: Floats, weights: Floats) -> Floats:
    """How the error goes with each trait, by ridge regression: who comes later may not leave later."""
    centred = traits - np.average(traits, axis=0, weights=weights)
    weighed, tame_h = centred.T * weights, (late_h - np.median(late_h)).clip(-_WILD_H, _WILD_H)
    return np.asarray(np.linalg.solve(weighed @ centred + _RIDGE * np.eye(len(_WIDTHS)), weighed @ tame_h))
