"""Controllers against the compiled schemes, and what the engine makes of their requests."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.audit.checks import audit_schedule
from evsched.analysis.site_metrics import measure_site
from evsched.control.protocol import Decision
from evsched.control.session import control
from evsched.engine.simulate import simulate
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Node
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import Tariff
from evsched.model.units import DAY_S
from tests.problems import make_world, one_park, random_site, random_world


class EarliestDue:
    def decide(self, site):
        cars = site.cars
        kw = np.where(cars.held, cars.min_kw, 0.0)
        for i in np.lexsort((cars.arrival_s, cars.due_s)):
            most = min(cars.max_kw[i], site.headroom_kw(kw)[i])
            kw[i] = most if most >= cars.min_kw[i] - 1e-9 else kw[i]
        return kw


def run(world, decide):
    return control(world, type("Mine", (), {"decide": staticmethod(decide)}), 1, trace=True)


@pytest.mark.parametrize("make", [random_world, random_site])
@pytest.mark.parametrize("round_numbers", [False, True], ids=["any numbers", "exact ties"])
def test_the_example_is_p_edd(make, round_numbers):
    for seed in range(25):
        world = make(seed, round_numbers=round_numbers)
        mine, built_in = control(world, EarliestDue, 1), simulate(world, parse_strategy("P-EDD"), 1)
        for column in ("park", "start_s", "finish_s", "missing_kwh"):
            np.testing.assert_array_equal(getattr(mine, column), getattr(built_in, column), f"seed {seed}")
        assert mine.cut_kwh == 0


def test_a_controller_decides_for_every_car_of_a_long_queue():
    world = make_world(one_park(10, 80), [(f"c{n}", "P", n, 9000 - n, 1, 5, 10) for n in range(80)])
    mine, built_in = control(world, EarliestDue, 1), simulate(world, parse_strategy("P-EDD"), 1)
    np.testing.assert_array_equal(mine.finish_s, built_in.finish_s)


def test_any_request_is_made_safe():
    def wild(site):
        flows = site.rng.normal(0, 9, len(site.batteries))
        return Decision(
            site.rng.uniform(-3, 30, len(site.cars)), flows, site.now_s + site.rng.uniform(-99, 4000)
        )

    for seed in range(30):
        world = random_site(seed, round_numbers=seed % 2)
        assert audit_schedule(world, run(world, wild)) == [], seed


def test_the_highest_requests_are_cut_first_and_the_cut_is_counted():
    world = make_world(one_park(10), [("a", "P", 0, 0, 3, 1, 22), ("b", "P", 0, 0, 7, 1, 22)])
    schedule = run(world, lambda site: [3, 30][: len(site.cars)])
    assert (schedule.charging.kw.tolist(), schedule.cut_kwh) == ([3, 7], approx(23))


def test_a_held_car_gets_its_lowest_rate_and_a_controller_can_ask_to_be_woken():
    world = make_world(one_park(10), [("a", "P", 0, 0, 4, 2, 8)])
    schedule = run(
        world,
        lambda site: Decision([8] * len(site.cars), wake_s=900) if site.now_s == 0 else 0 * site.cars.kw,
    )
    assert (schedule.charging.kw.tolist(), schedule.finish_s[0]) == ([8, 2], approx(4500))


def test_a_commanded_battery_trades():
    nodes = [Node("P", ROOT, 10, 1, 1, load_kw=Series.constant(4), battery=Battery(6, 3, 1))]
    price = Series(np.array([0.0, 7200]), np.array([1.0, 0]))
    world = make_world(nodes, [], window_end_s=DAY_S, tariff=Tariff(price))
    schedule = run(world, lambda site: Decision([], battery_kw=-3 if site.price.value[0] else None))
    assert measure_site(world, schedule)["energy_cost"] == approx(2)


def observed(site):
    nodes = range(len(site.nodes))
    parts = [*vars(site.cars).values(), *vars(site.departed).values(), *vars(site.batteries).values()]
    parts += [
        site.nodes.load_kw,
        site.nodes.solar_kw,
        *site.past_sun(),
        [site.month_peak_kw, site.quarter_kwh],
    ]
    parts += [column for node in nodes for column in site.past_load_kw(node)]
    return site.now_s, [list(part) for part in parts]


def test_nothing_that_a_controller_sees_depends_on_the_future():
    for seed in range(8):
        world, cut_s = replace(random_site(seed), pause=True), 9000
        cars, seen = world.cars, ([], [])

        def changed(series, cut_s=cut_s):
            return series and replace(series, value=series.value + (series.time_s > cut_s))

        other = replace(
            world,
            cars=replace(
                cars,
                leave_s=cars.leave_s + 999 * (cars.leave_s > cut_s),
                energy_kwh=cars.energy_kwh + (cars.arrival_s > cut_s),
            ),
            grid=replace(
                world.grid, nodes=tuple(replace(n, load_kw=changed(n.load_kw)) for n in world.grid.nodes)
            ),
            solar=replace(world.solar, fraction=world.solar.fraction * (world.solar.time_s <= cut_s)),
        )
        for each, log in zip((world, other), seen, strict=True):
            run(each, lambda site, log=log: log.append(observed(site)) or site.cars.max_kw)
        before = [[view for view in log if view[0] <= cut_s] for log in seen]
        assert before[0] == before[1]
        assert seen[0] != seen[1]


def test_what_a_controller_sees():
    limit = Series(np.array([0.0, 80_000, 99_000]), np.array([20.0, 8, 9]))
    nodes = [
        Node("P", "main", 10, 5, 1, solar_kw=4),
        Node("main", ROOT, 15, limit_kw=limit, load_kw=Series.constant(1)),
    ]
    cars = [
        ("gone", "P", 0, 1000, 1, 4, 4),
        ("full", "P", 0, 9000, 1, 4, 4),
        ("here", "P", 3000, 9000, 9, 2, 6),
    ]
    seen = {}

    def look(site):
        if site.now_s == 3600:
            seen.update(cars=site.cars, departed=site.departed, nodes=site.nodes, limit=site.limit_kw(1))
            seen.update(peak=site.month_peak_kw, month=site.month_s)
        return site.cars.max_kw

    run(make_world(nodes, cars, [(0, 0.5), (3000, 0.5)]), look)
    assert (list(seen["cars"].id), list(seen["departed"].id)) == (["here"], ["gone"])
    assert [seen["cars"].remaining_kwh[0], seen["cars"].kw[0], seen["cars"].park[0]] == approx([8, 6, 0])
    assert [seen["nodes"].solar_kw.tolist(), seen["nodes"].firm_kw.tolist()] == [[2, 0], [10, 7]]
    assert [part.tolist() for part in seen["limit"]] == [[3600, 80_000], [15, 8]]
    assert (seen["peak"], seen["month"]) == (approx(5 * 600 / 900), (0, 30 * DAY_S))
    assert not hasattr(seen["cars"], "leave_s")
    with pytest.raises(ValueError, match="read-only"):
        seen["cars"].due_s[0] = 0


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (
            lambda site: 1 / (site.now_s < 3600) * site.cars.min_kw,
            r"(?s)failed on day 1 at 01:00 .*test_session.py.*ZeroDivisionError",
        ),
        (lambda site: [1, 2], r"shape \(2,\); give one for each of the 1 cars"),
        (lambda site: None, "shape"),
        (lambda site: "fast", "unusable"),
        (lambda site: [np.nan], "rate of car 'a' is nan"),
        (lambda site: Decision([2], battery_kw=[1, 2]), "one for each of the 0 batteries"),
        (lambda site: [0], "car 'a' would wait for ever"),
    ],
)
def test_a_fault_is_named(decide, message):
    with pytest.raises(InputError, match=message):
        run(make_world(one_park(), [("a", "P", 0, 0, 4, 2, 8)]), decide)
