#!/usr/bin/env python3
"""A fishery. The state is the stock x, and boat m's action its catch u, which pays better when fish are plenty:

    x' = x + growth·(capacity − x) − Σu + noise·shock
    profit = reward·x·u − u²/2
"""

from dataclasses import dataclass

import oligo


@dataclass
class Fishery:
    boats: int = oligo.param(2, min=1, max=100, help="the number of players")
    capacity: float = oligo.param(100.0, above=0, help="the stock that the sea returns to")
    growth: float = oligo.param(0.3, above=0, max=1, help="the share of the gap to capacity that grows back each tick")
    reward: float = oligo.param(0.2, above=0, help="what a unit of catch earns for each unit of stock")
    noise: float = oligo.param(1.0, min=0, help="the standard deviation of the shock to the stock")
    discount: float = oligo.param(0.9, above=0, max=1, help="the weight of the next tick")

    def spec(self) -> oligo.Spec:
        z = oligo.Layout(1, *[1] * self.boats)
        costs = [oligo.Form().plus(-self.reward, z.state(), u).plus(0.5, u, u)  # a profit is a negative cost
                 for u in map(z.action, range(self.boats))]
        return oligo.Spec(
            self.discount, start=[self.capacity], shocks=1, pooled=True,
            players=[oligo.Player(actions=1, cost=cost) for cost in costs],
            metrics=[oligo.Metric("stock", oligo.Form().plus(1, oligo.ONE, z.state()))],
            # This gets the fast paths and the exact oracle. Remove it if step stops being affine.
            affine=oligo.Affine(drift=self.growth * self.capacity, transition=1 - self.growth,
                                control=[-1] * self.boats, covariance=self.noise**2))

    def step(self, state: oligo.Array, catches: oligo.Array, shocks: oligo.Array) -> oligo.Array:
        return state + self.growth * (self.capacity - state) - float(catches.sum()) + self.noise * shocks


PLUGIN = oligo.define_market("PLUGIN_NAME", "Boats share a stock of fish", Fishery, lambda fishery: fishery)

if __name__ == "__main__":
    oligo.serve(PLUGIN)
