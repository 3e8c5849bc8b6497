"""What subscribers and senders are told."""

from dataclasses import dataclass
from pathlib import Path


def printable(text: str | bytes) -> str:
    """Makes another node's text one line that is safe on a terminal, with escapes."""
    if isinstance(text, bytes):
        text = text.decode(errors="backslashreplace")
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@dataclass(frozen=True)
class Message:
    """`node` and `seq` identify a message for good. `source` is a name, which nodes may share."""

    topic: str
    source: str
    node: str
    seq: int
    data: bytes
    #: In seconds, when it was handed to the program. None from a daemon of version 0.1.
    age: float | None = None
    #: The number under which this node holds it, if it is durable.
    cursor: int | None = None
    #: What to give as `after` to go on from here. It is the cursor, unless an ordered subscription
    #: still holds back an earlier one.
    resume_after: int | None = None

    @property
    def text(self) -> str:
        """The data as UTF-8, with U+FFFD for bytes that are not."""
        return self.data.decode(errors="replace")


@dataclass(frozen=True)
class Gap:
    """`count` messages of one node, numbered from `first` to `last`, will not arrive."""

    #: "network" if the daemon gave up on them, whatever their topics, or "slow_subscriber". It is
    #: "quota" for durable messages that this node's store had no room to keep.
    cause: str
    source: str
    #: Only the first 8 digits if the node was never heard, and empty for many nodes together.
    node: str
    first: int
    last: int
    count: int

    def __str__(self) -> str:
        sender = printable(f"{self.source}#{self.node[:4]}") if self.node else "other nodes"
        causes = {"network": "the network gave up", "quota": "this node's store was full"}
        why = causes.get(self.cause, "they were read too slowly")
        return f"missed {self.count} from {sender} (seq {self.first} to {self.last}): {why}"


@dataclass(frozen=True)
class Interrupted:
    """The daemon went away. Until Resumed, any message but a durable one may be missed, with no
    Gap."""

    def __str__(self) -> str:
        return "rldpd went away; messages may be missed until it is back"


@dataclass(frozen=True)
class Resumed:
    """The subscription holds again, `after` this many seconds. Current values come anew."""

    after: float

    def __str__(self) -> str:
        return f"subscribed again; the messages of about {self.after:.1f} s may have been missed"


@dataclass(frozen=True)
class Progress:
    """How many bytes of a message have gone on the air, or of a file into the daemon."""

    seq: int
    sent: int
    total: int


@dataclass(frozen=True)
class Receipt:
    """Another node has the whole of a message or a file that was sent with `receipts`."""

    seq: int
    source: str
    node: str
    #: How many programs it was given to there.
    subscribers: int


@dataclass(frozen=True)
class File:
    """A file from the network, which lies whole and checked at `path`."""

    path: Path
    #: As its sender gave it, which need not be safe as a path or on a terminal.
    name: str
    size: int
    #: BLAKE2b-256, in hexadecimal.
    hash: str
    topic: str
    source: str
    #: False if the folder had it already.
    is_new: bool


Event = Message | Gap | Interrupted | Resumed
