"""Tells a daemon that is frozen from one that only waits for the air."""

import time

from ._errors import Disconnected, Timeout
from ._link import Link
from ._steps import RETRY_S

#: A healthy daemon on a busy machine may take this long.
MIN_PATIENCE_S = 1.0


class Pulse:
    """While calls wait, it asks for the status on a connection of its own, one question for all."""

    def __init__(self, path: str, patience: float) -> None:
        self._path = path
        self._patience = max(patience, MIN_PATIENCE_S)
        self._question: Link | None = None
        self._asked_at = self._answered_at = float("-inf")

    def check(self, since: float) -> float:
        """Gives the time to check again, or raises if a call that began at `since` has waited out
        its patience with no sign of life."""
        now = time.monotonic()
        self._take_answer(now)
        silent_since = max(since, self._answered_at)
        if now < silent_since + self._patience / 4:
            return silent_since + self._patience / 4
        overdue = now >= silent_since + self._patience
        try:
            self._ask(now)
        except Disconnected:
            if overdue:
                raise
        # If this program was itself held up, the daemon must still get its time to answer.
        if self._question and overdue and now >= self._asked_at + self._patience / 2:
            raise Timeout(
                f"rldpd has not answered for {self._patience:g} s, and may or may not do as it "
                "was asked; see whether it is stopped"
            )
        return now + RETRY_S

    def close(self) -> None:
        if self._question:
            self._question.close()
            self._question = None

    def _ask(self, now: float) -> None:
        if not self._question:
            self._question = Link(self._path)
            self._question.post({"op": "status"})
            self._asked_at = now

    def _take_answer(self, now: float) -> None:
        if question := self._question:
            question.transfer()
            if question.lines:
                self._answered_at = now
            if question.lines or question.closed:
                self.close()
