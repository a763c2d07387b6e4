"""Train a small agent on the bundled workplace, and compare it with built-in strategies.

The agent scores each car by a weighted sum of its features and the site's, and gives it that share of its
highest rate. The cross-entropy method finds the weights: try many, keep the best, and draw again around them.
"""

import numpy as np

import evsched

ROUNDS, TRIED, KEPT = 10, 24, 5
SITE_FEATURES = CAR_FEATURES = 6


class Policy:
    def __init__(self, weights):
        self.weights = weights

    def __call__(self, observation):
        site, cars = observation[:SITE_FEATURES], observation[SITE_FEATURES:].reshape(-1, CAR_FEATURES)
        return np.clip(site @ self.weights[:SITE_FEATURES] + cars @ self.weights[SITE_FEATURES:], 0, 1)


def total_reward(env, policy, seed):
    (observation, _), total, over = env.reset(seed=seed), 0.0, False
    while not over:
        observation, reward, terminated, truncated, _ = env.step(policy(observation))
        total, over = total + reward, terminated or truncated
    return total


def train(env, rounds=ROUNDS):
    rng = np.random.default_rng(1)
    mean, spread = np.zeros(SITE_FEATURES + CAR_FEATURES), np.ones(SITE_FEATURES + CAR_FEATURES)
    for seed in range(1001, 1001 + rounds):  # none of the seeds that it is compared on
        tried = rng.normal(mean, spread, (TRIED, len(mean)))
        best = tried[np.argsort([-total_reward(env, Policy(weights), seed) for weights in tried])[:KEPT]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.1
    return Policy(mean)


if __name__ == "__main__":
    env = evsched.environment("workplace", reward="missing", days=2)
    agent = env.controller(train(env))
    print(
        evsched.run(
            "workplace", controllers={"AGENT": agent}, strategies=["EQUAL", "P-EDD", "P-LSTU", "AGENT"]
        )
    )
