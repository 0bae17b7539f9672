"""The direct channel: frames on a unix socket, as docs/protocol.md lays them out."""

import socket
import struct

from . import plugin_pb2 as pb
from .loop import Loop
from .session import Session

_HEADER = struct.Struct("<IIQ")  # the body's size, the group's id or 0, and how many more frames follow


class Channel:
    def __init__(self, path: str, session: Session, loop: Loop) -> None:
        self._session = session
        self._loop = loop
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            self._socket.settimeout(None)  # whatever default the plugin has set
            self._socket.connect(path)
        except OSError:
            self._socket.close()
            raise
        self._reader = self._socket.makefile("rb", buffering=1 << 16)
        loop.watch(self._socket, self._serve)

    def _serve(self) -> None:
        try:
            self._answer(self._read_message())
            while not self._session.in_notebook:  # the loop has no other caller, so it need not be asked
                self._answer(self._read_message())
        except (EOFError, ConnectionError):
            self._reader.close()
            self._loop.forget(self._socket)

    def _read_message(self) -> list[tuple[int, bytes]]:
        frames = []
        more = 1
        while more:
            size, group, more = _HEADER.unpack(self._read(_HEADER.size))
            frames.append((group, self._read(size + -size % 8)[:size]))
        return frames

    def _read(self, size: int) -> bytes:
        data: bytes = self._reader.read(size)
        if len(data) < size:
            raise EOFError
        return data

    def _answer(self, frames: list[tuple[int, bytes]]) -> None:
        """Sends each reply before the next call starts, so that Oligo knows which one hangs or crashes."""
        for group, body in frames:
            reply = self._session.act(group, body) if group else self._session.answer(pb.Request.FromString(body))
            if isinstance(reply, bytes):
                self._send(group, reply)
                continue
            self._send(0, reply.SerializeToString())
            if reply.HasField("failure"):
                return

    def _send(self, group: int, body: bytes) -> None:
        self._socket.sendall(_HEADER.pack(len(body), group, 0) + body + bytes(-len(body) % 8))
