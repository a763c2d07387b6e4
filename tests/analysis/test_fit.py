from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from evsched.analysis.fit import MAX_EXAMPLES, describe_fit, fit_demand, history_of
from evsched.analysis.fit_holdout import compare_on, split
from evsched.analysis.site_metrics import measure_site
from evsched.engine.simulate import simulate
from evsched.model.demand.sessions import Origin, Sessions
from evsched.model.errors import Caution, InputError
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.grid import Grid, Node
from evsched.model.units import DAY_S, HOUR_S
from evsched.readers.bundled import thesis_solar
from evsched.readers.sessions import read_sessions
from evsched.runner.keys import content_hash

pytestmark = pytest.mark.filterwarnings("ignore:only .* sessions")

STATED = Path(__file__).parents[3] / "shared" / "real" / "stated"
MONDAY = Origin(date(2024, 1, 1))

# hour, kWh, stay in hours, max_kw
COMMUTER, VISITOR, SHOPPER = (8.5, 30, 9, 3.7), (14.5, 10, 1, 11), (11.5, 20, 2, 22)


def log(cars, origin=MONDAY):
    """Sessions from pairs of a day and a kind of car."""
    day, hour, energy_kwh, stay_h, max_kw = np.array([(day, *car) for day, car in cars]).reshape(-1, 5).T
    arrival_s = day * DAY_S + hour * HOUR_S
    ids = list(map(str, range(len(day))))
    return Sessions(
        ids, [""] * len(ids), arrival_s, arrival_s + stay_h * HOUR_S, energy_kwh, max_kw / 2, max_kw, origin
    )


def office(days, scale=1):
    weekday, weekend = [COMMUTER] * 6 + [VISITOR] * 3, [SHOPPER] * 2
    return [(day, car) for day in days for car in scale * (weekday if day % 7 < 5 else weekend)]


def misstated(sessions):
    """Commuters say 6 hours and stay 9, visitors say 3 and stay 1, and shoppers are right."""
    stated_h = np.select([sessions.max_kw == 3.7, sessions.max_kw == 11], [6, 3], 2)
    return replace(sessions, due_s=sessions.arrival_s + stated_h * HOUR_S, leave_s=sessions.due_s)


def cars_of(demand, **keys):
    grid = Grid("site", (Node("P", "root", 100, 10, 1),))
    return Scenario("test", grid, demand, thesis_solar(), **keys).world(1).cars


def test_arrivals_are_counted_by_hour_and_kind_of_day_with_empty_days_too():
    demand = fit_demand(history_of(log(office(day for day in range(14) if day != 2))))
    assert np.argwhere(demand.arrivals).tolist() == [[0, 8], [0, 14], [1, 11]]
    assert demand.arrivals[demand.arrivals > 0].tolist() == [5.4, 2.7, 2]
    assert demand.daily_arrivals == pytest.approx((5 * 8.1 + 2 * 2) / 7)


