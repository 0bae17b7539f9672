#!/usr/bin/env python3
"""A bandit: play the action that has lately cost least, and now and then a random one."""

from dataclasses import dataclass

import numpy as np

import oligo


@dataclass
class Params:
    low: float = oligo.param(0.0, help="the least action to try, unless the market lists them")
    high: float = oligo.param(40.0, help="the greatest")
    points: int = oligo.param(11, min=2, help="how many actions to try between those")
    epsilon: float = oligo.param(0.05, min=0, max=1, help="the chance of a random action")
    rate: float = oligo.param(0.05, above=0, max=1, help="the weight of the last cost in an action's estimate")


class Agent:
    """Plays one seat in one replication, and holds all that it remembers."""

    def __init__(self, seat: oligo.Seat, params: Params) -> None:
        if seat.actions != 1:
            raise oligo.Refusal("", f"this agent chooses one number, and the seat needs {seat.actions}")
        self.params = params
        self.rng = seat.rng  # all chance comes from here
        self.arms = seat.action_list.ravel().tolist() or np.linspace(params.low, params.high, params.points).tolist()
        self.estimates = [0.0] * len(self.arms)
        self.best = 0
        self.tick = 0
        self.changed = 0

    def act(self, state: oligo.Array, played: oligo.Array, cost: float) -> float:
        """Called every tick, with the seat's action and cost in the tick before. A profit is a negative cost."""
        if self.tick > 0:
            self.learn(float(played[0]), cost)
        self.tick += 1
        if self.rng.random() < self.params.epsilon:
            return self.arms[self.rng.integers(len(self.arms))]
        return self.arms[self.best]

    def learn(self, action: float, cost: float) -> None:
        gaps = [abs(arm - action) for arm in self.arms]
        arm = gaps.index(min(gaps))
        self.estimates[arm] += self.params.rate * (cost - self.estimates[arm])
        best = self.estimates.index(min(self.estimates))
        if best != self.best:
            self.best = best
            self.changed = self.tick

    def strategy(self) -> oligo.Policy:
        """Optional: what it has learnt, which is scored in place of its last random action."""
        return oligo.Policy(self.arms[self.best])

    def last_change(self) -> int:
        """Optional: lets until_stable end a run."""
        return self.changed


PLUGIN = oligo.define_agent("PLUGIN_NAME", "A bandit that acts every tick", Params, Agent)

if __name__ == "__main__":
    oligo.serve(PLUGIN)
