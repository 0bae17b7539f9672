"""A really broken plugin, for the tests of oligo run. It is an agent, or a market if its argument is "market"."""

import sys
from dataclasses import dataclass

import numpy as np

import oligo

print("before the handshake", end="")


@dataclass
class Params:
    fault: str = oligo.param("none", oneof=("none", "raise"), help="what goes wrong")
    tick: int = oligo.param(0, help="the fault strikes from this tick on")
    share: float = oligo.param(1.0, help="the chance that an instance is faulty")
    offset: float = oligo.param(20.0, help="the action, to which each decision adds a uniform draw")


class Agent:
    def __init__(self, seat: oligo.Seat, params: Params) -> None:
        self.rng = seat.rng
        self.params = params
        self.faulty = seat.rng.random() < params.share and params.fault == "raise"

    def decide(self, o: oligo.Observation) -> oligo.Decision:
        if self.faulty and o.tick >= self.params.tick:
            raise ZeroDivisionError
        return oligo.Decision(oligo.Policy(self.params.offset + self.rng.random()), 10)


@dataclass
class Market:
    fault: str = oligo.param("none", oneof=("none", "shape"), help="what goes wrong")
    above: float = oligo.param(0.0, help="the fault strikes where the first action is above this")

    def spec(self) -> oligo.Spec:
        return oligo.Spec(0.9, [0, 0], 2, [oligo.Player(1, oligo.Form().plus(1, u, u)) for u in (3, 4)])

    def step(self, state: oligo.Array, actions: oligo.Array, shocks: oligo.Array) -> oligo.Array:
        return shocks[:1] if self.fault == "shape" and actions[0] > self.above else np.tanh(state) / 2 + shocks


if __name__ == "__main__":
    oligo.serve(oligo.define_market("faulty", "Breaks", Market, lambda m: m) if sys.argv[1:] == ["market"]
                else oligo.define_agent("faulty", "Breaks", Params, Agent))
