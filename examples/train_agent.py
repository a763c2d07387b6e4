"""Train a small agent on the bundled workplace, and compare it with built-in strategies.

The agent scores each car by a weighted sum of its features, and charges as many of the best as the spare
power allows. The cross-entropy method finds the weights: try many, keep the best, and draw again around them.
"""

import numpy as np

import evsched

ROUNDS, TRIED, KEPT = 8, 20, 5
SITE_FEATURES = CAR_FEATURES = 6
PRESENT, DEMAND = 0, 3  # positions among a car's features, and among the site's


class Policy:
    def __init__(self, weights):
        self.weights = weights

    def __call__(self, observation):
        site, cars = observation[:SITE_FEATURES], observation[SITE_FEATURES:].reshape(-1, CAR_FEATURES)
        present = cars[:, PRESENT] > 0
        places = np.argsort(np.argsort(np.where(present, -cars @ self.weights[1:], np.inf)))
        fitting = present.sum() * (1 - site[DEMAND]) / max(site[DEMAND], 1e-6)
        return np.clip(fitting + 3 * abs(self.weights[0]) - places, 0, 1)  # a battery leaves room for more


def total_reward(env, policy, seed):
    (observation, _), total, over = env.reset(seed=seed), 0.0, False
    while not over:
        observation, reward, terminated, truncated, _ = env.step(policy(observation))
        total, over = total + reward, terminated or truncated
    return total


def train(env, rounds=ROUNDS):
    rng = np.random.default_rng(1)
    mean, spread = np.zeros(1 + CAR_FEATURES), np.ones(1 + CAR_FEATURES)
    for seed in range(1001, 1001 + rounds):  # none of the seeds that it is compared on
        tried = rng.normal(mean, spread, (TRIED, len(mean)))
        best = tried[np.argsort([-total_reward(env, Policy(weights), seed) for weights in tried])[:KEPT]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.1
    return Policy(mean)


if __name__ == "__main__":
    env = evsched.environment("workplace", reward="missing", days=2)
    agent = env.controller(train(env))
    strategies = ["EQUAL", "P-EDD", "P-LSTU", "LEARN", "AGENT"]
    print(evsched.run("workplace", controllers={"AGENT": agent}, strategies=strategies, seeds=10))
