"""Where files are written. One shows up there only whole and checked, and never replaces another.

rldpctl chooses the same names, so the two can share a folder.
"""

import contextlib
import fcntl
import os
import re
import stat
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ._errors import Error
from ._events import File
from ._messages import Offer
from ._steps import Operation, on_disk, pause
from ._upload import hash_of

#: Leaves room in a file system's 255 bytes for what tells namesakes apart.
_MAX_NAME_BYTES = 230
_MAX_NAMESAKES = 100
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

ReadPiece = Callable[[int], Operation[bytes]]


class FileFailure(Error):
    """One file could not be written, and others still can."""


def safe_name(name: str) -> str:
    """The last part of a path, with no control character, and neither hidden nor like an option."""
    name = _CONTROLS.sub("_", name.rpartition("/")[2])
    if name[:1] in ("", ".", "-"):
        name = "_" + name
    return name.encode(errors="replace")[:_MAX_NAME_BYTES].decode(errors="ignore")


def write_into(folder: Path, offer: Offer, read_piece: ReadPiece) -> Operation[File]:
    """Goes on from what an interrupted call left."""
    if offer.piece_bytes <= 0 or not re.fullmatch("[0-9a-f]{64}", offer.hash):
        raise FileFailure("rldpd describes it wrongly")
    part_path = folder / f".rldp-{offer.hash}.part"
    while not (part := _lock(part_path)):
        yield pause()
    with part:
        try:
            path, is_there = yield from on_disk(partial(_choose_path, folder, offer))
            if not is_there:
                yield from _fill(part, offer, read_piece)
            while not is_there and not _publish(part_path, path):
                path, is_there = yield from on_disk(partial(_choose_path, folder, offer))
        except FileFailure:
            part_path.unlink()
            raise
        if is_there:
            part_path.unlink()
    return File(path, offer.name, offer.size, offer.hash, offer.topic, offer.source, not is_there)


def _lock(path: Path) -> BinaryIO | None:
    """None while another program writes the same file."""
    part = open(path, "a+b", opener=lambda name, flags: os.open(name, flags | os.O_NOFOLLOW, 0o666))
    with contextlib.ExitStack() as undo, contextlib.suppress(BlockingIOError, FileNotFoundError):
        undo.enter_context(part)
        fcntl.flock(part, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # Whoever had the lock before may have given it its real name, which must not be written.
        held = os.fstat(part.fileno())
        if os.path.samestat(held, path.stat()):
            if held.st_nlink == 1:
                undo.pop_all()
                return part
            path.unlink()
    return None


def _choose_path(folder: Path, offer: Offer) -> tuple[Path, bool]:
    """Tries map.png, map-1f0c55aa.png, map-1f0c55aa-2.png. Also says if the file is there."""
    stem, dot, ending = safe_name(offer.name).partition(".")
    first_free = None
    for attempt in range(_MAX_NAMESAKES):
        mark = f"-{offer.hash[:8]}" * (attempt > 0) + f"-{attempt}" * (attempt > 1)
        path = folder / f"{stem}{mark}{dot}{ending}"
        if _holds(path, offer):
            return path, True
        if not os.path.lexists(path):
            first_free = first_free or path
            # The plain name may have been taken when this file was first written.
            if attempt > 0:
                break
    if not first_free:
        raise FileFailure(f"too many files have its name; move some out of {folder}")
    return first_free, False


def _holds(path: Path, offer: Offer) -> bool:
    with contextlib.suppress(OSError):
        status = path.lstat()
        if stat.S_ISREG(status.st_mode) and status.st_size == offer.size:
            with path.open("rb") as file:
                return hash_of(file) == offer.hash
    return False


def _fill(part: BinaryIO, offer: Offer, read_piece: ReadPiece) -> Operation[None]:
    def matches() -> bool:
        part.flush()
        os.fsync(part.fileno())
        return hash_of(part) == offer.hash

    kept = min(os.fstat(part.fileno()).st_size, offer.size) // offer.piece_bytes
    # What was left may be damaged, so a second try begins at the start.
    for first in (kept, 0) if kept else (0,):
        part.truncate(first * offer.piece_bytes)
        for index in range(first, -(-offer.size // offer.piece_bytes)):
            piece = yield from read_piece(index)
            yield from on_disk(partial(part.write, piece))
        if (yield from on_disk(matches)):
            return
    raise FileFailure("its bytes do not match its hash; put it again at its source")


def _publish(part: Path, path: Path) -> bool:
    """Returns False if the name is taken."""
    with contextlib.suppress(OSError):
        os.link(part, path)
        part.unlink()
        return True
    # FAT has no links, so there the name is claimed first.
    try:
        path.touch(exist_ok=False)
        part.replace(path)
    except FileExistsError:
        return False
    except OSError as error:
        raise FileFailure(f"cannot name it {path}: {error.strerror}") from None
    return True
