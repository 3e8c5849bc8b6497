"""The blocking interface."""

import contextlib
import select
import threading
from collections.abc import Iterable, Iterator

from ._core import DEFAULT_PATIENCE_S, Core, FilePath, OnProgress, SocketPath, Topics
from ._downloader import Downloader
from ._errors import Timeout
from ._events import Event, File, Message, Receipt
from ._feed import Feed
from ._lines import Addressees, Json, Payload, Priority, option_fields, outgoing
from ._steps import Operation, T, Turn, Wait, deadline_after, seconds_until


class _Driver:
    """Runs operations for any number of threads."""

    def __init__(self) -> None:
        # Reentrant, so that a signal's handler can close the mesh.
        self.stepping = threading.RLock()

    def run(self, operation: Operation[T]) -> T:
        try:
            while True:
                with self.stepping:
                    try:
                        step = next(operation)
                    except StopIteration as end:
                        result: T = end.value
                        return result
                if isinstance(step, Wait):
                    self._wait(step)
                elif isinstance(step, Turn):
                    self._await_turn(step)
                else:
                    step()
        finally:
            with self.stepping:
                operation.close()

    @staticmethod
    def _await_turn(turn: Turn) -> None:
        woken = threading.Event()
        turn.wake = woken.set
        if not turn.has_come:
            woken.wait(seconds_until(turn.deadline))

    @staticmethod
    def _wait(wait: Wait) -> None:
        watch = select.poll()
        if wait.fd is not None:
            watch.register(wait.fd, select.POLLIN | (select.POLLOUT if wait.writing else 0))
        watch.poll(wait.seconds() * 1000)


