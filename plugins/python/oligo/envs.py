"""Oligo's markets as environments for reinforcement learning. This module needs Gymnasium.

    env = oligo.envs.make("pricing", seat=1)                       # a gymnasium.Env
    env = oligo.envs.make_vector("pricing", seat=1, num_envs=64)   # a gymnasium.vector.VectorEnv
    env = oligo.envs.make_parallel("pricing", seats=[1, 2])        # PettingZoo's parallel API

Oligo plays the market, and the scenario's agents fill the other seats. An
observation is the state, a reward is minus the seat's cost, and info["played"] is
the action that was really played. An episode is a replication: it is truncated
after the scenario's ticks, and terminates only if the state explodes.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}; oligo.envs needs `pip install gymnasium`") from None
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ._actor import Turns
from ._agent import Seat
from ._form import Array
from ._games import Games, Settings
from ._params import Refusal
from ._plugin import Plugin, define_cohort
from ._scenario import Entry, Scenario
from ._spaces import Actions, Bounds, Observations

_ParallelBase = object
if not TYPE_CHECKING:
    try:
        from pettingzoo import ParallelEnv as _ParallelBase  # its wrappers ask for this class
    except ModuleNotFoundError:
        pass

__all__ = ["as_agent", "make", "make_parallel", "make_vector"]


def make(scenario: Scenario, seat: int = 1, **options: Any) -> gymnasium.Env[Any, Any]:
    """An environment in which the caller plays one seat, counted from 1. The options are:

    set, agents, market  As for oligo.run. set={"ticks": 500} gives an episode's length.
    variant              The name of the variant to play; by default the first.
    action_bounds        (low, high), each a number or one an entry, where actions are not listed.
                         An action beyond them is clipped.
    state_bounds         The same for observations, which are clipped. The state itself is not.
    state_numbers        True observes a finite market's state by its number, in a Discrete space.
    """
    return _Env(scenario, seat, **options)


def make_vector(scenario: Scenario, seat: int = 1, num_envs: int = 1, **options: Any) -> VectorEnv[Any, Any, Any]:
    """Many independent games, played together. One that ends is reset at the next step. The options are make's."""
    return _VectorEnv(_Play(scenario, [seat], num_envs, **options))


def make_parallel(scenario: Scenario, seats: Sequence[int] = (1, 2), **options: Any) -> _ParallelEnv:
    """One game in which the caller plays several seats, named seat_1 and so on. The options are make's."""
    return _ParallelEnv(_Play(scenario, seats, 1, **options))


class _Play:
    """What the three kinds of environment share: the games, and their seats' spaces."""

    def __init__(self, scenario: Scenario, seats: Sequence[int], games: int, *, set: Mapping[str, Any] | None = None,
                 agents: Mapping[int, Entry] | None = None, market: Entry | None = None, variant: str | None = None,
                 action_bounds: Bounds | None = None, state_bounds: Bounds | None = None,
                 state_numbers: bool = False) -> None:
        self.games = Games(Settings(scenario, list(seats), games, set, agents, market, variant))
        told = self.games.description
        self.observations = Observations(told["states"], told["state_list"], state_bounds, state_numbers)
        self.actions = [Actions(seat["actions"], seat["action_list"], action_bounds) for seat in told["seats"]]
        self.given_seed = (set or {}).get("seed")
        self.ended = np.zeros(games, bool)

    def reset(self, seed: int | Sequence[int | None] | None, rng: np.random.Generator) -> None:
        """Game i takes seed + i, as in Gymnasium's own vector environments. Without one it plays its next episode."""
        count = self.games.settings.games
        if seed is None and not self.games.seeded:
            seed = self.given_seed
        seeds: Any = [None] * count if seed is None else seed
        if np.ndim(seeds) == 0:
            seeds = range(int(seeds), int(seeds) + count)
        if len(seeds) != count:
            raise ValueError(f"there are {len(seeds)} seeds for {count} environments; give one each")
        is_first = not self.games.seeded
        for game, own in enumerate(seeds):
            if own is not None or is_first:
                self.games.seed(game, int(rng.integers(2**63) if own is None else own))
        self.games.reset()
        self.ended[:] = False

    def step(self, actions: Sequence[Any], autoreset: bool = False) -> None:
        """Takes a batch of actions for each seat."""
        if not self.games.started or (self.ended[0] and not autoreset):
            raise gymnasium.error.ResetNeeded("call reset before step, and again when an episode has ended")
        self.games.play([space.decode(batch, self.ended) for space, batch in zip(self.actions, actions)], self.ended)
        self.ended = self.games.exploded | self.games.truncated

    def observe(self) -> Any:
        return self.observations.encode(self.games.states)

    def outcome(self, place: int) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """What step returns for one seat of the first game."""
        games = self.games
        return (self.observe()[0], 0.0 - float(games.costs[0, place]), bool(games.exploded[0]),
                bool(games.truncated[0]), {"played": games.played[place][0]})


