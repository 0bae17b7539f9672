#!/usr/bin/env python3
"""A learner with a fading memory. It regresses the next state on the state and its own action, over all its past
epochs with the older ones discounted, and plays greedily on that model. With memory = 0 it is ils."""

from dataclasses import dataclass

import oligo
from oligo import learn


@dataclass
class Params(learn.Schedule):
    memory: float = oligo.param(0.5, min=0, max=1, help="the weight that past ticks keep at each update")
    ridge: float = oligo.param(0.01, above=0, help="the penalty on every coefficient")
    initial_offset: float = oligo.param(20.0, help="every entry of the first action")


class Learner:
    def __init__(self, seat: oligo.Seat, params: Params) -> None:
        if seat.hidden_cost:
            raise oligo.Refusal("", "this seat's cost has terms that the learner cannot see; seat another agent")
        self.seat = seat
        self.params = params
        self.epoch = 0
        self.policy = oligo.Policy([params.initial_offset] * seat.actions)
        self.past: oligo.Moments | None = None

    def decide(self, o: oligo.Observation) -> oligo.Decision:
        hold, exploration = self.params.epoch(self.epoch, self.seat.rng)
        self.epoch += 1
        ticks = o.seen if self.past is None else self.past + o.seen
        if ticks.count > 1:
            kept = int(self.params.memory * ticks.count)
            self.past = oligo.Moments(kept, ticks.mean, ticks.covariance * kept)
            try:
                model = learn.dynamics(self.seat, ticks, self.params.ridge)
                self.policy = learn.greedy(self.seat, model, o.state, exploration)
            except learn.Infeasible:
                pass  # the last policy stands
        self.policy.exploration = exploration
        return oligo.Decision(self.policy, hold, diagnostics={"ticks_fitted": ticks.count})


PLUGIN = oligo.define_agent("learner", "Least squares with a fading memory", Params, Learner)

if __name__ == "__main__":
    oligo.serve(PLUGIN)
