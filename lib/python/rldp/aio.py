"""The interface for asyncio. Each call does as its namesake in rldp.Mesh or rldp.Subscription.

    async with rldp.aio.connect() as mesh:
        messages = await mesh.subscribe("chat")
        await mesh.send("chat", b"hello", lifetime=0.1)
        async for message in messages:
            print(message.source, message.data)

Any call may be cancelled. That loses no event, but a cancelled send may still go out.
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Generator, Iterable
from typing import Any

from ._core import DEFAULT_PATIENCE_S, Core, FilePath, OnProgress, SocketPath, Topics
from ._downloader import Downloader
from ._errors import Timeout
from ._events import Event, File, Message, Receipt
from ._feed import Feed
from ._lines import Addressees, Json, Payload, Priority, option_fields, outgoing
from ._steps import DiskWork, Operation, T, Turn, Wait, deadline_after, seconds_until

__all__ = ["Downloads", "Mesh", "Subscription", "connect"]


class _AsyncDriver:
    """Runs operations for any number of tasks."""

    async def run(self, operation: Operation[T]) -> T:
        try:
            while True:
                try:
                    step = next(operation)
                except StopIteration as end:
                    result: T = end.value
                    return result
                if isinstance(step, Wait):
                    await self._wait(step)
                elif isinstance(step, Turn):
                    await self._await_turn(step)
                elif isinstance(step, DiskWork):
                    await asyncio.to_thread(step)
                else:
                    step()
        finally:
            operation.close()

    @staticmethod
    async def _await_turn(turn: Turn) -> None:
        woken = asyncio.Event()
        turn.wake = woken.set
        timer = asyncio.get_running_loop().call_later(seconds_until(turn.deadline), woken.set)
        try:
            await woken.wait()
        finally:
            timer.cancel()

    @staticmethod
    async def _wait(wait: Wait) -> None:
        loop = asyncio.get_running_loop()
        woken = asyncio.Event()
        with contextlib.ExitStack() as undo:
            undo.callback(loop.call_later(wait.seconds(), woken.set).cancel)
            if wait.fd is not None:
                loop.add_reader(wait.fd, woken.set)
                undo.callback(loop.remove_reader, wait.fd)
                if wait.writing:
                    loop.add_writer(wait.fd, woken.set)
                    undo.callback(loop.remove_writer, wait.fd)
            await woken.wait()


class Subscription:
    """Iterates over messages until it or its mesh is closed, and outlasts the daemon's restarts."""

    def __init__(self, driver: _AsyncDriver, feed: Feed) -> None:
        self._driver = driver
        self._feed = feed

    async def receive(self, timeout: float | None = None) -> Message | None:
        return await self._driver.run(self._feed.next_message(timeout))

    async def next_event(self, timeout: float | None = None) -> Event | None:
        return await self._driver.run(self._feed.next_event(deadline_after(timeout)))

    async def events(self) -> AsyncIterator[Event]:
        while event := await self.next_event():
            yield event

    async def close(self) -> None:
        self._feed.close()

    def __aiter__(self) -> "Subscription":
        return self

    async def __anext__(self) -> Message:
        if message := await self.receive():
            return message
        raise StopAsyncIteration

    async def __aenter__(self) -> "Subscription":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class Downloads:
    """Iterates over files until it or its mesh is closed, and outlasts the daemon's restarts."""

    def __init__(self, driver: _AsyncDriver, downloader: Downloader) -> None:
        self._driver = driver
        self._downloader = downloader

    async def receive(self, timeout: float | None = None) -> File | None:
        return await self._driver.run(self._downloader.next_file(deadline_after(timeout)))

    async def close(self) -> None:
        self._downloader.close()

    def __aiter__(self) -> "Downloads":
        return self

    async def __anext__(self) -> File:
        if file := await self.receive():
            return file
        raise StopAsyncIteration

    async def __aenter__(self) -> "Downloads":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class Mesh:
    """The network, through the local daemon. Tasks of one loop may share it. See connect()."""

    def __init__(self, core: Core) -> None:
        self._core = core
        self._driver = _AsyncDriver()
        self._keeper: asyncio.Task[None] | None = None

    @property
    def features(self) -> frozenset[str]:
        return self._core.features

    async def send(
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
        flags = {"only_subscribers": only_subscribers, "receipts": receipts, "durable": durable}
        send = outgoing(topic, data, lifetime, priority, to, latest=latest, **flags)
        return await self._driver.run(self._core.send(send, progress))

    async def next_receipt(self, seq: int | None = None, timeout: float | None = None) -> Receipt:
        deadline = deadline_after(timeout)
        return await self._driver.run(self._core.receipts.next_receipt(seq, deadline))

    async def receipts(self, seq: int | None = None, *, wait: float) -> AsyncIterator[Receipt]:
        deadline = deadline_after(wait)
        with contextlib.suppress(Timeout):
            while True:
                yield await self._driver.run(self._core.receipts.next_receipt(seq, deadline))

    async def put(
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
        fields = option_fields(lifetime, priority, to, receipts=receipts)
        fields.update(topic=topic, priority=priority)
        return await self._driver.run(self._core.put(path, fields, progress))

    async def get(self, into: FilePath, *, topic: str | None = None) -> Downloads:
        return Downloads(self._driver, await self._driver.run(self._core.get(into, topic)))

    async def subscribe(
        self,
        topic: Topics = None,
        *,
        ordered: bool = False,
        current: bool = False,
        after: int | None = None,
    ) -> Subscription:
        feed = await self._driver.run(self._core.subscribe(topic, ordered, current, after))
        self._keep()
        return Subscription(self._driver, feed)

    async def status(self) -> Json:
        return await self._driver.run(self._core.report("status"))

    async def neighbors(self) -> list[Json]:
        return list((await self._driver.run(self._core.report("neighbors")))["neighbors"])

    async def nodes(self) -> list[Json]:
        return list((await self._driver.run(self._core.nodes()))["nodes"])

    async def traffic(self) -> list[Json]:
        return list((await self._driver.run(self._core.report("traffic")))["traffic"])

    async def generations(self) -> list[Json]:
        return list((await self._driver.run(self._core.report("generations")))["generations"])

    async def stats(self, *, describe: bool = False) -> Json:
        return await self._driver.run(self._core.report("stats", describe=describe))

    async def ping(self, wait: float = 2) -> list[Json]:
        return list((await self._driver.run(self._core.survey("ping", wait)))["answers"])

    async def topology(self, wait: float = 2) -> Json:
        return await self._driver.run(self._core.survey("topology", wait))

    async def ignore(self, addresses: Iterable[str]) -> None:
        await self._driver.run(self._core.ignore(addresses))
        self._keep()

    async def close(self) -> None:
        self._core.close()
        if self._keeper:
            self._keeper.cancel()
            await asyncio.wait([self._keeper])

    def __await__(self) -> Generator[Any, None, "Mesh"]:
        return self.__aenter__().__await__()

    async def __aenter__(self) -> "Mesh":
        await self._driver.run(self._core.open())
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _keep(self) -> None:
        async def keep() -> None:
            while await self._driver.run(self._core.keep()):
                pass

        self._keeper = self._keeper or asyncio.create_task(keep())


def connect(path: SocketPath | None = None, *, patience: float = DEFAULT_PATIENCE_S) -> Mesh:
    """As rldp.connect(). Await it, or use it in `async with`."""
    return Mesh(Core(path, patience))
