"""Messages on their way out and in, which grow older while this library holds them."""

import dataclasses
import time
from dataclasses import dataclass
from typing import Any

from ._clock import DaemonClock, now_us
from ._errors import Expired
from ._events import Gap, Message, Progress


class Outgoing:
    """A send, from the moment that the program called it."""

    def __init__(self, lifetime: float | None) -> None:
        self.request: dict[str, Any] = {}
        self.called_at = time.monotonic()
        self.expires_at = float("inf") if lifetime is None else self.called_at + lifetime
        self._called_at_us = now_us()

    def request_now(self, clock: DaemonClock | None) -> dict[str, Any]:
        """The request as it must be written at this moment. Raises if it is too late for that."""
        lifetime_ms = self.request.get("lifetime_ms", float("inf"))
        left_ms = lifetime_ms - (now_us() - self._called_at_us) // 1000
        if left_ms <= 0:
            raise expired_in_waiting()
        if clock and not clock.in_doubt:
            return {**self.request, "sent_at_us": clock.latest_at(self._called_at_us)}
        # The daemon will count from when it reads the request.
        return {**self.request, "lifetime_ms": left_ms} if left_ms < lifetime_ms else self.request


def expired_in_waiting() -> Expired:
    return Expired(
        "its lifetime passed while it waited for earlier sends or for rldpd; send less, or give "
        "it a higher priority or a longer lifetime"
    )


class CutShort(Progress):
    """The last progress of a message whose lifetime ended before all of it had gone out."""

    def error(self) -> Expired:
        return Expired(
            f"its lifetime ended when {self.sent} of its {self.total} bytes had gone out; give it "
            "a longer lifetime or a higher priority"
        )


@dataclass(frozen=True)
class QuotaGap:
    """A gap among the durable messages of one topic, which a subscription goes on from."""

    gap: Gap
    topic: str
    cursor: int


@dataclass(frozen=True)
class Offer:
    """A file that the daemon holds or is getting."""

    hash: str
    name: str
    size: int
    held: int
    piece_bytes: int
    topic: str
    source: str


@dataclass(frozen=True)
class Incoming:
    """A message as it was read, with the age that the daemon wrote."""

    message: Message
    read_at_us: int
    #: On the daemon's clock. Versions up to 0.2 tell neither this nor the lifetime.
    born_at_us: int | None
    lifetime_ms: float | None

    def message_now(self, clock: DaemonClock | None) -> Message | None:
        """With its age at this moment, or None if its lifetime has passed."""
        if self.message.age is None:
            return self.message
        written_age_us = round(self.message.age * 1e6)
        if clock and self.born_at_us is not None:
            clock.has_passed(self.born_at_us + written_age_us, self.read_at_us)
            age_us = clock.earliest_at(now_us()) - self.born_at_us
        else:
            age_us = written_age_us + now_us() - self.read_at_us
        if self.lifetime_ms is not None and age_us > self.lifetime_ms * 1000:
            return None
        return dataclasses.replace(self.message, age=age_us // 1000 / 1000)
