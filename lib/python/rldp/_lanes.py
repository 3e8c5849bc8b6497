"""Whose turn it is on each connection."""

import contextlib
from collections import OrderedDict, defaultdict
from collections.abc import Iterator

from ._steps import Limit, Operation, Turn


class Lanes:
    """First come, first served, so that a thread which sends in a loop starves no other. A lane
    holds one place for each call that is under way."""

    def __init__(self) -> None:
        self._queues: defaultdict[str, OrderedDict[Turn, None]] = defaultdict(OrderedDict)

    def is_idle(self, lane: str) -> bool:
        return not self._queues[lane]

    @contextlib.contextmanager
    def place_in(self, lane: str) -> Iterator[Turn]:
        queue, turn = self._queues[lane], Turn()
        turn.has_come = not queue
        queue[turn] = None
        try:
            yield turn
        finally:
            del queue[turn]
            if turn.has_come and queue:
                following = next(iter(queue))
                following.has_come = True
                following.wake()


def wait_for_turn(turn: Turn, limit: Limit) -> Operation[None]:
    while not turn.has_come:
        turn.deadline = limit()
        yield turn
