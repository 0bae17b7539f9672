#!/usr/bin/env python3
"""Trains Stable-Baselines3's PPO against the oracle in the paper's duopoly, and scores it before and after.

It needs stable-baselines3 and pandas, and takes about a minute.
"""

import tempfile

import gymnasium
import numpy as np
import torch
from stable_baselines3 import PPO

import oligo
import oligo.envs

SCENARIO = {
    "ticks": 1000,
    "replications": 16,
    "market": {"plugin": "cournot", "discount": 0.8, "stickiness": 0.8, "intercept": 60, "slope": 0.3,
               "costs": [20, 30], "initial_price": 40},
    "agents": [{"plugin": "oracle", "information": "full", "count": 2}],
}


# PPO expects observations, actions and rewards of about size 1.
def scale_price(price: oligo.Array) -> oligo.Array:
    return (price - 45) / 10


def to_output(action: oligo.Array) -> oligo.Array:
    return 40 * (np.clip(action, -1, 1) + 1)


def scaled(env: gymnasium.Env) -> gymnasium.Env:
    env = gymnasium.wrappers.TransformObservation(env, scale_price, env.observation_space)
    env = gymnasium.wrappers.TransformAction(env, to_output, gymnasium.spaces.Box(-1, 1))
    return gymnasium.wrappers.TransformReward(env, lambda profit: profit / 1000)


def nash_loss(model: PPO, env: gymnasium.Env) -> float:
    def policy(prices: oligo.Array) -> oligo.Array:
        actions, _ = model.predict(scale_price(prices), deterministic=True)
        return to_output(actions)

    with tempfile.TemporaryDirectory() as folder:
        scores = oligo.run(SCENARIO, agents={1: oligo.envs.as_agent(env, policy, batched=True)}, out=folder).scores
    return scores[scores.agent == 1].nash_loss.mean()


def main() -> None:
    torch.set_num_threads(1)
    with scaled(oligo.envs.make(SCENARIO, seat=1)) as env:
        model = PPO("MlpPolicy", env, gamma=0.8, n_steps=1024, policy_kwargs={"log_std_init": -1.5}, seed=1)
        print(f"nash_loss before training: {nash_loss(model, env):.2f}")
        model.learn(20_000)
        print(f"nash_loss after training: {nash_loss(model, env):.2f}")


if __name__ == "__main__":
    main()
