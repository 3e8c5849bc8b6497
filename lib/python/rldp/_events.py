"""What subscribers and senders are told."""

from dataclasses import dataclass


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

    @property
    def text(self) -> str:
        """The data as UTF-8, with U+FFFD for bytes that are not."""
        return self.data.decode(errors="replace")


@dataclass(frozen=True)
class Gap:
    """`count` messages of one node, numbered from `first` to `last`, will not arrive."""

    #: "network" if the daemon gave up on them, whatever their topics, or "slow_subscriber".
    cause: str
    source: str
    #: Only the first 8 digits if the node was never heard, and empty for many nodes together.
    node: str
    first: int
    last: int
    count: int

    def __str__(self) -> str:
        sender = printable(f"{self.source}#{self.node[:4]}") if self.node else "other nodes"
        why = "the network gave up" if self.cause == "network" else "they were read too slowly"
        return f"missed {self.count} from {sender} (seq {self.first} to {self.last}): {why}"


@dataclass(frozen=True)
class Interrupted:
    """The daemon went away. Any message from here until Resumed may be missed, with no Gap."""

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
    """How many bytes of a message have gone on the air."""

    seq: int
    sent: int
    total: int


Event = Message | Gap | Interrupted | Resumed
