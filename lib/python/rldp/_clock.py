"""The daemon's clock, which in a container need not be ours."""

import time

#: The daemon's time is used only if it is known this well.
_MAX_DOUBT_US = 1_000_000


def now_us() -> int:
    """It runs on while the machine sleeps, as lifetimes do."""
    return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1000


class DaemonClock:
    """The least and the most by which it is ahead of ours. Where that leaves doubt, a message is
    taken to be the younger, so that a wrong guess never makes all messages expire."""

    def __init__(self, asked_at_us: int, told_us: int, answered_at_us: int) -> None:
        self._least = told_us - answered_at_us
        self._most = told_us - asked_at_us
        if self._least <= 0 <= self._most <= _MAX_DOUBT_US:
            self._least = self._most = 0

    @property
    def in_doubt(self) -> bool:
        return self._most - self._least > _MAX_DOUBT_US

    def latest_at(self, ours_us: int) -> int:
        return ours_us + self._most

    def earliest_at(self, ours_us: int) -> int:
        return ours_us + self._least

    def has_passed(self, its_us: int, ours_us: int) -> None:
        """Learns from a time that the daemon had reached by one of ours."""
        self._least = max(self._least, its_us - ours_us)
