"""One mutation against a naive reference that goes through every set of cars that it might remove."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import inf

import numpy as np
import pytest

from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.grid import ROOT, Node
from tests.engine.reference import schemes as reference
from tests.engine.reference.cars import KEYS, read_cars
from tests.problems import make_world

NOW = 60
SEEDS = 200
NODES = [
    Node("top", ROOT, 14, 9, 1, 8),
    Node("left", "top", 9, 9, 1),
    Node("right", "top", 10, 9, 1, 4),
    Node("apart", ROOT, 8, 9, 1),
]


def offers(cables, plan, car):
    times = sorted({NOW} | {time for stretches in plan.values() for *span, _ in stretches for time in span})
    return [(a, b, cables.offer(car, reference.rates_at(plan, a))) for a, b in pairwise([*times, inf])]


def reservation(car, offered):
    """As late and as low as is possible without a pause; None if the car cannot be filled."""
    low = reference.fill(car, [(begin, end, kw and car.low) for begin, end, kw in offered])
    if low:
        return low
    open_offers = offered[: [kw for *_, kw in offered].index(None)]
    missing, stretches = car.left - sum(car.low * (end - begin) for begin, end, _ in open_offers), []
    for begin, end, kw in reversed(open_offers):
        fast_s = min(end - begin, missing / (kw - car.low)) if kw > car.low else 0
        missing -= fast_s * (kw - car.low)
        stretches += [(end - fast_s, end, kw), (begin, end - fast_s, car.low)]
    return None if missing else stretches[::-1]


def mutated(cables, plan, removed):
    """The plan with the removed cars put back in this order; None if the mutation fails."""
    plan = {car: stretches for car, stretches in plan.items() if car not in removed}
    for car in (car for car in removed if car.started):
        reserved = reservation(car, offers(cables, plan, car))
        if reserved is None:
            return None
        plan[car] = reserved
    for car in removed:
        plan.pop(car, None)
        offered = offers(cables, plan, car)
        starts = [0] if car.started else range(len(offered))
        plan[car] = next(filter(None, (reference.fill(car, offered[start:]) for start in starts)))
    return plan


def total_delay(plan):
    return sum(max(0, stretches[-1][1] - car.due) for car, stretches in plan.items())


def weight(grid, plan, scheme, one, other):
    paths = grid.path(one.park), grid.path(other.park)
    lineage = one.park in paths[1] or other.park in paths[0]
    near = lineage if grid.adjacency == "lineage" else paths[0][-1] == paths[1][-1]
    if not near or max(plan[one][0][0], plan[other][0][0]) >= min(plan[one][-1][1], plan[other][-1][1]):
        return 0
    if scheme == "nAdjacent":
        return 1
    first, pair = min(one, other, key=lambda car: car.due), {car: plan[car] for car in (one, other)}
    times = sorted({time for stretches in pair.values() for *span, _ in stretches for time in span})
    together = [(a, b, sum(reference.rates_at(pair, a).values())) for a, b in pairwise(times)]
    return max(0, plan[first][-1][1] - first.due) - max(0, reference.fill(first, together)[-1][1] - first.due)


def removal_chances(grid, plan, strategy):
    wanted, uniform = (max(1, round(share * len(plan))) for share in (strategy.removal, strategy.cluster))
    chances = {frozenset(): Fraction(1)}
    for count in range(wanted):
        before, chances = chances, Counter()
        for removed, chance in before.items():
            weights = {
                car: sum(weight(grid, plan, strategy.removal_scheme, car, other) for other in removed)
                for car in plan.keys() - removed
            }
            if count < uniform or not any(weights.values()):
                weights = dict.fromkeys(weights, 1)
            for car in filter(weights.get, weights):
                chances[removed | {car}] += chance * weights[car] / sum(weights.values())
    return chances


def finish_chances(world, strategy):
    """The chance of every list of finish times, for a world from `two_waves`."""
    cars, cables = list(read_cars(world.cars)), reference.Cables(world.grid, Fraction(1, 2))
    scheme = {"PR": reference.parallel, "SR": reference.serial}[strategy.scheme]
    for car in cars:
        car.park = car.parks[0]

    def in_order(rule, some, now):
        return sorted(some, key=lambda car: (KEYS[rule](car, now), car.number))

    first_plan = scheme(cables, in_order(strategy.rule, [car for car in cars if car.arrival == 0], 0), 0)
    assert total_delay(first_plan) == 0
    reference.carry_out(first_plan, 0, NOW)
    plan, chances = scheme(cables, in_order(strategy.rule, cars, NOW), NOW), Counter()
    for removed, chance in removal_chances(world.grid, plan, strategy).items():
        other = mutated(cables, plan, in_order(strategy.second_rule, removed, NOW))
        best = other if other and total_delay(other) < total_delay(plan) else plan
        chances[tuple(round(float(best[car][-1][1]), 3) for car in cars)] += chance
    return chances


def two_waves(seed):
    """Unhurried cars, then hurried ones; all are full within the hour, so one plan decides everything."""
    rng, rows = random.Random(seed), []
    for number in range(7):
        arrival_s, due_s = (0, rng.uniform(1500, 1800)) if number < 3 else (NOW, rng.uniform(100, 500))
        low, park = rng.randint(2, 5), rng.choice([*NODES, *NODES[:3]]).id
        rows.append(
            (f"c{number}", park, arrival_s, due_s, rng.uniform(0.25, 0.6), low, low + rng.randint(2, 6))
        )
    return make_world(NODES, rows, [(0, 0.5)], rng.choice(["feeder", "lineage"]))


@pytest.mark.parametrize(
    "name", ["SR-EDD-LSTU", "SR-FCFS-EDD-IR", "PR-LWKR-LSTA", "PR-FCFS-LST-IR", "SR-GRD-EDD"]
)
def test_a_mutation_has_the_outcomes_and_the_chances_of_the_reference(name):
    one_mutation = replace(parse_strategy(name), max_failures=1, min_gain_s=1e9, removal=0.6, cluster=0.2)
    outcomes = 0
    for problem in range(6):
        world = two_waves(f"{name}{problem}")
        chances = finish_chances(world, one_mutation)
        seen = Counter(
            tuple(round(time, 3) for time in simulate(world, one_mutation, seed).finish_s.tolist())
            for seed in range(SEEDS)
        )
        assert seen.keys() <= chances.keys()
        for outcome, chance in chances.items():
            spread = np.sqrt(float(SEEDS * chance * (1 - chance)))
            assert abs(seen[outcome] - SEEDS * chance) <= 4 * spread + 1
        outcomes += len(seen)
    assert outcomes > 9, "the problems are too easy to tell anything"
