"""The Gymnasium environment."""

import numpy as np
import pytest
from pytest import approx

import evsched
from evsched.control.session import control

gymnasium = pytest.importorskip("gymnasium")
from gymnasium.utils.env_checker import check_env  # noqa: E402

WAITING = {"cable_kw": 10, "places": 8, "daily_arrivals": 40, "days": 1, "warmup_days": 0.5}


def episode(env, policy, seed=3):
    (observation, _), total, over = env.reset(seed=seed), 0, False
    while not over:
        observation, reward, terminated, truncated, info = env.step(policy(observation))
        assert observation in env.observation_space
        total, over = total + reward, terminated or truncated
    return total, truncated, info


def by_slack(observation):
    return np.where(observation[6:].reshape(-1, 6)[:, 3] < 0.2, 1, 0.4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("config", ["workplace", WAITING], ids=["leaving", "waiting"])
def test_it_passes_gymnasiums_checks(config):
    check_env(evsched.environment(config, days=1), skip_render_check=True)


@pytest.mark.parametrize(
    ("config", "reward", "metric", "factor"),
    [
        ("workplace", None, "missing_kwh", -1),
        ("workplace", "delivered", "delivered_kwh", 1),
        ("workplace", "profit", "profit", 1),
        (WAITING, None, "total_delay_s", -1 / 3600),
    ],
)
def test_the_rewards_add_up_to_the_runs_metric(config, reward, metric, factor):
    total, _, info = episode(evsched.environment(config, reward=reward, days=1), by_slack)
    assert info[metric] != 0
    assert total == approx(factor * info[metric])


def test_a_policy_does_the_same_as_a_controller_on_the_same_seed():
    env = evsched.environment("workplace", reward="delivered", days=1, slots=7)
    schedule = control(env.scenario.world(3), lambda: env.controller(by_slack), 3)
    assert episode(env, by_slack)[0] == schedule.delivered_kwh != episode(env, by_slack, seed=4)[0]


def test_an_agent_that_starves_waiting_drivers_is_cut_short():
    env = evsched.environment(WAITING)
    assert episode(env, lambda _: np.zeros(8))[1]
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.zeros(8))


@pytest.mark.parametrize(
    "wrong", [{"reward": "fame"}, {"slots": 0}, {"config": {"scenarios": [{}, {"name": "b"}]}}]
)
def test_bad_arguments(wrong):
    with pytest.raises(evsched.InputError):
        evsched.environment(**wrong)
