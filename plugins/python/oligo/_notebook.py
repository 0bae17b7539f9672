"""Serves plugins that are defined in this process, as in a notebook, to an oligo that it has started."""

from __future__ import annotations

import contextlib
import json
import secrets
import sys
import threading
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Connection, Listener
from pathlib import Path

from ._fingerprint import fingerprint
from ._plugin import Plugin
from ._wire.loop import Loop
from ._wire.serve import Server
from ._wire.session import Session


class Guests:
    """The plugins of one command."""

    def __init__(self) -> None:
        self.loop = Loop()
        self._plugins: dict[str, Plugin] = {}
        self._servers: list[Server] = []
        self._key = secrets.token_hex(16)
        self._listener: Listener | None = None
        self._acceptor = threading.Thread(target=self._accept, daemon=True)

    def command(self, plugin: Plugin) -> list[str]:
        """What a scenario starts for the plugin. It changes with the plugin's code, so no stale run resumes."""
        known = [digest for digest, other in self._plugins.items() if other is plugin]
        digest = known[0] if known else fingerprint(plugin)
        self._plugins[digest] = plugin
        return [sys.executable, "-I", "-S", str(Path(__file__).with_name("_relay.py")), plugin.name, digest]

    def open(self) -> dict[str, str]:
        """Starts to listen for relays, and gives the environment in which they find this process."""
        if not self._plugins:
            return {}
        self._listener = Listener(authkey=self._key.encode(), backlog=64)
        self._acceptor.start()
        return {"OLIGO_NOTEBOOK": json.dumps([self._listener.address, self._key])}

    def serve(self) -> None:
        """Runs the plugins' code on this thread until the loop is stopped."""
        hook = sys.breakpointhook
        if getattr(hook, "__module__", "").startswith("debugpy") and not sys.modules["debugpy"].is_client_connected():
            sys.breakpointhook = sys.__breakpointhook__  # Jupyter's does nothing unless its visual debugger is on
        try:
            self.loop.run()
        finally:
            sys.breakpointhook = hook

    def _accept(self) -> None:
        while self._listener is not None:
            with contextlib.suppress(AuthenticationError, EOFError, OSError):  # Oligo has ended that relay
                relay = self._listener.accept()
                request = relay.recv()
                if request is None:
                    return
                self._serve(relay, *request)

    def _serve(self, relay: Connection, digest: str, folder: str) -> None:
        server = Server(Session(self._plugins[digest], in_notebook=True), self.loop, folder, on_end=relay.close)
        self._servers.append(server)
        relay.send(server.handshake)

    def close(self) -> None:
        if self._listener is not None:
            with Client(self._listener.address, authkey=self._key.encode()) as farewell:
                farewell.send(None)
            self._acceptor.join()
            self._listener.close()
            self._listener = None
        self.loop.close()
        while self._servers:
            self._servers.pop().stop()
