"""Serves a market in batches."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from .._form import Array
from .._market import Market
from .._params import Refusal
from .._stretch import Exploded, Path, Runner, Stretch
from . import plugin_pb2 as pb
from .messages import PolicyReader, floats, integers, pack_floats, pack_integers, pack_moments


class Served:
    def __init__(self, market: Market) -> None:
        self.spec = market.spec()
        self.runner, self.policies = Runner(market, self.spec), PolicyReader()
        self.sampled = sum(metric.sampled for metric in self.spec.metrics)
        if self.sampled and not hasattr(market, "sample"):
            raise Refusal("", "the market has a sampled metric but no sample method; add one")
        self.sampler: Callable[[Array], ArrayLike] = getattr(market, "sample", lambda z: ())

    def step(self, message: pb.Steps) -> pb.Rows:
        states = floats(message.states, -1, self.runner.states).copy()  # writable, as in a stretch
        actions = floats(message.actions, len(states), self.spec.layout.actions).copy()
        shocks = floats(message.shocks, len(states), self.spec.shocks)
        return pb.Rows(numbers=_join(map(self.runner.step, states, actions, shocks)))

    def sample(self, message: pb.Rows) -> pb.Rows:
        rows = [np.array(self.sampler(z), dtype=float) for z in floats(message.numbers, -1, self.runner.size)]
        for row in rows:
            if row.size != self.sampled:
                raise ValueError(f"wrong shape: sample returned {row.size} numbers; give {self.sampled}, one a metric")
        return pb.Rows(numbers=_join(rows))

    def advance(self, message: pb.Stretches) -> pb.Paths:
        exploded: list[int] = []
        paths: list[Path] = []
        for stretch in self.stretches(message):
            try:
                paths.append(self.runner.run(stretch))
                exploded.append(-1)
            except Exploded as ending:
                exploded.append(ending.tick + 1 - stretch.first)
        return pb.Paths(
            exploded=pack_integers(exploded, "q"), states=_join(p.state for p in paths),
            moments=pack_moments([p.moments for p in paths], self.runner.size),
            samples=_join(z for p in paths for z in p.samples),
            twin_states=_join(p.twin_state for p in paths if p.twin_state is not None),
            twin_samples=_join(z for p in paths for z in p.twin_samples))

    def stretches(self, m: pb.Stretches) -> Iterator[Stretch]:
        n, players = self.runner.states, len(self.spec.players)
        policies, samples = iter(self.policies.read(m.policies)), iter(integers(m.samples, "q"))
        twin_states = iter(floats(m.twin_states, -1, n))
        for seed, first, ticks, limit, state, sample_count, run_up in zip(
                integers(m.seeds, "Q"), integers(m.firsts, "q"), integers(m.ticks, "q"), floats(m.limits).tolist(),
                floats(m.states, -1, n), integers(m.sample_counts, "i"), integers(m.run_ups, "q")):
            stretch = Stretch(seed, first, ticks, limit, state, list(islice(policies, players)),
                              list(islice(samples, sample_count)))
            if run_up >= 0:
                stretch.twin, stretch.twin_state = list(islice(policies, players)), next(twin_states)
                stretch.run_up = run_up
            yield stretch


def _join(rows: Iterable[Array]) -> bytes:
    return b"".join(map(pack_floats, rows))