class _Env(gymnasium.Env[Any, Any], gymnasium.utils.EzPickle):
    def __init__(self, scenario: Scenario, seat: int, **options: Any) -> None:
        gymnasium.utils.EzPickle.__init__(self, scenario, seat, **options)
        self._play = _Play(scenario, [seat], 1, **options)
        self.observation_space = self._play.observations.space
        self.action_space = self._play.actions[0].space
        self.spec = EnvSpec("Oligo-v1", "oligo.envs:make", kwargs={"scenario": scenario, "seat": seat, **options})

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._play.reset(seed, self.np_random)
        return self._play.observe()[0], {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        self._play.step([[action]])
        return self._play.outcome(0)

    def close(self) -> None:
        self._play.games.close()


class _VectorEnv(VectorEnv[Any, Any, Any]):
    def __init__(self, play: _Play) -> None:
        self._play = play
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}
        self.num_envs = play.games.settings.games
        self.single_observation_space = play.observations.space
        self.single_action_space = play.actions[0].space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def reset(self, *, seed: int | Sequence[int | None] | None = None,
              options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        if options and "reset_mask" in options:
            raise ValueError("these environments reset by themselves, or all together; leave out reset_mask")
        super().reset(seed=seed if isinstance(seed, int) else None)
        self._play.reset(seed, self.np_random)
        return self._play.observe(), {}

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        games = self._play.games
        self._play.step([actions], autoreset=True)
        info = {"played": games.played[0], "_played": games.tick > 0}
        return self._play.observe(), 0.0 - games.costs[:, 0], games.exploded, games.truncated, info

    def close_extras(self, **options: Any) -> None:
        self._play.games.close()


class _ParallelEnv(_ParallelBase):
    metadata = {"name": "oligo_v1", "render_modes": []}
    render_mode = None

    def __init__(self, play: _Play) -> None:
        self._play = play
        self.possible_agents = [f"seat_{seat}" for seat in play.games.settings.seats]
        self.agents: list[str] = []
        self.state_space = play.observations.space
        self.observation_spaces = dict.fromkeys(self.possible_agents, self.state_space)
        self.action_spaces = {agent: actions.space for agent, actions in zip(self.possible_agents, play.actions)}

    @property
    def num_agents(self) -> int:
        return len(self.agents)

    @property
    def max_num_agents(self) -> int:
        return len(self.possible_agents)

    @property
    def unwrapped(self) -> _ParallelEnv:
        return self

    def observation_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.action_spaces[agent]

    def state(self) -> Any:
        return self._play.observe()[0]

    def reset(self, seed: int | None = None,
              options: dict[str, Any] | None = None) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
        self._play.reset(None if seed is None else int(seed), np.random.default_rng())
        self.agents = list(self.possible_agents)
        return {agent: self.state() for agent in self.agents}, {agent: {} for agent in self.agents}

    def step(self, actions: Mapping[str, Any]) -> tuple[dict[str, Any], ...]:
        if self.agents and set(actions) != set(self.agents):
            raise ValueError(f"the actions are for {list(actions)}; give one for each of {self.agents}")
        self._play.step([[actions[agent]] for agent in self.agents])
        columns = zip(*map(self._play.outcome, range(len(self.agents))))
        if self._play.ended[0]:
            self.agents = []
        return tuple(dict(zip(self.possible_agents, column)) for column in columns)

    def render(self) -> None:
        """There is nothing to draw."""

    def close(self) -> None:
        self._play.games.close()


def as_agent(env: Any, policy: Callable[[Any], Any], *, batched: bool = False, name: str = "trained") -> Plugin:
    """Makes a policy that was trained in env an agent, for oligo.run or oligo.bench to score.

        result = oligo.run("pricing", agents={1: oligo.envs.as_agent(env, policy)})

    policy maps an observation to an action, in the spaces of the unwrapped env,
    and must draw nothing. If batched, it maps an array of them. That is faster, but
    a neural network's last digits may then depend on how many it is given.
    """
    play: _Play = env.unwrapped._play
    observations = play.observations
    actions = play.actions[0]
    if any(other.space != actions.space or not np.array_equal(other.listed, actions.listed) for other in play.actions):
        raise ValueError("the environment's seats differ in their actions; pass one that make has made for one seat")

    def act(states: Array) -> Array:
        seen = observations.encode(states)
        return actions.decode(policy(seen) if batched else [policy(one) for one in seen], np.zeros(len(seen), bool))

    def build(seat: Seat, *_: object) -> _Trained:
        if seat.states != observations.size or seat.actions != actions.size:
            raise Refusal("", f"{name} was trained with {observations.size} states and {actions.size} actions, "
                              f"and this seat has {seat.states} and {seat.actions}")
        return _Trained(act)

    return define_cohort(name, "A policy that was trained in an environment", _NoParams, build)


@dataclass
class _NoParams:
    pass


@dataclass
class _Trained:
    policy: Callable[[Array], Array]

    def act(self, turns: Turns) -> Array:
        return self.policy(turns.states)

    def strategy(self, member: int) -> Callable[[Array], Array]:
        return lambda state: self.policy(state[None]).ravel()

    def last_change(self, member: int) -> int:
        return 0
