"""Receipts, which come on the connection that sent the message."""

import select
import time
from collections import OrderedDict, deque

from ._errors import Disconnected, Timeout
from ._events import Receipt
from ._lanes import Lanes
from ._link import Link
from ._steps import Operation, Wait, pause

#: Past this, those of the oldest message are dropped.
MAX_UNREAD_RECEIPTS = 65536


class Receipts:
    """Holds them until the program asks. A lane's link is read by the call whose turn it is, and
    between calls by whoever waits for a receipt."""

    def __init__(self, lanes: Lanes) -> None:
        self._lanes = lanes
        self._links: dict[str, Link] = {}
        self._node = ""
        self._by_seq: OrderedDict[int, deque[Receipt]] = OrderedDict()
        self._count = 0
        self._closed = False

    def close(self) -> None:
        self._closed = True

    def expect_on(self, lane: str, link: Link) -> None:
        if link.node != self._node:
            # A daemon numbers its messages anew after each start.
            self._node = link.node
            self._by_seq.clear()
            self._count = 0
        self._links[lane] = link
        link.on_receipt = self._add

    def next_receipt(self, seq: int | None, deadline: float) -> Operation[Receipt]:
        receipt = self._take(seq)
        while not receipt:
            if self._has_ended():
                raise Disconnected("the connection that sent it has ended, so no receipt can come")
            with select.epoll() as watch:
                for link in self._idle_links():
                    watch.register(link.fileno(), select.EPOLLIN)
                # Not for long, since another call may be the one that reads it.
                yield Wait(pause(deadline).deadline, watch.fileno())
            for link in self._idle_links():
                link.transfer()
            receipt = self._take(seq)
            if not receipt and time.monotonic() >= deadline:
                hint = "" if self._links else "; nothing has been sent with receipts=True"
                raise Timeout(f"no receipt came in time{hint}")
        return receipt

    def _has_ended(self) -> bool:
        # Before the first send, another thread may be about to make it.
        links = self._links.values()
        return all(link.closed for link in links) if links else self._closed

    def _idle_links(self) -> list[Link]:
        links = self._links.items()
        return [link for lane, link in links if self._lanes.is_idle(lane) and not link.closed]

    def _add(self, receipt: Receipt) -> None:
        self._by_seq.setdefault(receipt.seq, deque()).append(receipt)
        self._count += 1
        if self._count > MAX_UNREAD_RECEIPTS:
            self._take(None)

    def _take(self, seq: int | None) -> Receipt | None:
        seq = next(iter(self._by_seq), None) if seq is None else seq
        if seq is None or seq not in self._by_seq:
            return None
        receipt = self._by_seq[seq].popleft()
        if not self._by_seq[seq]:
            del self._by_seq[seq]
        self._count -= 1
        return receipt
