"""The files that a node holds, written into a folder, across the daemon's restarts."""

import base64
import contextlib
import logging
import time
from functools import partial
from pathlib import Path

from ._errors import Disconnected, Error, Timeout
from ._events import File, printable
from ._folder import FileFailure, write_into
from ._lines import Json, accepted
from ._link import Link
from ._messages import Offer
from ._steps import Limit, Operation, pause
from ._upload import Ask

_log = logging.getLogger("rldp")

#: Past this, a file that is announced again is compared with the folder's, and given again.
_MAX_REMEMBERED_FILES = 65536


class Downloader:
    """It has a connection of its own for the list of files, which is read only on demand."""

    def __init__(self, path: str, folder: Path, topic: str | None, ask: Ask) -> None:
        self._path = path
        self._folder = folder
        self._request: Json = {"op": "files"} | ({} if topic is None else {"topic": topic})
        self._ask = ask
        self._link: Link | None = None
        #: Stays until it is written, so that a cancelled call loses nothing.
        self._next: Offer | None = None
        self._done: set[tuple[str, str]] = set()
        self._closed = False

    def open(self, limit: Limit) -> Operation[None]:
        self._link = link = Link(self._path)
        yield from link.call(self._request, limit)
        self._folder.mkdir(parents=True, exist_ok=True)

    def close(self) -> None:
        self._closed = True
        if self._link:
            self._link.close()

    def next_file(self, deadline: float) -> Operation[File | None]:
        """Gives None once it is closed. A file that is being written is finished first."""
        while not self._closed:
            if not self._find_next():
                yield from self._listen(deadline)
            offer = self._find_next()
            if offer and (file := (yield from self._write(offer, deadline))):
                return file
            if time.monotonic() >= deadline:
                raise Timeout("no file came in time")
        return None

    def _find_next(self) -> Offer | None:
        while not self._next and self._link and self._link.lines:
            line = self._link.lines.popleft()
            if isinstance(line, dict):
                with contextlib.suppress(Disconnected):  # It has no room for us yet.
                    accepted(line)
            elif isinstance(line, Offer) and line.held == line.size:
                self._next = None if (line.hash, line.name) in self._done else line
        return self._next

    def _listen(self, deadline: float) -> Operation[None]:
        if self._link and not self._link.closed:
            yield from self._link.exchange(deadline)
            return
        yield pause(deadline)
        if not self._closed:
            with contextlib.suppress(Disconnected):
                self._link = Link(self._path)
                self._link.post(self._request)

    def _write(self, offer: Offer, deadline: float) -> Operation[File | None]:
        try:
            file = yield from write_into(self._folder, offer, partial(self._read_piece, offer))
        except Disconnected:
            yield pause(deadline)
            return None
        except FileFailure as failure:
            _log.warning("%s", printable(f"{offer.name} was not written: {failure}"))
            self._next = None
            return None
        if len(self._done) >= _MAX_REMEMBERED_FILES:
            self._done.clear()
        self._done.add((offer.hash, offer.name))
        self._next = None
        return file

    def _read_piece(self, offer: Offer, index: int) -> Operation[bytes]:
        try:
            reply = yield from self._ask({"op": "get_piece", "hash": offer.hash, "index": index})
        except (Disconnected, Timeout):
            raise
        except Error as error:
            raise FileFailure(str(error)) from None  # It may have expired meanwhile.
        return base64.b64decode(reply["data"])
