"""The process of a plugin: its handshake and its gRPC server."""

import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc

from .._plugin import Plugin
from . import plugin_pb2 as pb
from .session import Session

_VERSION = 1


def serve(plugin: Plugin) -> None:
    """The whole of a plugin's main. It returns when Oligo has finished with the plugin.

    In a program that was started by hand, it says what the plugin is and how to
    use it, and exits with status 2.
    """
    if os.environ.get("OLIGO_PLUGIN") != "1":
        print(_explain(plugin, sys.argv[0]), file=sys.stderr)
        sys.exit(2)
    over = threading.Event()

    def session(requests: Iterator[pb.Request], context: Any) -> Iterator[pb.Reply]:
        context.add_callback(over.set)
        return map(Session(plugin).answer, requests)

    method = grpc.stream_stream_rpc_method_handler(session, pb.Request.FromString, pb.Reply.SerializeToString)
    service = grpc.method_handlers_generic_handler("oligo.v1.Plugin", {"Session": method})
    server = grpc.server(ThreadPoolExecutor(1), [service], options=[
        ("grpc.max_receive_message_length", -1),
        ("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1 << 24),  # a fixed window spares pings
    ])
    address = _listen(server)
    server.start()
    sys.stdout.flush()
    os.write(1, b"\n" + os.fsencode(f"1|{_VERSION}|{address}|grpc\n"))  # the first newline ends any line left open
    over.wait()
    server.stop(0).wait()


def _listen(server: Any) -> str:
    if os.name == "nt":
        return f"tcp|127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    path = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port(f"unix:{path}")
    return f"unix|{path}"


def _explain(plugin: Plugin, program: str) -> str:
    kind, table = ("market", "[market]") if plugin.market else ("agent", "[[agents]]")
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
