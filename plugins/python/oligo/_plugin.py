"""A kind of agent or of market."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ._agent import Agent, Information, Seat
from ._market import Market
from ._params import Description, decode, describe

P = TypeVar("P")


@dataclass(frozen=True)
class Plugin:
    """What define_agent or define_market makes. One of agent and market is set; each takes a scenario's keys."""

    name: str
    summary: str
    params: Sequence[Description]
    example: Mapping[str, Any] | None
    needs: Information = Information.PRIVATE
    agent: Callable[[Seat, Mapping[str, Any]], Agent] | None = None
    market: Callable[[Mapping[str, Any]], Market] | None = None


def define_agent(name: str, summary: str, params: type[P], build: Callable[[Seat, P], Agent], *,
                 needs: Information = Information.PRIVATE, example: Mapping[str, Any] | None = None) -> Plugin:
    """Defines a kind of agent, whose parameters a dataclass declares with param.

    build, usually the agent's class, is called once for each seat in each
    replication, and may raise a Refusal. needs is the least information with
    which it can play, and example holds required parameters for `oligo check`.
    """
    return Plugin(name, summary, list(describe(params)), example, needs,
                  agent=lambda seat, values: build(seat, decode(params, values)))


def define_market(name: str, summary: str, params: type[P], build: Callable[[P], Market], *,
                  example: Mapping[str, Any] | None = None) -> Plugin:
    """Defines a kind of market, as define_agent does an agent."""
    return Plugin(name, summary, list(describe(params)), example, market=lambda values: build(decode(params, values)))
