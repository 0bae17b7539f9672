"""What an agent is told, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Protocol

import numpy as np

from ._form import Array, Form, Layout, Moments
from ._market import Spec
from ._policy import Policy

FOREVER = 2**63 - 1
"""The hold of an agent that will not decide again."""


class Information(IntEnum):
    """How much a seat is told. Each level includes those before it."""

    PRIVATE = 0
    """The state, and the seat's own action and cost."""
    AGGREGATE = 1
    """The sum of all the players' actions."""
    FULL = 2
    """The whole game, its equilibria, and every seat's policy and actions."""


@dataclass(frozen=True)
class Seat:
    """All that an agent is told before it plays. All but rng is shared between replications."""

    states: int = 1
    actions: int = 1
    """The size of the seat's own action."""
    discount: float = 1.0
    cost: Form = Form()
    """The terms of the seat's cost in (1, x, own u, x')."""
    hidden_cost: bool = False
    """Says that the cost has further terms."""
    max_gain: float = 0.0
    max_offset: float = 0.0
    """The bounds of an admissible policy, as in Player."""
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(1))
    """The agent's own stream. Results repeat only if it is the agent's one source of chance."""
    information: Information = Information.PRIVATE
    pooled: bool = False
    """From AGGREGATE up: the state depends on the actions only through their sum."""
    game: Spec | None = None
    index: int = 0
    equilibria: Sequence[Sequence[Policy]] = ()
    """At FULL: the game, this seat's place in it, and the equilibria, each a policy a seat."""

    @property
    def layout(self) -> Layout:
        """Lays out what every seat sees of a tick, (1, x, own u, x'), as a game whose only player is 0.

        From AGGREGATE up the sum of all actions follows, at total(i). At FULL all the actions follow that.
        """
        return Layout(self.states, self.actions)

    def total(self, i: int = 0) -> int:
        """The position in Observation.seen of entry i of the sum of all actions."""
        return 1 + 2 * self.states + self.actions + i


@dataclass(slots=True)
class Observation:
    """The state now, and what an agent saw since it last decided. At tick 0 only the state is set.

    Its arrays are read-only, and may be kept.
    """

    tick: int
    state: Array
    seen: Moments
    """Sums up the ticks since the last decision, laid out as Seat.layout says."""
    action: Array
    cost: float
    """The agent's own, averaged over those ticks: after a hold of 1, its last action and its last cost."""
    policies: Sequence[Policy] = ()
    """What each seat was playing up to now, at FULL only."""


@dataclass(slots=True)
class Decision:
    """Commits an agent to a policy."""

    policy: Policy
    hold: int
    """The number of ticks until the agent decides again, at least 1."""
    diagnostics: Mapping[str, float] | None = None
    """Named numbers to store beside the policy, in diagnostics.csv."""


class Agent(Protocol):
    """Plays one seat in one replication."""

    def decide(self, observation: Observation, /) -> Decision:
        """Called at tick 0 and then whenever the last hold runs out."""
