"""Agents that act every tick, and the optional methods."""

import struct
from types import SimpleNamespace
from typing import Any

import numpy as np
import pytest
from conftest import NoParams

import oligo
from oligo._wire import plugin_pb2 as pb
from oligo._wire.session import Session

FINITE = pb.Seat(states=1, actions=1, state_list=struct.pack("<2d", 10, 20), action_list=struct.pack("<3d", 1, 2, 3))


def opened(agent: object, seat: pb.Seat, define: Any = oligo.define_agent) -> tuple[Session, pb.Reply]:
    session = Session(define("test", "An agent", NoParams, lambda *_: agent))
    opening = pb.OpenAgents(seat=seat, params_json="{}", seeds=[1, 2])
    return session, session.answer(pb.Request(id=1, open_agents=opening))


def test_an_actor_gets_its_own_rows_and_may_change_them() -> None:
    def act(state: oligo.Array, played: oligo.Array, cost: float) -> oligo.Array:
        state *= 10
        return played + state.sum() + cost

    session, _ = opened(SimpleNamespace(act=act), pb.Seat(states=3, actions=2))
    columns = struct.pack("<q2d6d4d2i", 7, 0.5, 0.25, 1, 2, 3, 4, 5, 6, 100, 200, 300, 400, 1, 0)
    assert session.act(1, columns) == struct.pack("<4d", 160.5, 260.5, 450.25, 550.25)


def test_a_cohort_of_choosers_gets_columns() -> None:
    shown = []
    session, reply = opened(SimpleNamespace(choose=lambda turns: shown.append(turns) or turns.states + 1), FINITE,
                            oligo.define_cohort)
    assert reply.abilities == pb.Abilities(chooser=True)
    assert session.act(1, struct.pack("<qd3i", 7, 0.5, 0, 2, 1)) == struct.pack("<i", 1)
    [turns] = shown
    assert (turns.tick, *turns.costs, *turns.states, *turns.played, *turns.who) == (7, 0.5, 0, 2, 1)


@pytest.mark.parametrize("methods, define, cause", [
    ({"choose": lambda *_: 3}, oligo.define_agent, "choose from 0 to 2"),
    ({"choose": lambda *_: 2**32 + 1}, oligo.define_agent, "choose from 0 to 2"),
    ({"choose": lambda *_: 1.5}, oligo.define_agent, "whole number"),
    ({"act": lambda *_: None}, oligo.define_agent, "act returned None; give 1"),
    ({"act": lambda *_: [1, 2]}, oligo.define_agent, "give 1 numbers"),
    ({"act": lambda *_: 1.0}, oligo.define_cohort, "give (1, 1)"),
])
def test_a_wrong_answer_is_a_failure(methods: dict[str, Any], define: Any, cause: str) -> None:
    session, _ = opened(SimpleNamespace(**methods), FINITE, define)
    columns = struct.pack("<qd3i", 0, 0, 0, -1, 0) if "choose" in methods else struct.pack("<q3di", 0, 0, 10, 0, 0)
    assert cause in session.act(1, columns).failure.cause


def test_an_agent_that_cannot_play_is_refused() -> None:
    seat = pb.Seat(states=1, actions=1)
    assert "lists its states" in opened(SimpleNamespace(choose=min), seat)[1].refusal.reason
    assert "give it a method" in opened(SimpleNamespace(), seat)[1].refusal.reason


def test_names_that_were_free_in_the_first_release_stay_free() -> None:
    agent = SimpleNamespace(decide=min, act=min, choose=min, strategy="best", finish=lambda epoch: None, last_change=3)
    assert opened(agent, FINITE)[1].abilities == pb.Abilities()


@pytest.mark.parametrize("strategy", [oligo.Table([1, 2]), oligo.Table([1, 2], [10, 20]), lambda state: state / 10])
def test_a_strategy_becomes_a_table(strategy: object) -> None:
    session, _ = opened(SimpleNamespace(choose=min, strategy=lambda: strategy), FINITE)
    reply = session.answer(pb.Request(id=1, strategy=pb.StrategyQuery(agent=1, states=FINITE.state_list)))
    assert reply.strategy == pb.Strategy(states=FINITE.state_list, actions=struct.pack("<2d", 1, 2))


def test_a_script_plays_a_chooser_by_values() -> None:
    agent = SimpleNamespace(choose=lambda state, played, cost: (state + played + 1) % 3)
    seat = oligo.Seat(state_list=[10, 20], action_list=[1, 2, 3])
    script = oligo.Script(oligo.define_agent("test", "A chooser", NoParams, lambda *_: agent), seat)
    assert [script.act(state)[0] for state in (10, 20, 10)] == [1, 3, 1]


def test_a_members_draws_do_not_depend_on_the_others() -> None:
    many = oligo.Cohort([5, 6, 2**64 - 1], [1, 2, 3])
    many.random(np.array([0, 1]), 4)
    drawn = [many.random(np.array([2, 0]))[0], *many.random(np.arange(3), 2, 50)[2].ravel()]
    alone = oligo.Cohort([2**64 - 1], [3])
    assert drawn == [alone.random(np.array([0]))[0] for _ in range(101)]
    assert many.normal(np.array([], int), 3).shape == (0, 3)


def test_draws_have_their_distributions_and_neighbouring_seeds_are_unrelated() -> None:
    # Each bound is five standard errors of 80,000 draws, or of 20,000 for one member.
    cohort = oligo.Cohort([1, 2, 3, 4], [1, 2, 3, 4])
    who = np.arange(4)
    normals = cohort.normal(who, 20_000)
    assert np.cov(normals) == pytest.approx(np.eye(4), abs=0.05)
    assert np.mean(normals**4) == pytest.approx(3, abs=0.18)
    assert np.mean(normals[:, 1:] * normals[:, :-1]) == pytest.approx(0, abs=0.018)
    assert np.bincount(cohort.integers(who, 5, 20_000).ravel()) / 80_000 == pytest.approx([0.2] * 5, abs=0.007)
