#!/usr/bin/env python3
"""A price taker for the Cournot market. Every tick it produces up to where its marginal cost meets the price."""

from dataclasses import dataclass

import oligo


@dataclass
class Taker:
    cost: float = oligo.param(25.0, help="the marginal cost at no output")

    def act(self, state: oligo.Array, played: oligo.Array, last_cost: float) -> float:
        return state[0] - self.cost


def build(seat: oligo.Seat, taker: Taker) -> Taker:
    if seat.actions != 1:
        raise oligo.Refusal("", f"taker chooses one output, and the seat needs {seat.actions}")
    return taker


if __name__ == "__main__":
    oligo.serve(oligo.define_agent("taker", "Takes the price as given, every tick", Taker, build))
