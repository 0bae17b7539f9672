"""Plays one agent by hand, for a test."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._agent import Decision, Information, Observation, Seat
from ._form import EMPTY, Array, Moments
from ._plugin import Plugin
from ._policy import Policy


class Script:
    """Plays one agent with no process and no market: the test says what each state is.

        script = Script(PLUGIN, Seat(), {"trigger": 40})
        assert [script.act(price)[0] for price in (50, 30, 50)] == [15, 20, 20]

    The seat's information must be PRIVATE or AGGREGATE.
    """

    def __init__(self, plugin: Plugin, seat: Seat, params: Mapping[str, Any] | None = None) -> None:
        if plugin.agent is None or not plugin.needs <= seat.information < Information.FULL:
            raise ValueError("a script needs an agent, in a seat with the information that it needs and less than FULL")
        self.decision = Decision(Policy(), 0)
        """The agent's latest."""
        self._seat, self._agent = seat, plugin.agent(seat, params or {})
        self._noise = np.random.default_rng(2)
        self._tick = self._due = 0
        self._seen = Moments(0, EMPTY, EMPTY)
        self._open = self._total = EMPTY  # the last tick, but for its next state

    def act(self, state: ArrayLike, rivals: ArrayLike = 0.0) -> Array:
        """Runs one tick from a state and returns the action, exploration included.

        The agent decides first if it is due. rivals is the sum of the others' actions in this tick.
        """
        seat, x = self._seat, np.array(state, dtype=float).reshape(self._seat.states)
        if self._tick > 0:
            self._seen += Moments(1, np.concatenate([self._open, x, self._total]), EMPTY)
        if self._tick == self._due:
            self._decide(x)
        policy = self.decision.policy
        action = policy.act(x)
        if action.shape != (seat.actions,) or not np.isfinite(action).all() or not policy.exploration >= 0:
            raise ValueError(f"tick {self._tick}: {policy} must give {seat.actions} finite actions")
        action = action + policy.exploration * self._noise.standard_normal(seat.actions)
        self._open = np.concatenate([np.ones(1), x, action])
        if seat.information == Information.AGGREGATE:
            self._total = action + np.asarray(rivals, dtype=float)
        self._tick += 1
        return action

    def _decide(self, state: Array) -> None:
        seat, seen = self._seat, self._seen
        action, cost = seen.mean[1 + seat.states:][:seat.actions], seat.cost.mean(seen) if seen.count else 0.0
        self.decision = self._agent.decide(Observation(self._tick, state, seen, action, cost))
        if self.decision.hold < 1 or self.decision.hold % 1:
            raise ValueError(f"tick {self._tick}: the hold is {self.decision.hold}; give a whole number of at least 1")
        self._due, self._seen = self._tick + self.decision.hold, Moments(0, EMPTY, EMPTY)
