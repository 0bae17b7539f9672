"""Answers one session's requests."""

import dataclasses
import json
import site
import sys
import sysconfig
import traceback
from pathlib import Path

import numpy as np

from .._params import Refusal
from .._plugin import Plugin
from . import plugin_pb2 as pb
from .agents import Group
from .markets import Served
from .messages import pack_spec, unpack_seat


class Session:
    def __init__(self, plugin: Plugin) -> None:
        self.plugin = plugin
        self.groups: dict[int, Group] = {}
        self.markets: dict[int, Served] = {}

    def answer(self, request: pb.Request) -> pb.Reply:
        try:
            return self.dispatch(request)
        except Refusal as refusal:
            return pb.Reply(refusal=pb.Refusal(key=_text(refusal.key), reason=_text(refusal.reason)))
        except BaseException as error:  # sys.exit too, which would end this thread alone
            cause = f"{type(error).__name__}: {error}".removesuffix(": ")
            return pb.Reply(failure=pb.Failure(cause=_text(cause), stack=_text(traceback.format_exc())))

    def dispatch(self, request: pb.Request) -> pb.Reply:
        match request.WhichOneof("call"):
            case "decide":
                return pb.Reply(decisions=self.groups[request.id].decide(request.decide))
            case "step":
                return pb.Reply(rows=self.markets[request.id].step(request.step))
            case "sample":
                return pb.Reply(rows=self.markets[request.id].sample(request.sample))
            case "advance":
                return pb.Reply(paths=self.markets[request.id].advance(request.advance))
            case "describe":
                return pb.Reply(description=self.describe())
            case "open_market":
                self.markets[request.id] = self.open_market(request.open_market)
                return pb.Reply(spec=pack_spec(self.markets[request.id].spec))
            case "open_agents":
                self.groups[request.id] = self.open_agents(request.open_agents)
            case "close":
                self.groups.pop(request.id, None)
                self.markets.pop(request.id, None)
            case _:
                raise ValueError("the call is unknown to this SDK")
        return pb.Reply(done=pb.Empty())

    def describe(self) -> pb.Description:
        plugin = self.plugin
        params = [pb.Param(name=p.name, type=p.type, help=p.help, required=p.required, default_json=_json(p.default))
                  for p in plugin.params]
        return pb.Description(kind=pb.KIND_MARKET if plugin.market else pb.KIND_AGENT, name=plugin.name,
                              summary=plugin.summary, needs=f"INFORMATION_{plugin.needs.name}", params=params,
                              example_json=_json(plugin.example and dict(plugin.example)), files=_own_files())

    def open_agents(self, message: pb.OpenAgents) -> Group:
        if self.plugin.agent is None:
            raise Refusal("plugin", f"{self.plugin.name} is a market, not an agent")
        seat, params = unpack_seat(message.seat), json.loads(message.params_json)
        seats = (dataclasses.replace(seat, rng=np.random.default_rng(seed)) for seed in message.seeds)
        return Group(seat, [self.plugin.agent(own, params) for own in seats])

    def open_market(self, message: pb.OpenMarket) -> Served:
        if self.plugin.market is None:
            raise Refusal("plugin", f"{self.plugin.name} is an agent, not a market")
        return Served(self.plugin.market(json.loads(message.params_json)))


def _own_files() -> list[str]:
    """The modules loaded so far that belong neither to Python, nor to an installed package, nor to this SDK."""
    sdk = Path(__file__).parents[1]
    others: list[str | Path] = [sdk, sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    names = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    files = {Path(name).absolute() for name in names if isinstance(name, str)}
    return sorted(_text(str(file)) for file in files if not any(file.is_relative_to(other) for other in others))


def _json(value: object) -> str:
    return "" if value is None else json.dumps(value, allow_nan=False)


def _text(words: str) -> str:
    """Makes a string fit for protobuf, which carries only UTF-8."""
    return words.encode(errors="replace").decode()
