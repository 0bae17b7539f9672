"""Serves one seat's agents across a cohort."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

from .._agent import FOREVER, Agent, Decision, Observation, Seat
from .._form import EMPTY, Moments, shaped
from .._policy import Curve, Policy
from . import plugin_pb2 as pb
from .messages import PolicyReader, floats, integers, pack_floats, pack_integers, spread


class Group:
    def __init__(self, seat: Seat, agents: Sequence[Agent]) -> None:
        self.seat, self.agents, self.policies = seat, agents, PolicyReader()

    def decide(self, message: pb.Observations) -> pb.Decisions:
        answers, who = _Answers(self.seat), integers(message.agents, "i")
        for agent, observation in zip(who, self.observations(message, len(who))):
            answers.add(self.agents[agent].decide(observation))  # at once: the next agent may change the same arrays
        return answers.message()

    def observations(self, message: pb.Observations, k: int) -> Iterator[Observation]:
        """Builds them column by column, which spares Python most of its work for each agent."""
        seat, width, counts = self.seat, message.seen.width, spread(integers(message.seen.counts, "q"), k)
        means = floats(message.seen.means, -1, width)
        played, players = self.policies.read(message.policies), len(seat.game.players) if seat.game else 0
        profiles = [played[at:at + players] for at in range(0, len(played), players)] if players else repeat(())
        seen = map(Moments, counts, _where(counts, 1, means, EMPTY),
                   _where(counts, 2, floats(message.seen.comoments, -1, width, width), EMPTY))
        return map(Observation, spread(integers(message.ticks, "q"), k), floats(message.states, k, seat.states), seen,
                   _where(counts, 1, means[:, 1 + seat.states:1 + seat.states + seat.actions], EMPTY),
                   _where(counts, 1, floats(message.costs).tolist(), 0.0), _where(counts, 1, profiles, ()))


def _where(counts: list[int], least: int, rows: Iterable[Any], blank: Any) -> Iterable[Any]:
    """A row for each count, given those of the counts that reach least."""
    if min(counts, default=least) >= least:
        return rows
    given = iter(rows)
    return [next(given) if count >= least else blank for count in counts]


class _Answers:
    """Packs decisions. The host checks them, but for what flat arrays would hide from it."""

    def __init__(self, seat: Seat) -> None:
        self.seat = seat
        self.shapes: list[int] = []
        self.numbers: list[float] = []
        self.holds: list[int] = []
        self.curves: dict[Curve, int] = {}
        self.names: dict[str, int] = {}
        self.keys: list[int] = []
        self.values: list[float] = []

    def add(self, decision: Decision) -> None:
        if not isinstance(decision, Decision) or not isinstance(decision.policy, Policy):
            raise TypeError("decide must return oligo.Decision(oligo.Policy(...), hold)")
        policy, hold = decision.policy, decision.hold
        gain, offset = policy.gain, policy.offset
        curve = -1 if policy.curve is None else self.curves.setdefault(policy.curve, len(self.curves))
        self.shapes += gain.size, offset.size, curve
        self.numbers.append(float(policy.exploration))
        if gain.size:
            self.numbers += shaped("the gain", gain, self.seat.actions, self.seat.states).ravel().tolist()
        self.numbers += offset.ravel().tolist()
        if decision.diagnostics:
            for name, value in decision.diagnostics.items():
                self.keys += len(self.holds), self.names.setdefault(name, len(self.names))
                self.values.append(float(value))
        if hold % 1 != 0:
            raise ValueError(f"the hold is {hold}; give a whole number, or oligo.FOREVER")
        self.holds.append(int(hold) if hold < FOREVER else FOREVER)

    def message(self) -> pb.Decisions:
        curves = [pb.Curve(state=curve.state.tolist(), action=curve.action.ravel().tolist()) for curve in self.curves]
        policies = pb.Policies(shapes=pack_integers(self.shapes, "i"), numbers=pack_floats(self.numbers), curves=curves)
        return pb.Decisions(policies=policies, holds=pack_integers(self.holds, "q"), diagnostic_names=list(self.names),
                            diagnostic_keys=pack_integers(self.keys, "i"), diagnostic_values=pack_floats(self.values))
