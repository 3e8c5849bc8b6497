"""A file on its way to the daemon."""

import base64
import hashlib
import os
import stat
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ._errors import BadRequest, Error
from ._events import Progress
from ._lines import Json
from ._steps import Operation, on_disk

_CHUNK_BYTES = 256 << 10

Ask = Callable[[Json], Operation[Json]]


def hash_of(file: BinaryIO) -> str:
    digest = hashlib.blake2b(digest_size=32)
    file.seek(0)
    while chunk := file.read(_CHUNK_BYTES):
        digest.update(chunk)
    return digest.hexdigest()


class Upload:
    """It is read twice, since its hash names it from the start."""

    def __init__(self, path: Path) -> None:
        if not stat.S_ISREG(path.stat().st_mode):
            raise BadRequest(f"{path} is not a regular file; write or pack it into one first")
        self._path = path
        self._file = path.open("rb")
        self._opened = os.fstat(self._file.fileno())

    def close(self) -> None:
        self._file.close()

    def describe(self) -> Operation[Json]:
        digest = yield from on_disk(partial(hash_of, self._file))
        self._require_unchanged()
        name = os.fsencode(self._path.name).decode(errors="replace")
        return {"op": "put", "hash": digest, "size": self._opened.st_size, "name": name}

    def store(
        self, ask: Ask, request: Json, on_progress: Callable[[Progress], object] | None
    ) -> Operation[int]:
        """Gives the daemon the pieces that it lacks. Returns the file's `seq`."""
        reply = yield from ask(request)
        seq: int = reply["seq"]
        size, piece_bytes = request["size"], reply["piece_bytes"]
        for first, last in reply["missing"]:
            for index in range(first, last + 1):
                piece = yield from on_disk(partial(self._read, index * piece_bytes, piece_bytes))
                self._require_unchanged()
                fields = {"op": "put_piece", "hash": request["hash"], "index": index}
                yield from ask({**fields, "data": base64.b64encode(piece).decode()})
                stored = index * piece_bytes + len(piece)
                if on_progress and stored < size:
                    yield partial(on_progress, Progress(seq, stored, size))
        if on_progress:
            yield partial(on_progress, Progress(seq, size, size))
        return seq

    def _read(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)

    def _require_unchanged(self) -> None:
        now = os.fstat(self._file.fileno())
        if (now.st_size, now.st_mtime_ns) != (self._opened.st_size, self._opened.st_mtime_ns):
            raise Error(
                f"{self._path} changed while it was read; put it again once it is complete",
                "changed",
            )
