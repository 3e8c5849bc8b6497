"""All that a mesh does, as operations for either driver."""

import contextlib
import os
import time
import weakref
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ._clock import now_us
from ._downloader import Downloader
from ._errors import BadRequest, Disconnected, Error, ExpiredUnanswered, Timeout
from ._events import Progress
from ._feed import Feed
from ._lanes import Lanes, wait_for_turn
from ._lines import Json, clock_in, require_feature, require_features, subscribe_request
from ._link import Link
from ._messages import CutShort, Outgoing, expired_in_waiting
from ._pulse import Pulse
from ._receipts import Receipts
from ._steps import Limit, Operation, deadline_after, ending_at, pause
from ._upload import Upload

SocketPath = str | os.PathLike[str]
FilePath = str | os.PathLike[str]
Topics = str | Iterable[str] | None
OnProgress = Callable[[Progress], object]

DEFAULT_PATIENCE_S = 10.0
#: A daemon that takes longer over a report is stopped or hung.
_ANSWER_S = 10.0
#: How long after a message's lifetime the daemon may still say whether it was sent in time.
_VERDICT_S = 0.5

_unanswered = partial(Timeout, "rldpd did not answer in time; see whether it is stopped")
_expired_unanswered = partial(
    ExpiredUnanswered,
    "its lifetime passed before rldpd said that it was sent; see whether rldpd is stopped or the "
    "air is full",
)


