"""How one core serves both blocking calls and asyncio.

Each operation is a generator that never blocks. It yields what it needs done, and a driver does
that in its own way. Only one operation of a mesh runs between two yields.
"""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

#: Between attempts to reach a daemon that is away.
RETRY_S = 0.05


@dataclass(frozen=True)
class Wait:
    """Until `fd` is readable, or writable if `writing`, or until `deadline` if that comes first."""

    #: On the clock of time.monotonic().
    deadline: float
    fd: int | None = None
    writing: bool = False

    def seconds(self) -> float:
        """At most an hour, which every way of waiting can take. Waking early does no harm."""
        return min(max(self.deadline - time.monotonic(), 0), 3600)


@dataclass(frozen=True)
class Turn:
    """Until no other operation is in this lane. The turn lasts to the end of the operation."""

    lane: str


#: A callable is the user's, and may itself use the mesh.
Step = Wait | Turn | Callable[[], object]
Operation = Generator[Step, None, T]


def deadline_after(seconds: float | None) -> float:
    return float("inf") if seconds is None else time.monotonic() + seconds


def pause(deadline: float = float("inf")) -> Wait:
    return Wait(min(deadline, deadline_after(RETRY_S)))
