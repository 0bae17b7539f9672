#!/usr/bin/env python3
"""Q-learning for any finite market. It reports its strategy, so Oligo audits what it has learnt."""

from dataclasses import dataclass

import oligo


@dataclass
class Params:
    rate: float = oligo.param(0.1, above=0, max=1, help="the learning rate")
    fading: float = oligo.param(0.999, min=0, max=1, help="the chance of exploring at tick t is this to the power t")


class Learner:
    def __init__(self, seat: oligo.Seat, params: Params) -> None:
        self.seat = seat
        self.params = params
        self.values = [[0.0] * len(seat.action_list) for _ in seat.state_list]  # discounted costs
        self.best = [0] * len(seat.state_list)
        self.state = 0
        self.tick = 0
        self.changed = 0

    def choose(self, state: int, played: int, cost: float) -> int:
        if self.tick > 0:
            self.learn(played, cost + self.seat.discount * min(self.values[state]))
        explores = self.seat.rng.random() < self.params.fading**self.tick
        self.state = state
        self.tick += 1
        return int(self.seat.rng.integers(len(self.seat.action_list))) if explores else self.best[state]

    def learn(self, played: int, target: float) -> None:
        values = self.values[self.state]
        values[played] += self.params.rate * (target - values[played])
        best = values.index(min(values))
        if best != self.best[self.state]:
            self.best[self.state] = best
            self.changed = self.tick

    def strategy(self) -> oligo.Table:
        return oligo.Table(self.seat.action_list[self.best])

    def last_change(self) -> int:
        return self.changed


PLUGIN = oligo.define_agent("tabular", "Q-learning in a finite market", Params, Learner)

if __name__ == "__main__":
    oligo.serve(PLUGIN)
