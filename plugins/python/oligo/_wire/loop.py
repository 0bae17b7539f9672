"""Runs a plugin's code on one thread, the main one, whichever thread or socket asks for it."""

from __future__ import annotations

import contextlib
import queue
import selectors
import socket
import threading
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Closed(Exception):
    """Says that the loop will never make a call."""


class Loop:
    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._bell, self._ringer = socket.socketpair()
        self._selector.register(self._bell, selectors.EVENT_READ, self._make_call)
        self._lock = threading.Lock()
        self._calls: deque[tuple[Callable[[], Any], queue.SimpleQueue[Any]]] = deque()
        self._closed = False
        self._stopped = False

    def call(self, function: Callable[[], T]) -> T:
        """Has the loop call a function, and waits for its result. For other threads."""
        results: queue.SimpleQueue[T | Closed] = queue.SimpleQueue()
        with self._lock:
            if self._closed:
                raise Closed
            self._calls.append((function, results))
            self._ringer.send(b"c")
        result = results.get()
        if isinstance(result, Closed):
            raise result
        return result

    def stop(self) -> None:
        """Makes run return for good. For any thread."""
        with contextlib.suppress(OSError):  # it is closed
            self._ringer.send(b"s")

    def _make_call(self) -> None:
        if self._bell.recv(1) == b"s":
            self._stopped = True
            return
        function, results = self._calls[0]
        results.put(function())
        self._calls.popleft()  # only now, so that close answers a call that was interrupted

    def watch(self, source: socket.socket, on_readable: Callable[[], None]) -> None:
        self._selector.register(source, selectors.EVENT_READ, on_readable)

    def forget(self, source: socket.socket) -> None:
        self._selector.unregister(source)
        source.close()

    def run(self) -> None:
        while not self._stopped:
            for key, _ in self._selector.select():
                key.data()

    def close(self) -> None:
        with self._lock:
            if self._closed:
                return
            self._closed = True
        for _, results in self._calls:
            results.put(Closed())
        for key in list(self._selector.get_map().values()):
            if isinstance(key.fileobj, socket.socket):
                self.forget(key.fileobj)
        self._ringer.close()
        self._selector.close()
