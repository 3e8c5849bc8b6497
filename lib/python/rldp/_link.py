"""One connection to the daemon."""

import contextlib
import os
import select
import socket
from collections import deque
from collections.abc import Callable

from ._clock import DaemonClock
from ._errors import Disconnected
from ._events import Receipt
from ._lines import MAX_LINE_BYTES, Json, Line, accepted, decode, encode
from ._steps import Limit, Operation, Wait

_CHUNK_BYTES = 65536


def _why_unreachable(path: str, error: OSError) -> str:
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return (
            f"rldpd is not running at {path}; start it (systemctl start rldpd), "
            "or name its socket in RLDP_SOCKET"
        )
    if isinstance(error, PermissionError):
        return (
            f"permission denied for {path}; join the group rldp (sudo adduser $USER rldp) "
            "and log in again"
        )
    return f"cannot reach rldpd at {path}: {error.strerror or error}"


class Link:
    """A socket that never blocks, with what waits to be written and what has been read."""

    def __init__(self, path: str) -> None:
        self.lines: deque[Line] = deque()
        self.closed = True
        self.clock: DaemonClock | None = None
        #: The daemon's id, once it has given its status.
        self.node = ""
        #: Receipts may come at any time, so they do not wait among the lines.
        self.on_receipt: Callable[[Receipt], object] = lambda _: None
        self._input = bytearray()
        self._output = bytearray()
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.setblocking(False)
        try:
            self._socket.connect(path)
        except OSError as error:
            self._socket.close()
            raise Disconnected(_why_unreachable(path, error), "unreachable") from None
        self.closed = False

    def __del__(self) -> None:
        # With no shutdown, which in a forked child would cut the parent off.
        if not self.closed:
            self._socket.close()

    def close(self) -> None:
        """Also wakes whoever waits on it."""
        self.closed = True
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def hung_up(self) -> bool:
        """Whether the daemon has gone, though its last lines may be unread."""
        if self.closed:
            return True
        watch = select.poll()
        watch.register(self._socket, select.POLLHUP)
        return bool(watch.poll(0))

    def post(self, request: Json) -> None:
        self._output += encode(request)
        self._write()

    def transfer(self) -> None:
        """Writes what it can and reads a chunk. At the daemon's end, it closes."""
        self._write()
        try:
            chunk = self._socket.recv(_CHUNK_BYTES)
        except BlockingIOError:
            return
        except OSError:
            chunk = b""
        self._input += chunk
        if not chunk or len(self._input) > MAX_LINE_BYTES + _CHUNK_BYTES:
            self.close()
        elif b"\n" in chunk:
            *whole, self._input = self._input.split(b"\n")
            for line in map(decode, whole):
                if isinstance(line, Receipt):
                    self.on_receipt(line)
                elif line is not None:
                    self.lines.append(line)

    def exchange(self, deadline: float) -> Operation[None]:
        """Waits for the socket or the deadline, and then transfers."""
        if self.closed:
            return
        # A copy, since another operation may close the socket and another file take its number.
        fd = os.dup(self._socket.fileno())
        try:
            yield Wait(deadline, fd, writing=bool(self._output))
        finally:
            os.close(fd)
        self.transfer()

    def next_line(self, limit: Limit) -> Operation[Line]:
        while not self.lines:
            if self.closed:
                raise Disconnected("rldpd went away, and may or may not have done as it was asked")
            yield from self.exchange(limit())
        return self.lines.popleft()

    def call(self, request: Json, limit: Limit) -> Operation[Json]:
        """Closes if it ends with no reply, which would otherwise be taken for the next one's."""
        try:
            self.post(request)
            line = yield from self.next_line(limit)
            while not isinstance(line, dict):
                line = yield from self.next_line(limit)
        except BaseException:
            self.close()
            raise
        return accepted(line)

    def _write(self) -> None:
        try:
            if self._output:
                del self._output[: self._socket.send(self._output, socket.MSG_NOSIGNAL)]
        except BlockingIOError:
            pass
        except OSError:
            # Reading reports it, after the daemon's last words.
            self._output.clear()
