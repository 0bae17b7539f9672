#!/usr/bin/env python3
"""Trial and error: keep moving the action the same way while that lowers the cost, and turn round when it does not."""

from dataclasses import dataclass

import oligo


@dataclass
class Params:
    start: float = oligo.param(10.0, help="the first action")
    step: float = oligo.param(1.0, above=0, help="how far each trial moves the action")
    hold: int = oligo.param(1000, min=1, help="ticks in a trial; 1 acts every tick")


class Agent:
    """Plays one seat in one replication, and holds all that it remembers."""

    def __init__(self, seat: oligo.Seat, params: Params) -> None:
        if seat.actions != 1:
            raise oligo.Refusal("", f"this agent chooses one number, and the seat needs {seat.actions}")
        self.hold = params.hold
        self.action = params.start
        self.last_cost = 0.0
        self.move = params.step if seat.rng.random() < 0.5 else -params.step  # all chance comes from seat.rng

    def decide(self, o: oligo.Observation) -> oligo.Decision:
        if o.tick > self.hold and o.cost > self.last_cost:  # o.cost is the mean over the last trial
            self.move = -self.move
        if o.tick > 0:
            self.action += self.move
            self.last_cost = o.cost
        return oligo.Decision(oligo.Policy(self.action), self.hold, diagnostics={"move": self.move})


PLUGIN = oligo.define_agent("PLUGIN_NAME", "Learns by trial and error", Params, Agent)

if __name__ == "__main__":
    oligo.serve(PLUGIN)
