"""Runs the ticks between two events, for a market that is not affine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ._form import EMPTY, Array, Moments
from ._market import Market, Spec
from ._policy import Policy

_BLOCK = 512  # ticks whose draws come from one place in a stream

_SAMPLERS: dict[str, Callable[[np.random.Generator, tuple[int, int]], Array]] = {
    "normal": lambda rng, shape: rng.standard_normal(shape),
    "uniform": lambda rng, shape: rng.uniform(-3**0.5, 3**0.5, shape),
    "sign": lambda rng, shape: np.where(rng.random(shape) < 0.5, -1.0, 1.0),
    "laplace": lambda rng, shape: rng.laplace(0, 0.5**0.5, shape),
}


@dataclass
class Stretch:
    """A run of ticks under fixed policies, and of a twin profile under the same shocks."""

    seed: int
    first: int
    ticks: int
    limit: float
    state: Array
    policies: Sequence[Policy]
    samples: Sequence[int] = ()
    twin: Sequence[Policy] = ()
    twin_state: Array | None = None
    run_up: int = 0


@dataclass
class Path:
    state: Array
    twin_state: Array | None
    moments: Moments = field(default_factory=lambda: Moments(0, EMPTY, EMPTY))
    samples: list[Array] = field(default_factory=list)
    twin_samples: list[Array] = field(default_factory=list)


class Exploded(Exception):
    """Ends a stretch at the tick whose next state passed the limit."""

    def __init__(self, tick: int) -> None:
        self.tick = tick


class _Profile:
    """All the seats' policies as one."""

    def __init__(self, policies: Sequence[Policy], spec: Spec) -> None:
        actions = sum(player.actions for player in spec.players)
        self.offset = np.zeros(actions)
        self.gain = np.zeros((actions, len(spec.start)))
        self.curves = []
        self.exploring = []
        at = 0
        for m, (policy, player) in enumerate(zip(policies, spec.players)):
            own = slice(at, at + player.actions)
            at = own.stop
            if policy.curve is not None:
                self.curves.append((own, policy.curve))
            else:
                self.offset[own] = policy.offset
                self.gain[own] = policy.gain if policy.gain.size else 0
            if policy.exploration:
                self.exploring.append((m, own, policy.exploration))

    def act(self, offset: Array, state: Array) -> Array:
        actions: Array = offset - self.gain.dot(state)
        for own, curve in self.curves:
            actions[own] += curve.at(state[0])
        return actions


class Runner:
    def __init__(self, market: Market, spec: Spec) -> None:
        self.market = market
        self.spec = spec
        self.states = len(spec.start)
        self.size = spec.layout.size
        self.bits = np.random.Philox(0)
        self.rng = np.random.Generator(self.bits)
        self.rewound = self.bits.state

    def step(self, state: Array, actions: Array, shocks: Array) -> Array:
        following: Array = np.array(self.market.step(state, actions, shocks), dtype=float).ravel()
        if len(following) != self.states:
            raise ValueError(f"wrong shape: step returned {len(following)} numbers; give {self.states}, one a state")
        return following

    def run(self, stretch: Stretch) -> Path:
        """Raises Exploded if the state passes the limit."""
        path = Path(stretch.state.copy(), stretch.twin_state)
        profile = _Profile(stretch.policies, self.spec)
        twin = _Profile(stretch.twin, self.spec)
        samples = np.array(stretch.samples, dtype=np.int64)
        tick = stretch.first
        end = stretch.first + stretch.ticks
        while tick < end:
            count = min(end, (tick // _BLOCK + 1) * _BLOCK) - tick
            shocks = self.draw(self.spec.noise, stretch.seed, 0, tick, count, self.spec.shocks)
            ticks = self.play(stretch, profile, path.state, tick, shocks)
            with np.errstate(over="ignore", invalid="ignore"):
                path.moments += Moments.of(ticks)
            if not (np.isfinite(path.moments.mean).all() and np.isfinite(path.moments.comoment).all()):
                raise Exploded(tick + count - 1)
            path.state = ticks[-1, -self.states:].copy()
            if len(samples):
                path.samples.extend(ticks[samples[(tick <= samples) & (samples < tick + count)] - tick])
            if stretch.twin:
                self.follow(stretch, twin, path, tick, ticks, shocks)
            tick += count
        return path

    def draw(self, noise: str, seed: int, role: int, tick: int, count: int, width: int) -> Array:
        """A row a tick, within one block. It depends on nothing else, so variants share their draws."""
        block, skip = divmod(tick, _BLOCK)
        self.rewound["state"]["key"][:] = np.array([seed, role], dtype=np.uint64)
        self.rewound["state"]["counter"][3] = block
        self.bits.state = self.rewound
        draws = _SAMPLERS[noise](self.rng, (skip + count, width))[skip:]
        draws.flags.writeable = False
        return draws

    def play(self, stretch: Stretch, profile: _Profile, state: Array, first: int, shocks: Array) -> Array:
        count = len(shocks)
        n = self.states
        offsets = np.empty((count, len(profile.offset)))
        offsets[:] = profile.offset
        for m, own, exploration in profile.exploring:
            normals = self.draw("normal", stretch.seed, 1 + m, first, count, own.stop - own.start)
            offsets[:, own] += exploration * normals
        ticks = np.ones((count, self.size))
        states = ticks[:, 1:1 + n]
        actions = ticks[:, 1 + n:-n]
        for t in range(count):
            played = profile.act(offsets[t], state)
            states[t] = state  # before the market can change them
            actions[t] = played
            state = self.step(state, played, shocks[t])
            for x in state.tolist():
                if not abs(x) <= stretch.limit:
                    raise _ending(state, first + t)
        ticks[:-1, -n:] = states[1:]
        ticks[-1, -n:] = state
        return ticks

    def follow(self, stretch: Stretch, twin: _Profile, path: Path, first: int, ticks: Array, shocks: Array) -> None:
        """Plays the twin for run_up ticks before each sample and before the end, and elsewhere keeps it on the path."""
        n = self.states
        end = stretch.first + stretch.ticks
        samples = stretch.samples
        state = np.array(path.twin_state)
        tick = first
        while tick < first + len(ticks):
            goal = samples[len(path.twin_samples)] if len(path.twin_samples) < len(samples) else end
            if goal - tick > stretch.run_up:
                tick = min(goal - stretch.run_up, first + len(ticks))
                state = ticks[tick - first - 1, -n:].copy()
                continue
            played = twin.act(twin.offset, state)
            before = np.concatenate([ticks[0, :1], state, played])
            state = self.step(state, played, shocks[tick - first])
            if not np.abs(state).max() <= stretch.limit:
                raise _ending(state, tick)
            if tick == goal:
                path.twin_samples.append(np.concatenate([before, state]))
            tick += 1
        path.twin_state = state


def _ending(state: Array, tick: int) -> Exception:
    return ValueError(f"tick {tick}: the market's step gave NaN") if np.isnan(state).any() else Exploded(tick)
