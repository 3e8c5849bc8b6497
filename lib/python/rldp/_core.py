"""All that a mesh does, as operations for either driver."""

import contextlib
import os
import time
import weakref
from collections.abc import Callable, Iterable
from functools import partial

from ._errors import BadRequest, Disconnected, Error
from ._events import Progress
from ._feed import Feed
from ._lines import Json, require_features, subscribe_request
from ._link import Link
from ._steps import Operation, Turn, deadline_after, pause

SocketPath = str | os.PathLike[str]
Topics = str | Iterable[str] | None
OnProgress = Callable[[Progress], object]

DEFAULT_PATIENCE_S = 10.0
#: A daemon that takes longer over a report is stopped or hung.
_ANSWER_S = 10.0


class Core:
    """Requests go in lanes, each a connection, because the daemon answers a connection in order:
    a send that waits for the air then holds up neither a more urgent one nor a report."""

    def __init__(self, path: SocketPath | None, patience: float) -> None:
        if path is None:
            path = os.environ.get("RLDP_SOCKET") or "/run/rldp/rldp.sock"
        self.path = os.fspath(path)
        self.features: frozenset[str] = frozenset()
        self._patience = patience
        self._lanes: dict[str, Link] = {}
        self._feeds: weakref.WeakSet[Feed] = weakref.WeakSet()
        self._ignored: list[str] = []
        self._closed = False

    def open(self) -> Operation[None]:
        yield from self._enter("normal", patience=0)

    def close(self) -> None:
        self._closed = True
        for link in self._lanes.values():
            link.close()
        for feed in self._feeds:
            feed.close()

    def send(self, request: Json, on_progress: OnProgress | None) -> Operation[int]:
        lane = "progress" if on_progress else request.get("priority", "normal")
        # Its lifetime starts in the daemon, so it must not grow old waiting for one.
        patience = min(self._patience, request.get("lifetime_ms", float("inf")) / 1000)
        link = yield from self._enter(lane, patience)
        require_features(request, self.features)
        if on_progress:
            request["progress"] = True
        reply = yield from link.call(request, deadline_after(None))
        seq: int = reply["seq"]
        while on_progress:
            line = yield from link.next_line(deadline_after(None))
            if isinstance(line, Progress) and line.seq == seq:
                yield partial(on_progress, line)
                if line.sent == line.total:
                    break
        return seq

    def subscribe(self, topics: Topics, ordered: bool, current: bool) -> Operation[Feed]:
        each = [topics] if topics is None or isinstance(topics, str) else list(topics)
        if not each:
            raise BadRequest("the list of topics is empty; give None for all topics")
        yield from self._enter("reports", self._patience)
        feed = Feed(self.path, [subscribe_request(topic, ordered, current) for topic in each])
        self._feeds.add(feed)
        try:
            yield from feed.open(deadline_after(_ANSWER_S))
        except BaseException:
            feed.close()
            raise
        return feed

    def report(self, op: str, **fields: object) -> Operation[Json]:
        link = yield from self._enter("reports", self._patience)
        return (yield from link.call({"op": op, **fields}, deadline_after(_ANSWER_S)))

    def survey(self, op: str, wait: float) -> Operation[Json]:
        if not 0 < wait <= 60:
            raise BadRequest("wait must be a number of seconds above 0, up to 60")
        link = yield from self._enter("surveys", self._patience)
        return (yield from link.call({"op": op, "wait_s": wait}, deadline_after(wait + _ANSWER_S)))

    def ignore(self, addresses: Iterable[str]) -> Operation[None]:
        listed = list(addresses)
        link = yield from self._enter("ignore", self._patience)
        yield from link.call({"op": "ignore", "addresses": listed}, deadline_after(_ANSWER_S))
        self._ignored = listed

    def keep(self) -> Operation[bool]:
        """Restores what a restart undid, though the program is busy elsewhere. It is run in the
        background, again and again, until it gives False."""
        with contextlib.suppress(Error, OSError):
            link = yield from self._reach("keeper")
            self._mend_feeds()
            if self._ignored and self._lanes["ignore"].hung_up():
                yield Turn("ignore")
                link = yield from self._reach("ignore")
                request = {"op": "ignore", "addresses": self._ignored}
                yield from link.call(request, deadline_after(_ANSWER_S))
                return True
            while not link.closed:
                yield from link.exchange(deadline_after(None))
        if not self._closed:
            yield pause()
        return not self._closed

    def _enter(self, lane: str, patience: float) -> Operation[Link]:
        deadline = deadline_after(patience)
        yield Turn(lane)
        while True:
            try:
                return (yield from self._reach(lane))
            except Disconnected:
                if self._closed or time.monotonic() >= deadline:
                    raise
            yield pause(deadline)

    def _reach(self, lane: str) -> Operation[Link]:
        if self._closed:
            raise Disconnected("this mesh is closed; connect again", "closed")
        if link := self._lanes.get(lane):
            if not link.hung_up():
                return link
            link.close()
        # Subscriptions first, so that they get what is sent next.
        self._mend_feeds()
        self._lanes[lane] = link = Link(self.path)
        status = yield from link.call({"op": "status"}, deadline_after(_ANSWER_S))
        self.features = frozenset(status.get("features", ()))
        return link

    def _mend_feeds(self) -> None:
        for feed in self._feeds:
            feed.mend()
