"""Serves one seat's agents across a cohort."""

from collections.abc import Iterator, Sequence

from .._agent import FOREVER, Agent, Decision, Observation, Seat
from .._form import EMPTY, shaped
from .._policy import Curve, Policy
from . import plugin_pb2 as pb
from .messages import PolicyReader, floats, integers, pack_floats, pack_integers, unpack_moments


class Group:
    def __init__(self, seat: Seat, agents: Sequence[Agent]) -> None:
        self.seat, self.agents, self.policies = seat, agents, PolicyReader()

    def decide(self, message: pb.Observations) -> pb.Decisions:
        answers = _Answers(self.seat)
        for who, observation in zip(integers(message.agents, "i"), self.observations(message)):
            answers.add(self.agents[who].decide(observation))  # at once: the next agent may change the same arrays
        return answers.message()

    def observations(self, message: pb.Observations) -> Iterator[Observation]:
        seat = self.seat
        own = zip(floats(message.actions, -1, seat.actions), floats(message.costs).tolist())
        played, players, at = self.policies.read(message.policies), len(seat.game.players) if seat.game else 0, 0
        for tick, state, seen in zip(integers(message.ticks, "q"), floats(message.states, -1, seat.states),
                                     unpack_moments(message.seen)):
            if seen.count == 0:
                yield Observation(tick, state, seen, EMPTY, 0.0)
                continue
            action, cost = next(own)
            yield Observation(tick, state, seen, action, cost, played[at:at + players])
            at += players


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