@pytest.mark.parametrize("daily_arrivals", [70, 7000])
def test_drawn_cars_keep_their_hour_energy_stay_and_rates_together_at_any_scale(daily_arrivals):
    demand = fit_demand(history_of(log(office(range(28)))))
    cars = cars_of(demand, daily_arrivals=daily_arrivals, warmup_days=0, days=26)
    stay_h = (cars.due_s - cars.arrival_s) / HOUR_S
    for (hour, energy_kwh, hours, max_kw), share in (
        (COMMUTER, 30 / 49),
        (VISITOR, 15 / 49),
        (SHOPPER, 4 / 49),
    ):
        alike = cars.arrival_s // HOUR_S % 24 == int(hour)
        assert alike.sum() == pytest.approx(28 * daily_arrivals * share, abs=4 * alike.sum() ** 0.5)
        assert (set(cars.max_kw[alike]), set(cars.min_kw[alike])) == ({max_kw}, {max_kw / 2})
        assert cars.energy_kwh[alike].mean() == pytest.approx(energy_kwh, rel=0.025)
        assert (stay_h[alike].mean(), stay_h[alike].std()) == pytest.approx((hours, 0.05 * hours), rel=0.15)
    assert set(cars.arrival_s[cars.max_kw == 22] // DAY_S % 7) == {5, 6}
    assert (cars.energy_kwh <= cars.max_kw * stay_h).all()


def test_days_vary_as_much_as_they_did_in_the_log():
    # Weekdays have 9 or 27 cars: a standard deviation of 9, where Poisson arrivals alone would give 4.2.
    demand = fit_demand(history_of(log(office(range(70)) + office(range(0, 70, 2), scale=2))))
    cars = cars_of(demand, daily_arrivals=demand.daily_arrivals, warmup_days=0, days=2098)
    weekdays = np.bincount((cars.arrival_s // DAY_S).astype(int), minlength=2100).reshape(-1, 7)[:, :5]
    assert (weekdays.mean(), weekdays.std()) == pytest.approx((18, 9), rel=0.04)


def test_a_car_that_only_just_filled_up_is_not_made_late():
    demand = fit_demand(
        history_of(log([(day, (9.1, 10.00049, 0.7004, 10.00049 / 0.7004)) for day in range(7)]))
    )
    assert (demand.energy_kwh <= demand.max_kw * demand.stay_h).all()


def test_a_longer_run_begins_like_a_shorter_one_and_a_fixed_rate_keeps_the_stays():
    demand = fit_demand(history_of(log(office(range(14)) + office([1, 5], scale=4))))
    short, long = cars_of(demand, daily_arrivals=50), cars_of(demand, daily_arrivals=50, days=20, fixed_kw=9)
    np.testing.assert_equal(long.due_s[: len(short)], short.due_s)
    assert set(long.min_kw) == set(long.max_kw) == {9}


def test_a_quiet_hour_borrows_from_the_hours_around_it_across_midnight():
    night, early = (23.5, 1, 1, 2), (0.5, 1, 1, 4)
    demand = fit_demand(history_of(log([*office(range(14)), (0, early), *[(1, night)] * 9])))
    assert set(demand.draw(np.zeros(200), None, np.random.default_rng(1)).max_kw) == {2, 4}


def test_a_long_log_is_thinned_evenly():
    demand = fit_demand(history_of(log(office(range(28), scale=50))))
    assert demand.arrivals[0, 8] == 300
    assert np.unique(demand.energy_kwh[~demand.weekend], return_counts=True)[1].tolist() == [
        MAX_EXAMPLES / 3,
        MAX_EXAMPLES / 1.5,
    ]


def test_hours_are_those_of_the_wall_clock_after_a_change_of_the_clocks():
    # The clocks go forward on Sunday 31 March, so 8:30 on Monday is 7.5 h into that day as seconds pass.
    sessions = log([(0, COMMUTER), (3, (7.5, *COMMUTER[1:]))], Origin(date(2024, 3, 29), "Europe/Paris"))
    history = history_of(sessions)
    assert (history.hour.tolist(), history.days.tolist()) == ([8.5, 8.5], [4, 5, 6, 7])


def test_without_dates_time_0_begins_a_monday_unless_told():
    sessions = log(office(range(14)), origin=None)
    with pytest.warns(Caution, match="Monday"):
        assert history_of(sessions).day[0] == 0
    assert fit_demand(history_of(sessions, first_weekday=5)).arrivals[1, 8] == 6
    with pytest.raises(InputError, match="begins on Monday 2024-01-01"):
        history_of(log(office(range(14))), first_weekday=5)


def test_a_hole_in_the_log_does_not_thin_the_demand():
    with pytest.warns(Caution, match="70 days"):
        demand = fit_demand(history_of(log(office([*range(7), *range(77, 84)]))))
    assert demand.daily_arrivals == 7


def test_a_quiet_site_keeps_its_empty_weeks():
    assert len(history_of(log([(day, COMMUTER) for day in range(0, 101, 10)])).days) == 101


def test_an_unseen_weekend_is_taken_for_weekdays():
    with pytest.warns(Caution, match="cover only weekdays"):
        demand = fit_demand(history_of(log(office(range(3)))))
    cars = cars_of(demand, daily_arrivals=100)
    assert set(cars.max_kw[cars.arrival_s // DAY_S == 5]) == {3.7, 11}


def test_no_cars_is_refused():
    with pytest.raises(InputError, match="no cars"):
        history_of(log([]))


def test_the_holdout_shows_what_the_naive_model_loses():
    earlier, held_out = split(history_of(log(office(range(70), scale=3))))
    assert (earlier.days.tolist(), held_out.days.tolist()) == (list(range(49)), list(range(49, 70)))
    table = compare_on(held_out, earlier)
    assert table.loc["cars on a weekday"].tolist() == pytest.approx([27, 27, 21, 27], rel=0.05)
    assert table.loc["cars that cannot be full in time, %", "fitted"] == 0
    assert table.loc["cars that cannot be full in time, %", "naive"] > 20
    error = table.loc["error in cars present by hour, %"]
    assert error["earlier days"] == error["held out"] == 0
    assert 0 < error["fitted"] < 10
    assert error["naive"] > 40


def test_the_held_out_days_never_reach_the_model():
    earlier, held_out = split(history_of(log(office(range(49)) + office(range(49, 70), scale=2))))
    table = compare_on(held_out, earlier)
    assert table.loc["cars on a weekday", ["held out", "fitted"]].tolist() == pytest.approx([18, 9], rel=0.05)
    assert table.loc["error in uncontrolled load by hour, %", "earlier days"] == pytest.approx(50)


def test_statements_change_nothing_but_the_due_times():
    sessions = log(office(range(28)))
    truthful = cars_of(fit_demand(history_of(sessions)), daily_arrivals=70)
    cars = cars_of(fit_demand(history_of(misstated(sessions))), daily_arrivals=70)
    np.testing.assert_equal((cars.leave_s, cars.energy_kwh), (truthful.due_s, truthful.energy_kwh))
    stated_over_real = (cars.due_s - cars.arrival_s) / (cars.leave_s - cars.arrival_s)
    assert stated_over_real[cars.max_kw == 3.7] == pytest.approx(6 / 9)
    assert stated_over_real[cars.max_kw == 11] == pytest.approx(3)
    assert set(stated_over_real[cars.max_kw == 22]) == {1}


def test_drivers_who_are_all_right_give_a_model_without_statements():
    sessions = log(office(range(14)))
    history = history_of(replace(sessions, leave_s=sessions.due_s))
    assert content_hash(fit_demand(history)) == content_hash(fit_demand(history_of(sessions)))
    assert describe_fit(history, fit_demand(history)) == (
        "98 sessions on 14 days: 9.0 cars on a weekday and 2.0 on a weekend day, so daily_arrivals is 7.0."
    )


def test_the_description_says_how_far_the_statements_are_off():
    # Of a week's 49 cars, 15 leave 2 hours early and 30 leave 3 hours late.
    history = history_of(misstated(log(office(range(14)))))
    assert describe_fit(history, fit_demand(history)).splitlines()[1] == (
        "31% of the drivers leave earlier than they said and 61% later, by more than 15 minutes. "
        "The median error is 180 min."
    )


def test_the_holdout_covers_the_statements_only_if_there_are_any():
    sessions = log(office(range(70), scale=3))
    plain, table = (compare_on(*split(history_of(each))[::-1]) for each in (sessions, misstated(sessions)))
    np.testing.assert_equal(table.loc[plain.index, "fitted"].to_numpy(), plain["fitted"].to_numpy())
    added = table.drop(plain.index)
    assert added["held out"].tolist() == pytest.approx([100 * 15 / 49, 100 * 30 / 49, 3, 0])
    assert added["fitted"].tolist()[:3] == pytest.approx(added["held out"].tolist()[:3], rel=0.05)
    assert added.loc["cars that leave earlier than stated, %", "naive"] > 33


def test_the_holdout_shows_drivers_who_have_stopped_misstating():
    sessions = misstated(log(office(range(70))))
    due_s = np.where(sessions.arrival_s < 49 * DAY_S, sessions.due_s, sessions.leave_s)
    earlier, held_out = split(history_of(replace(sessions, due_s=due_s)))
    distances = compare_on(held_out, earlier).loc["KS distance of real less stated stay"]
    assert distances[["fitted", "earlier days"]].tolist() == pytest.approx([30 / 49] * 2, rel=0.05)


def pct_missing(demand, cable_kw, **keys):
    grid = Grid("site", (Node("P", "root", cable_kw, 200, 1),))
    world = Scenario("test", grid, demand, thesis_solar(), pause=True, drivers="leave", **keys).world(1)
    return measure_site(world, simulate(world, parse_strategy("P-EDD"), 1))["pct_missing"]


@pytest.mark.skipif(not STATED.is_dir(), reason="the published logs are not here")
@pytest.mark.parametrize(("site", "cable_kw"), [("jpl", 80), ("caltech", 25)])
def test_drawn_drivers_are_as_wrong_as_real_ones_and_it_costs_as_much(site, cable_kw):
    sessions = read_sessions(STATED / f"{site}-2019-05.csv")
    demand = fit_demand(history_of(sessions, first_weekday=2))
    year = {"daily_arrivals": demand.daily_arrivals, "days": 364}
    cars = cars_of(demand, **year)
    assert stats.ks_2samp(cars.leave_s - cars.due_s, sessions.leave_s - sessions.due_s).statistic < 0.03
    real_loss = pct_missing(sessions, cable_kw) - pct_missing(sessions, cable_kw, due_error_s=0)
    drawn_loss = pct_missing(demand, cable_kw, **year) - pct_missing(demand, cable_kw, due_error_s=0, **year)
    assert real_loss > 3
    assert drawn_loss == pytest.approx(real_loss, rel=0.3)
