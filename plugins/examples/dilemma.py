#!/usr/bin/env python3
"""A finite market: the repeated prisoner's dilemma. Action 0 cooperates and 1 defects; the state is the last pair."""

from dataclasses import dataclass

import oligo


@dataclass
class Dilemma:
    temptation: float = oligo.param(5.0, help="the profit from defecting alone; the other then earns nothing")
    reward: float = oligo.param(3.0, help="each one's profit if both cooperate")
    punishment: float = oligo.param(1.0, above=0, help="each one's profit if both defect")
    discount: float = oligo.param(0.9, above=0, below=1, help="the weight of the next tick")

    def spec(self) -> oligo.Spec:
        if not self.punishment < self.reward < self.temptation < 2 * self.reward:
            raise oligo.Refusal("reward", "a dilemma needs punishment < reward < temptation < 2·reward")
        return oligo.Spec(
            self.discount, start=[0, 0], shocks=0, players=[oligo.Player(actions=1, action_list=[0, 1])] * 2,
            state_list=[[0, 0], [0, 1], [1, 0], [1, 1]], benchmarks=oligo.Benchmarks(nash=[1, 1], cartel=[0, 0]),
            metrics=[oligo.Metric("cooperation", sampled=True, share=True)])

    def step(self, state: oligo.Array, actions: oligo.Array, shocks: oligo.Array) -> oligo.Array:
        return actions

    def costs(self, z: oligo.Array) -> list[float]:
        first, second = z[3:5]  # z is (1, x, u, x')
        return [-self.profit(first, second), -self.profit(second, first)]

    def profit(self, own: float, other: float) -> float:
        if own < 0.5:
            return self.reward if other < 0.5 else 0.0
        return self.temptation if other < 0.5 else self.punishment

    def sample(self, z: oligo.Array) -> list[float]:
        return [float(z[3] == z[4] == 0)]


PLUGIN = oligo.define_market("dilemma", "The repeated prisoner's dilemma", Dilemma, lambda dilemma: dilemma)

if __name__ == "__main__":
    oligo.serve(PLUGIN)
