"""A Gymnasium environment over the interface that controllers use."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from evsched.analysis.metrics import measure
from evsched.analysis.site_metrics import measure_site
from evsched.control.rewards import REWARDS
from evsched.control.session import Session
from evsched.control.site import Site
from evsched.model.errors import InputError, require_range, spelled
from evsched.model.scenario import Scenario
from evsched.model.units import DAY_S, HOUR_S, Floats, Ints

Vector = NDArray[np.float32]

CAR_FEATURES = ("present", "hours_left", "hours_needed", "slack_hours", "min_share", "held")
SITE_FEATURES = ("day_sin", "day_cos", "spare", "demand", "price", "battery")

MAX_SLOTS = 10_000
_USUAL_SLOTS = 100
_HIGHEST_SEED = 2**32 - 1
_FAR_H = 12  # Times are shown as shares of this, and cut off beyond it.


def observe(site: Site, slots: int) -> Vector:
    """SITE_FEATURES, then CAR_FEATURES for each slot, all from -1 to 1. An empty slot is all zeros."""
    cars, shown = site.cars, _slotted(site, slots)
    left_h, max_kw = (cars.due_s[shown] - site.now_s) / HOUR_S, cars.max_kw[shown]
    needed_h = cars.remaining_kwh[shown] / max_kw
    of_cars = np.zeros((slots, len(CAR_FEATURES)))
    times = (left_h / _FAR_H, needed_h / _FAR_H, (left_h - needed_h) / _FAR_H)
    of_cars[: len(shown)] = np.array(
        [np.ones(len(shown)), *times, cars.min_kw[shown] / max_kw, cars.held[shown]]
    ).T
    return np.asarray(np.clip(np.append(_site_features(site), of_cars), -1, 1), dtype=np.float32)


def rates(site: Site, action: ArrayLike, slots: int) -> Floats:
    """The rates that an action stands for. A car beyond the last slot gets nothing."""
    shares, shown, kw = np.asarray(action, dtype=np.float64), _slotted(site, slots), np.zeros(len(site.cars))
    if shares.shape != (slots,):
        raise ValueError(
            f"the action has the shape {shares.shape}; give a share for each of the {slots} slots"
        )
    kw[shown] = np.clip(shares[: len(shown)], 0, 1) * site.cars.max_kw[shown]
    return kw


@dataclass(frozen=True)
class Agent:
    """A policy from observations to actions, as a controller."""

    policy: Callable[[Vector], ArrayLike]
    slots: int

    def decide(self, site: Site) -> Floats:
        if not len(site.cars):
            return np.zeros(0)
        return rates(site, self.policy(observe(site, self.slots)), self.slots)


class ChargingEnv(gymnasium.Env[Vector, Vector]):
    """An episode is the run of one seed, and a step is an update at which some car is there.

    The cars fill the slots in order of their stated departure. An action gives each slot a share of its car's
    highest rate. The last step's `info` has the run's metrics.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(self, scenario: Scenario, reward: str | None = None, slots: int | None = None) -> None:
        usual_reward = "missing" if scenario.drivers == "leave" else "delay"
        self._reward = REWARDS[spelled("reward", reward or usual_reward, REWARDS)]
        if slots is None:
            slots = max(1, min(sum(node.places or 0 for node in scenario.grid.nodes), _USUAL_SLOTS))
        require_range("slots", slots, 1, MAX_SLOTS, whole=True)
        self.scenario, self.slots = scenario, int(slots)
        self.action_space = gymnasium.spaces.Box(0, 1, (self.slots,), np.float32)
        size = len(SITE_FEATURES) + self.slots * len(CAR_FEATURES)
        self.observation_space = gymnasium.spaces.Box(-1, 1, (size,), np.float32)
        self._session: Session | None = None

    def controller(self, policy: Callable[[Vector], ArrayLike]) -> Agent:
        """The policy as a controller, which `evsched.run` compares with other strategies."""
        return Agent(policy, self.slots)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Begin an episode. With a seed, its cars and sun are those of that seed in `evsched.run`."""
        super().reset(seed=seed)
        seed = int(self.np_random.integers(_HIGHEST_SEED)) if seed is None else seed
        self._session = session = Session(self.scenario.world(seed), seed)
        self._account, self._credited = self._reward(session.run), 0.0
        self._goes_on = self._advance(session)
        return observe(session.site, self.slots), {"seed": seed, "now_s": session.site.now_s}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """An episode is truncated if drivers wait and the agent has given them nothing for over a week."""
        if (session := self._session) is None:
            raise gymnasium.error.ResetNeeded("call reset before step, and after an episode has ended")
        truncated = False
        if self._goes_on:
            session.decide(rates(session.site, action, self.slots))
            try:
                self._goes_on = self._advance(session)
            except InputError:
                truncated = True
        reward, self._credited = self._total - self._credited, self._total
        info: dict[str, Any] = {"now_s": session.site.now_s}
        if not self._goes_on:
            world, schedule = session.run.world, session.run.schedule()
            info |= measure(world, schedule) | measure_site(world, schedule)
            del info["runtime_s"]  # so that equal episodes give equal steps
        if truncated or not self._goes_on:
            self._session = None
        return observe(session.site, self.slots), reward, not self._goes_on, truncated, info

    def _advance(self, session: Session) -> bool:
        """Run to the next update with a car. Returns False if the run is over instead."""
        while True:
            goes_on = session.advance()
            self._total = self._account()
            if not goes_on or len(session.site.cars):
                return goes_on
            session.decide([])


def _slotted(site: Site, slots: int) -> Ints:
    return np.argsort(site.cars.due_s, kind="stable")[:slots]


def _site_features(site: Site) -> list[float]:
    nodes, batteries, prices, angle = (
        site.nodes,
        site.batteries,
        site.price.value,
        2 * np.pi * site.now_s / DAY_S,
    )
    heads = nodes.parent < 0
    cable_kw = max(nodes.cable_kw[heads].sum(), 1e-9)
    spare_kw = max(nodes.limit_kw[heads].sum() + nodes.solar_kw.sum() - nodes.load_kw.sum(), 0)
    asked_kw = site.cars.max_kw.sum()
    return [
        np.sin(angle),
        np.cos(angle),
        spare_kw / cable_kw / 2,
        asked_kw / max(asked_kw + spare_kw, 1e-9),
        (prices[0] - prices.min()) / max(np.ptp(prices), 1e-9),
        batteries.stored_kwh.sum() / max(batteries.kwh.sum(), 1e-9),
    ]
