import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

import oligo
from oligo._wire import plugin_pb2 as pb
from oligo._wire.session import Session

Decide = Callable[[oligo.Observation], object]


@dataclass
class Params:
    pass


def define(decide: Decide) -> oligo.Plugin:
    return oligo.define_agent("test", "An agent", Params, lambda seat, params: SimpleNamespace(decide=decide))


def numbers(*values: float) -> bytes:
    return struct.pack(f"<{len(values)}d", *values)


def ask(decide: Decide, seat: pb.Seat, observations: pb.Observations) -> pb.Reply:
    session = Session(define(decide))
    session.answer(pb.Request(id=1, open_agents=pb.OpenAgents(seat=seat, params_json="{}", seeds=[1, 2, 3])))
    return session.answer(pb.Request(id=1, decide=observations))


def test_each_agent_gets_its_own_rows() -> None:
    shown = []

    def decide(o: oligo.Observation) -> oligo.Decision:
        shown.append((o.tick, *o.state, o.seen.count, *o.action, o.cost, o.seen.comoment.size,
                      *(p.act(o.state)[0] for p in o.policies)))
        return oligo.Decision(oligo.Policy(o.state), oligo.FOREVER, {"count": o.seen.count})

    seat = pb.Seat(states=1, actions=1, information=pb.INFORMATION_FULL, game=pb.Spec(players=[pb.Player(actions=1)]))
    reply = ask(decide, seat, pb.Observations(
        agents=struct.pack("<3i", 2, 0, 1), ticks=struct.pack("<q", 9), states=numbers(10, 20, 30), costs=numbers(7, 8),
        seen=pb.Moments(width=4, counts=struct.pack("<3q", 1, 0, 5), means=numbers(1, 2, 3, 4, 1, 5, 6, 7),
                        comoments=numbers(*range(16))),
        policies=pb.Policies(shapes=struct.pack("<6i", 1, 1, -1, 0, 0, 0), numbers=numbers(0, 2, 100, 0),
                             curves=[pb.Curve(state=[0, 1], action=[0, 3])])))
    assert shown == [(9, 10, 1, 3, 7, 0, 80), (9, 20, 0, 0, 0), (9, 30, 5, 6, 8, 16, 90)]
    assert reply.decisions.policies.numbers == numbers(0, 10, 0, 20, 0, 30)
    assert reply.decisions.diagnostic_values == numbers(1, 0, 5)


@pytest.mark.parametrize("decide, cause", [
    (lambda o: None, "decide must return oligo.Decision"),
    (lambda o: sys.exit(3), "SystemExit: 3"),
    (lambda o: oligo.Decision(oligo.Policy([1, 2]), 1.5), "the hold is 1.5"),
    (lambda o: oligo.Decision(oligo.Policy([1, 2], gain=np.ones((3, 2))), 1), "give 2×3"),
])
def test_a_mistake_is_a_failure_with_its_stack(decide: Decide, cause: str) -> None:
    reply = ask(decide, pb.Seat(states=3, actions=2), pb.Observations(
        agents=bytes(4), ticks=bytes(8), states=numbers(1, 2, 3), seen=pb.Moments(width=9, counts=bytes(8))))
    assert cause in reply.failure.cause and "Traceback" in reply.failure.stack


def test_a_script_shows_what_the_seat_saw() -> None:
    shown = []

    def decide(o: oligo.Observation) -> oligo.Decision:
        shown.append((o.tick, *o.seen.mean, *o.action, o.cost))
        return oligo.Decision(oligo.Policy(0, gain=-2), 2)

    seat = oligo.Seat(information=oligo.Information.AGGREGATE, cost=oligo.Form().plus(1, 2, 3))
    script = oligo.Script(define(decide), seat)
    assert [script.act(x, rivals=10)[0] for x in (1, 3, 5)] == [2, 6, 10]
    assert shown == [(0, 0), (2, 1, 2, 4, 4, 14, 4, (2 * 3 + 6 * 5) / 2)]