class Subscription:
    """Iterates over messages until it or its mesh is closed, and outlasts the daemon's restarts.

    Iterating and receive() log each loss as a warning on the logger "rldp". events() and
    next_event() give losses to the program instead. It is for one reader at a time.
    """

    def __init__(self, driver: _Driver, feed: Feed) -> None:
        self._driver = driver
        self._feed = feed

    def receive(self, timeout: float | None = None) -> Message | None:
        """The next message, or None once closed. Raises Timeout after `timeout` seconds."""
        return self._driver.run(self._feed.next_message(timeout))

    def next_event(self, timeout: float | None = None) -> Event | None:
        """As receive(), but also gives Gap, Interrupted and Resumed."""
        return self._driver.run(self._feed.next_event(deadline_after(timeout)))

    def events(self) -> Iterator[Event]:
        while event := self.next_event():
            yield event

    def close(self) -> None:
        """Unsubscribes."""
        with self._driver.stepping:
            self._feed.close()

    def __iter__(self) -> "Subscription":
        return self

    def __next__(self) -> Message:
        if message := self.receive():
            return message
        raise StopIteration

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Downloads:
    """Iterates over files until it or its mesh is closed, and outlasts the daemon's restarts.

    Each is written when it is asked for. One that cannot be had, or does not match its hash, is
    logged as a warning on the logger "rldp". It is for one reader at a time.
    """

    def __init__(self, driver: _Driver, downloader: Downloader) -> None:
        self._driver = driver
        self._downloader = downloader

    def receive(self, timeout: float | None = None) -> File | None:
        """The next file, or None once closed. Raises Timeout if none is whole in time."""
        return self._driver.run(self._downloader.next_file(deadline_after(timeout)))

    def close(self) -> None:
        with self._driver.stepping:
            self._downloader.close()

    def __iter__(self) -> "Downloads":
        return self

    def __next__(self) -> File:
        if file := self.receive():
            return file
        raise StopIteration

    def __enter__(self) -> "Downloads":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Mesh:
    """The network, through the local daemon. Threads may share it. See connect()."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._driver = _Driver()
        self._keeper: threading.Thread | None = None
        self._driver.run(core.open())

    @property
    def features(self) -> frozenset[str]:
        """What the daemon could do when last reached, such as "lifetime" and "latest"."""
        return self._core.features

    def send(
        self,
        topic: str,
        data: Payload,
        *,
        lifetime: float | None = None,
        priority: Priority = "normal",
        latest: bool = False,
        progress: OnProgress | None = None,
        to: Addressees = None,
        only_subscribers: bool = False,
        receipts: bool = False,
        durable: bool = False,
    ) -> int:
        """Waits while the air is full, and returns the message's number.

        The `lifetime`, in seconds, counts from this call. After it the message is not delivered,
        and Expired is raised if it still waits. A `latest` message replaces this node's earlier one
        on the topic, and is kept for later nodes. With `progress`, the call lasts until all is on
        the air, and tells how it goes.

        `to` names the only nodes that deliver it, and with `only_subscribers` it travels only to
        nodes that listen to its topic. With `receipts`, each node that gets it says so: see
        next_receipt(). A `durable` message is on disk when the call ends, and nodes pass it on to
        those that were away.
        """
        flags = {"only_subscribers": only_subscribers, "receipts": receipts, "durable": durable}
        send = outgoing(topic, data, lifetime, priority, to, latest=latest, **flags)
        return self._driver.run(self._core.send(send, progress))

    def next_receipt(self, seq: int | None = None, timeout: float | None = None) -> Receipt:
        """The next receipt for that message or file, or for any. Raises Timeout if none comes."""
        deadline = deadline_after(timeout)
        return self._driver.run(self._core.receipts.next_receipt(seq, deadline))

    def receipts(self, seq: int | None = None, *, wait: float) -> Iterator[Receipt]:
        """Gives receipts as they come, and ends after `wait` seconds."""
        deadline = deadline_after(wait)
        with contextlib.suppress(Timeout):
            while True:
                yield self._driver.run(self._core.receipts.next_receipt(seq, deadline))

    def put(
        self,
        path: FilePath,
        *,
        topic: str = "",
        to: Addressees = None,
        lifetime: float | None = None,
        priority: Priority = "low",
        receipts: bool = False,
        progress: OnProgress | None = None,
    ) -> int:
        """Gives the network a file of any size, and returns its `seq` once the daemon has it all.

        Nodes keep it as they do a durable message. A call that was cut off can be repeated, and
        goes on where it stopped.
        """
        fields = option_fields(lifetime, priority, to, receipts=receipts)
        fields.update(topic=topic, priority=priority)
        return self._driver.run(self._core.put(path, fields, progress))

    def get(self, into: FilePath, *, topic: str | None = None) -> Downloads:
        """The files that this node holds and those that come later, written into a folder."""
        return Downloads(self._driver, self._driver.run(self._core.get(into, topic)))

    def subscribe(
        self,
        topic: Topics = None,
        *,
        ordered: bool = False,
        current: bool = False,
        after: int | None = None,
    ) -> Subscription:
        """Subscribes from here on to a topic, to several, or to all.

        `ordered` keeps each source's messages in order. `current` begins with the latest values
        that are held, and `after` with the durable messages past that cursor: 0 for all.
        """
        feed = self._driver.run(self._core.subscribe(topic, ordered, current, after))
        self._keep()
        return Subscription(self._driver, feed)

    def status(self) -> Json:
        """This node, its interfaces and any warnings."""
        return self._driver.run(self._core.report("status"))

    def neighbors(self) -> list[Json]:
        """The nodes in range."""
        return list(self._driver.run(self._core.report("neighbors"))["neighbors"])

    def nodes(self) -> list[Json]:
        """Every other node that this one has known, and whether it is `reachable`."""
        return list(self._driver.run(self._core.nodes())["nodes"])

    def traffic(self) -> list[Json]:
        """Who uses the air around this node, the heaviest first."""
        return list(self._driver.run(self._core.report("traffic"))["traffic"])

    def generations(self) -> list[Json]:
        """What is being decoded."""
        return list(self._driver.run(self._core.report("generations"))["generations"])

    def stats(self, *, describe: bool = False) -> Json:
        """The counters by name, and with `describe` their meanings."""
        return self._driver.run(self._core.report("stats", describe=describe))

    def ping(self, wait: float = 2) -> list[Json]:
        """The nodes that answer within `wait` seconds."""
        return list(self._driver.run(self._core.survey("ping", wait))["answers"])

    def topology(self, wait: float = 2) -> Json:
        """The nodes and links that are reported within `wait` seconds."""
        return self._driver.run(self._core.survey("topology", wait))

    def ignore(self, addresses: Iterable[str]) -> None:
        """Drops frames from these MAC addresses, until the next such call or close()."""
        self._driver.run(self._core.ignore(addresses))
        self._keep()

    def close(self) -> None:
        """Ends its subscriptions too. Calls that wait in other threads raise Disconnected."""
        with self._driver.stepping:
            self._core.close()

    def __enter__(self) -> "Mesh":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _keep(self) -> None:
        def keep() -> None:
            while self._driver.run(self._core.keep()):
                pass

        with self._driver.stepping:
            if not self._keeper:
                self._keeper = threading.Thread(target=keep, name="rldp", daemon=True)
                self._keeper.start()


def connect(path: SocketPath | None = None, *, patience: float = DEFAULT_PATIENCE_S) -> Mesh:
    """Reaches the daemon at `path`, $RLDP_SOCKET or /run/rldp/rldp.sock, or raises Disconnected.

    Should the daemon go away later, a call waits up to `patience` seconds for it to return, and a
    subscription for as long as it takes. A call to a daemon that has given no sign of life for that
    long, and for at least a second, raises Timeout.
    """
    return Mesh(Core(path, patience))