class Core:
    """Requests go in lanes, each a connection, because the daemon answers a connection in order:
    a send that waits for the air then holds up neither a more urgent one nor a report."""

    def __init__(self, path: SocketPath | None, patience: float) -> None:
        if path is None:
            path = os.environ.get("RLDP_SOCKET") or "/run/rldp/rldp.sock"
        self.path = os.fspath(path)
        self.features: frozenset[str] = frozenset()
        self._patience = patience
        self._pulse = Pulse(self.path, patience)
        self._lanes = Lanes()
        self.receipts = Receipts(self._lanes)
        self._links: dict[str, Link] = {}
        self._feeds: weakref.WeakSet[Feed] = weakref.WeakSet()
        self._downloaders: weakref.WeakSet[Downloader] = weakref.WeakSet()
        self._ignored: list[str] = []
        self._closed = False

    def open(self) -> Operation[None]:
        limit = self._while_alive()
        with self._lanes.place_in("normal") as turn:
            yield from wait_for_turn(turn, limit)
            yield from self._reach("normal", limit)

    def close(self) -> None:
        self._closed = True
        self._pulse.close()
        self.receipts.close()
        for link in self._links.values():
            link.close()
        for feed in self._feeds:
            feed.close()
        for downloader in self._downloaders:
            downloader.close()

    def send(self, send: Outgoing, on_progress: OnProgress | None) -> Operation[int]:
        lane = "progress" if on_progress else send.request.get("priority", "normal")
        if on_progress:
            send.request["progress"] = True
        alive = self._while_alive()
        limit = ending_at(send.expires_at + _VERDICT_S, _expired_unanswered, alive)
        in_time = ending_at(send.expires_at, expired_in_waiting, alive)
        with self._lanes.place_in(lane) as turn:
            yield from wait_for_turn(turn, in_time)
            deadline = min(send.called_at + self._patience, send.expires_at)
            link = yield from self._await_daemon(lane, deadline, limit)
            require_features(send.request, self.features)
            # After a restart, the mesh's own subscriptions must not miss this message.
            for feed in list(self._feeds):
                yield from feed.catch_up(in_time)
            if "receipts" in send.request:
                self.receipts.expect_on(lane, link)
            reply = yield from link.call(send.request_now(link.clock), limit)
            seq: int = reply["seq"]
            while on_progress:
                line = yield from link.next_line(limit)
                if isinstance(line, Progress) and line.seq == seq:
                    if isinstance(line, CutShort):
                        raise line.error()
                    yield partial(on_progress, line)
                    if line.sent == line.total:
                        break
                    link.transfer()  # What came while the function ran was not late.
            return seq

    def put(self, path: FilePath, fields: Json, on_progress: OnProgress | None) -> Operation[int]:
        with contextlib.closing(Upload(Path(path))) as upload:
            request = (yield from upload.describe()) | fields
            alive = self._while_alive()
            with self._lanes.place_in("put") as turn:
                yield from wait_for_turn(turn, alive)
                link = yield from self._await_daemon("put", deadline_after(self._patience), alive)
                require_feature("files", self.features)
                if "receipts" in request:
                    self.receipts.expect_on("put", link)

                def ask(each: Json) -> Operation[Json]:
                    return link.call(each, self._while_alive())

                return (yield from upload.store(ask, request, on_progress))

    def get(self, folder: FilePath, topic: str | None) -> Operation[Downloader]:
        require_feature("files", (yield from self.report("status")).get("features", ()))
        downloader = Downloader(self.path, Path(folder), topic, partial(self._ask, "get"))
        self._downloaders.add(downloader)
        try:
            yield from downloader.open(self._promptly())
        except BaseException:
            downloader.close()
            raise
        return downloader

    def subscribe(
        self, topics: Topics, ordered: bool, current: bool, after: int | None
    ) -> Operation[Feed]:
        each = [topics] if topics is None or isinstance(topics, str) else list(topics)
        if not each:
            raise BadRequest("the list of topics is empty; give None for all topics")
        yield from self.report("status")  # Waits for a daemon that is away.
        requests = [subscribe_request(topic, ordered, current) for topic in dict.fromkeys(each)]
        feed = Feed(self.path, requests, after)
        self._feeds.add(feed)
        try:
            yield from feed.open(self._promptly())
        except BaseException:
            feed.close()
            raise
        return feed

    def report(self, op: str, **fields: object) -> Operation[Json]:
        return (yield from self._ask("reports", {"op": op, **fields}))

    def survey(self, op: str, wait: float) -> Operation[Json]:
        if not 0 < wait <= 60:
            raise BadRequest("wait must be a number of seconds above 0, up to 60")
        return (yield from self._ask("surveys", {"op": op, "wait_s": wait}, wait))

    def nodes(self) -> Operation[Json]:
        """Beside older nodes, the daemon first pings for 2 s."""
        return (yield from self._ask("surveys", {"op": "nodes"}, 2))

    def ignore(self, addresses: Iterable[str]) -> Operation[None]:
        listed = list(addresses)
        yield from self._ask("ignore", {"op": "ignore", "addresses": listed})
        self._ignored = listed

    def keep(self) -> Operation[bool]:
        """Restores what a restart undid, though the program is busy elsewhere. It is run in the
        background, again and again, until it gives False."""
        with contextlib.suppress(Error, OSError):
            link = yield from self._reach("keeper", self._promptly())
            for feed in self._feeds:
                feed.mend()
            if self._ignored and self._links["ignore"].hung_up():
                limit = self._promptly()
                with self._lanes.place_in("ignore") as turn:
                    yield from wait_for_turn(turn, limit)
                    link = yield from self._reach("ignore", limit)
                    yield from link.call({"op": "ignore", "addresses": self._ignored}, limit)
                return True
            while not link.closed:
                yield from link.exchange(deadline_after(None))
        if not self._closed:
            yield pause()
        return not self._closed

    def _while_alive(self) -> Limit:
        since = time.monotonic()

        def check() -> float:
            self._require_open()
            return self._pulse.check(since)

        return check

    def _promptly(self, wait: float = 0) -> Limit:
        return ending_at(deadline_after(wait + _ANSWER_S), _unanswered, self._while_alive())

    def _ask(self, lane: str, request: Json, wait: float = 0) -> Operation[Json]:
        deadline, alive = deadline_after(self._patience), self._while_alive()
        with self._lanes.place_in(lane) as turn:
            yield from wait_for_turn(turn, alive)
            link = yield from self._await_daemon(lane, deadline, alive)
            limit = ending_at(deadline_after(wait + _ANSWER_S), _unanswered, alive)
            return (yield from link.call(request, limit))

    def _await_daemon(self, lane: str, deadline: float, limit: Limit) -> Operation[Link]:
        while True:
            try:
                return (yield from self._reach(lane, limit))
            except Disconnected:
                if self._closed or time.monotonic() >= deadline:
                    raise
            yield pause(deadline)

    def _reach(self, lane: str, limit: Limit) -> Operation[Link]:
        self._require_open()
        link = self._links.get(lane)
        if not link or link.hung_up():
            if link:
                link.close()
            self._links[lane] = link = Link(self.path)
            yield from self._greet(link, limit)
        if link.clock and link.clock.in_doubt:
            yield from self._greet(link, limit)
        return link

    def _greet(self, link: Link, limit: Limit) -> Operation[None]:
        asked_at_us = now_us()
        limit = ending_at(deadline_after(_ANSWER_S), _unanswered, limit)
        status = yield from link.call({"op": "status"}, limit)
        self.features = frozenset(status.get("features", ()))
        link.node = status.get("node", "")
        link.clock = clock_in(status, asked_at_us)

    def _require_open(self) -> None:
        if self._closed:
            raise Disconnected("this mesh is closed; connect again", "closed")
