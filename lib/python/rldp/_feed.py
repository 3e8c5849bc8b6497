"""A subscription's events, across the daemon's restarts."""

import contextlib
import logging
import time
from collections import deque
from typing import NamedTuple

from ._bookmark import Bookmark
from ._clock import DaemonClock, now_us
from ._errors import Disconnected, Error, Timeout
from ._events import Event, Gap, Interrupted, Message, Resumed
from ._lines import Json, accepted, clock_in, require_feature, require_features
from ._link import Link
from ._messages import Incoming, QuotaGap
from ._steps import RETRY_S, Limit, Operation, deadline_after, pause

_log = logging.getLogger("rldp")


class _Unread(NamedTuple):
    incoming: Incoming
    #: Of the daemon that wrote it, which may since have been replaced.
    clock: DaemonClock | None


class Feed:
    """It has a connection of its own, which is read only on demand. So the backlog of a slow
    reader stays in the daemon, which bounds it and drops what has expired or been replaced."""

    def __init__(self, path: str, requests: list[Json], after: int | None) -> None:
        self._path = path
        self._requests = requests
        self._bookmarks = {request.get("topic"): Bookmark(after) for request in requests}
        self._needs_store = after is not None
        self._link: Link | None = None
        self._events: deque[Event | _Unread] = deque()
        self._clock: DaemonClock | None = None
        self._asked_at_us = 0
        self._unanswered: deque[Json] = deque()
        self._subscribed_at = 0.0
        self._interrupted_at: float | None = None
        self._failure: Error | None = None
        self._closed = False

    def open(self, limit: Limit) -> Operation[None]:
        """Ends once the daemon has the subscription."""
        self._subscribe()
        yield from self._await_answers(limit)
        if self._failure:
            raise self._failure
        if self._unanswered:
            raise Disconnected("rldpd went away before it had the subscription; subscribe again")

    def close(self) -> None:
        self._closed = True
        self._events.clear()
        if self._link:
            self._link.close()
            self._link = None

    def mend(self) -> None:
        """Subscribes again if the daemon went away and is back."""
        if self._link and self._link.hung_up():
            self._drain(self._link)
        if not self._link and not self._closed and not self._failure:
            with contextlib.suppress(Disconnected):
                self._subscribe()

    def catch_up(self, limit: Limit) -> Operation[None]:
        """As mend(), but ends only once the daemon has answered, or has gone again."""
        self.mend()
        yield from self._await_answers(limit)

    def next_event(self, deadline: float) -> Operation[Event | None]:
        """Gives None once it is closed."""
        event = self._take_event()
        while not event and not self._closed:
            if self._failure:
                raise self._failure
            if link := self._link:
                yield from self._listen(link, deadline)
            else:
                yield pause(deadline)
                self.mend()
            event = self._take_event()
            if not event and time.monotonic() >= deadline:
                raise Timeout("no message came in time")
        return event

    def next_message(self, timeout: float | None) -> Operation[Message | None]:
        """Logs the other events, so that no loss passes in silence."""
        deadline = deadline_after(timeout)
        while True:
            event = yield from self.next_event(deadline)
            if event is None or isinstance(event, Message):
                return event
            _log.warning("%s", event)

    def _await_answers(self, limit: Limit) -> Operation[None]:
        while self._link and self._unanswered and not self._failure:
            yield from self._listen(self._link, limit())

    def _listen(self, link: Link, deadline: float) -> Operation[None]:
        if self._unanswered:
            # A send and the reader may both wait for these, and the socket wakes only the first.
            deadline = min(deadline, deadline_after(RETRY_S))
        yield from link.exchange(deadline)
        if link is self._link:
            self._take_lines(link)
            if link.closed:
                self._drain(link)

    def _take_event(self) -> Event | None:
        """Passes over messages whose lifetime has run out."""
        while self._events:
            event = self._events.popleft()
            if not isinstance(event, _Unread):
                return event
            if message := event.incoming.message_now(event.clock):
                return message
        return None

    def _subscribe(self) -> None:
        self._asked_at_us = now_us()
        self._link = link = Link(self._path)
        self._subscribed_at = time.monotonic()
        self._unanswered.clear()
        self._post(link, {"op": "status"})
        for request in self._requests:
            after = self._bookmarks[request.get("topic")].after
            self._post(link, request if after is None else {**request, "after": after})

    def _post(self, link: Link, request: Json) -> None:
        self._unanswered.append(request)
        link.post(request)

    def _drain(self, link: Link) -> None:
        with contextlib.suppress(Disconnected):
            while not link.closed:
                link.transfer()
        self._take_lines(link)
        link.close()
        self._link = None
        if self._interrupted_at is None:
            self._interrupted_at = time.monotonic()
            self._events.append(Interrupted())

    def _take_lines(self, link: Link) -> None:
        while link.lines and not self._failure:
            line = link.lines.popleft()
            if isinstance(line, dict):
                self._take_reply(link, line)
            elif isinstance(line, Incoming):
                message = line.message
                if self._is_new(message.topic, message.cursor, message.resume_after):
                    self._events.append(_Unread(line, self._clock))
            elif isinstance(line, QuotaGap):
                if self._is_new(line.topic, line.cursor, line.cursor):
                    self._events.append(line.gap)
            elif isinstance(line, Gap):
                self._events.append(line)

    def _is_new(self, topic: str, cursor: int | None, resume_after: int | None) -> bool:
        bookmark = self._bookmarks.get(topic) or self._bookmarks.get(None)
        if not bookmark or cursor is None or resume_after is None:
            return True
        return bookmark.advance(cursor, resume_after)

    def _take_status(self, status: Json) -> None:
        features = status.get("features", ())
        require_features(self._requests[0], features)
        if self._needs_store:
            require_feature("durable", features)
        self._clock = clock_in(status, self._asked_at_us)
        for bookmark in self._bookmarks.values():
            if bookmark.after is None:
                bookmark.after = status.get("state", {}).get("cursor")

    def _take_reply(self, link: Link, reply: Json) -> None:
        request = self._unanswered.popleft() if self._unanswered else {}
        if not reply["ok"] and "after" in request and not self._needs_store:
            # It has come back without a store, and the program never asked for one.
            self._post(link, {name: value for name, value in request.items() if name != "after"})
            return
        try:
            fields = accepted(reply)
            if request.get("op") == "status":
                self._take_status(fields)
        except Error as error:
            # A daemon that is back but has no room for us is tried again.
            if self._interrupted_at is None or not isinstance(error, Disconnected):
                self._failure = error
            return
        if self._interrupted_at is not None:
            self._events.append(Resumed(self._subscribed_at - self._interrupted_at))
            self._interrupted_at = None
