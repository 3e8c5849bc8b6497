"""How one core serves both blocking calls and asyncio.

Each operation is a generator that never blocks. It yields what it needs done, and a driver does
that in its own way. Only one operation of a mesh runs between two yields.
"""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Generic, TypeVar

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
        return seconds_until(self.deadline)


class Turn:
    """A place in a lane. As a step: until it has come, or until `deadline`."""

    def __init__(self) -> None:
        self.has_come = False
        self.deadline = 0.0
        #: The driver sets it before it looks at `has_come`.
        self.wake: Callable[[], object] = lambda: None


class DiskWork(Generic[T]):
    """A call that may take long. Other operations go on meanwhile."""

    result: T

    def __init__(self, function: Callable[[], T]) -> None:
        self._function = function

    def __call__(self) -> None:
        self.result = self._function()


#: Any other callable is the user's, and may itself use the mesh.
Step = Wait | Turn | Callable[[], object]
Operation = Generator[Step, None, T]
#: Bounds a wait: it raises once that has lasted too long, or else gives the time to ask again.
Limit = Callable[[], float]


def on_disk(function: Callable[[], T]) -> Operation[T]:
    work = DiskWork(function)
    yield work
    return work.result


def seconds_until(deadline: float) -> float:
    """At most an hour, which every way of waiting can take. Waking early does no harm."""
    return min(max(deadline - time.monotonic(), 0), 3600)


def ending_at(deadline: float, failure: Callable[[], Exception], limit: Limit) -> Limit:
    """The same limit, with a deadline besides."""

    def check() -> float:
        if time.monotonic() >= deadline:
            raise failure()
        return min(deadline, limit())

    return check


def deadline_after(seconds: float | None) -> float:
    return float("inf") if seconds is None else time.monotonic() + seconds


def pause(deadline: float = float("inf")) -> Wait:
    return Wait(min(deadline, deadline_after(RETRY_S)))
