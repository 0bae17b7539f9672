#!/usr/bin/env python3
"""Epsilon-greedy bandits on a grid of outputs. One object plays a seat in every replication of a cohort, on arrays."""

from dataclasses import dataclass

import numpy as np

import oligo


@dataclass
class Params:
    low: float = oligo.param(0.0, help="the least action")
    high: float = oligo.param(40.0, help="the greatest action")
    arms: int = oligo.param(15, min=2, help="the number of actions")
    epsilon: float = oligo.param(0.05, min=0, max=1, help="the chance of a random action")
    rate: float = oligo.param(0.05, above=0, max=1, help="the weight of the last cost in an arm's estimate")


class Bandits:
    def __init__(self, seat: oligo.Seat, params: Params, cohort: oligo.Cohort) -> None:
        if seat.actions != 1:
            raise oligo.Refusal("", f"a bandit chooses one number, and the seat needs {seat.actions}")
        self.params = params
        self.cohort = cohort
        self.actions = np.linspace(params.low, params.high, params.arms)
        self.borders = (self.actions[:-1] + self.actions[1:]) / 2
        self.estimates = np.zeros((cohort.size, params.arms))  # a row a member

    def act(self, turns: oligo.Turns) -> oligo.Array:
        who = turns.who
        if turns.tick > 0:
            pulled = who * self.params.arms + self.borders.searchsorted(turns.played[:, 0])
            estimates = self.estimates.take(pulled)
            self.estimates.put(pulled, estimates + self.params.rate * (turns.costs - estimates))
        arms = self.estimates.argmin(axis=1)[who]
        # Each call of NumPy counts, so one draw says both whether to explore and where.
        draws = self.cohort.random(who)
        explores = draws < self.params.epsilon
        arms[explores] = draws[explores] / self.params.epsilon * self.params.arms
        return self.actions[arms]

    def strategy(self, member: int) -> oligo.Policy:
        return oligo.Policy(self.actions[self.estimates[member].argmin()])


PLUGIN = oligo.define_cohort("bandit", "Epsilon-greedy bandits, a cohort at a time", Params, Bandits)

if __name__ == "__main__":
    oligo.serve(PLUGIN)
