"""A scenario as an environment for reinforcement learning."""

from typing import TYPE_CHECKING, Unpack

from evsched.api.arguments import ScenarioKeys
from evsched.api.studies import ConfigSource
from evsched.config.config import load_config
from evsched.config.overrides import override
from evsched.config.scenarios import build_scenario
from evsched.model.errors import InputError

if TYPE_CHECKING:
    from evsched.control.environment import ChargingEnv


def environment(
    config: ConfigSource | None = None,
    *,
    reward: str | None = None,
    slots: int | None = None,
    **scenario: Unpack[ScenarioKeys],
) -> "ChargingEnv":
    """A Gymnasium environment for one scenario. It needs the extra `gym`.

    Args:
        config: As for `run`, with one scenario. Its strategies and seeds are not used.
        reward: "missing", "delay", "delivered" or "profit"; by default one of the first two, by `drivers`.
        slots: How many cars the agent sees at once; by default the site's places, but at most 100.
        scenario: Any key of a scenario.

    Example:
        env = evsched.environment("workplace", reward="missing")
        observation, info = env.reset(seed=1)
        observation, reward, terminated, truncated, info = env.step(env.action_space.sample())
    """
    try:
        from evsched.control.environment import ChargingEnv
    except ModuleNotFoundError as error:
        if error.name != "gymnasium":
            raise
        raise InputError("an environment needs Gymnasium; install it with `pip install gymnasium`.") from None
    chosen = override(load_config({} if config is None else config), scenario)
    if len(chosen.scenarios) > 1:
        raise InputError(f"{chosen.place('scenarios')}: an environment has one scenario; keep only one.")
    return ChargingEnv(build_scenario(chosen.scenarios[0]), reward, slots)
