"""The process of a plugin: its handshake and its gRPC server."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc

from .._plugin import Plugin
from . import plugin_pb2 as pb
from .channel import Channel
from .loop import Closed, Loop
from .session import Session

_VERSION = 1

_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.keepalive_time_ms", 2**31 - 1),  # a suspended Oligo answers no ping
    ("grpc.http2.bdp_probe", 0),  # a fixed window spares pings
    ("grpc.http2.lookahead_bytes", 1 << 24),
]


def serve(plugin: Plugin) -> None:
    """The whole of a plugin's main. It runs the plugin's code on this thread, until Oligo has finished with it.

    In a program that was started by hand, it says what the plugin is and how to
    use it, and exits with status 2.
    """
    if os.environ.get("OLIGO_PLUGIN") != "1":
        print(_explain(plugin, sys.argv[0]), file=sys.stderr)
        sys.exit(2)
    loop = Loop()
    server = Server(Session(plugin), loop, os.environ.get("PLUGIN_UNIX_SOCKET_DIR", ""), on_end=loop.stop)
    sys.stdout.flush()
    os.write(1, os.fsencode(f"\n{server.handshake}\n"))  # the first newline ends any line left open
    try:
        loop.run()
    finally:
        loop.close()
        server.stop()


class Server:
    """Listens for one session, whose calls it hands to the loop."""

    def __init__(self, session: Session, loop: Loop, folder: str, on_end: Callable[[], None]) -> None:
        self._session = session
        self._loop = loop
        self._on_end = on_end
        method = grpc.stream_stream_rpc_method_handler(self._stream, pb.Request.FromString, pb.Reply.SerializeToString)
        service = grpc.method_handlers_generic_handler("oligo.v1.Plugin", {"Session": method})
        self._server = grpc.server(ThreadPoolExecutor(1), [service], options=_OPTIONS)
        self.handshake = f"1|{_VERSION}|{self._listen(folder)}|grpc"
        self._server.start()

    def _listen(self, folder: str) -> str:
        if os.name == "nt":
            return f"tcp|127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"
        path = os.path.join(folder, "plugin")
        self._server.add_insecure_port(f"unix:{path}")
        return f"unix|{path}"

    def _stream(self, requests: Iterator[pb.Request], context: Any) -> Iterator[pb.Reply]:
        context.add_callback(self._on_end)
        with contextlib.suppress(Closed):
            for request in requests:
                yield self._loop.call(functools.partial(self._answer, request))

    def _answer(self, request: pb.Request) -> pb.Reply:
        if not request.HasField("open_channel"):
            return self._session.answer(request)
        try:
            Channel(request.open_channel, self._session, self._loop)
        except OSError as error:
            return pb.Reply(refusal=pb.Refusal(reason=str(error)))
        return pb.Reply(done=pb.Empty())

    def stop(self) -> None:
        self._server.stop(0).wait()


def _explain(plugin: Plugin, program: str) -> str:
    kind = "market" if plugin.market else "agent"
    table = "[market]" if plugin.market else "[[agents]]"
    if not os.path.dirname(program):
        program = "./" + program
    lines = [f"{plugin.name} is an Oligo {kind}: {plugin.summary}", "",
             f"Oligo starts it. Test it with `oligo check {program}`, or name it in a scenario:", "",
             f"  {table}", f'  plugin = "{program}"']
    if plugin.params:
        lines += ["", "Parameters:"]
    for p in plugin.params:
        note = " (required)" if p.required else "" if p.default is None else f" (default {p.default})"
        lines.append(f"  {p.name} ({p.type}): {p.help}{note}")
    return "\n".join(lines)
