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

from ._core import DEFAULT_PATIENCE_S, Core, OnProgress, SocketPath, Topics
from ._events import Event, Message
from ._feed import Feed
from ._lines import Json, Payload, Priority, outgoing
from ._steps import Operation, T, Turn, Wait, deadline_after, seconds_until

__all__ = ["Mesh", "Subscription", "connect"]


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
    ) -> int:
        send = outgoing(topic, data, lifetime, priority, latest)
        return await self._driver.run(self._core.send(send, progress))

    async def subscribe(
        self, topic: Topics = None, *, ordered: bool = False, current: bool = False
    ) -> Subscription:
        feed = await self._driver.run(self._core.subscribe(topic, ordered, current))
        self._keep()
        return Subscription(self._driver, feed)

    async def status(self) -> Json:
        return await self._driver.run(self._core.report("status"))

    async def neighbors(self) -> list[Json]:
        return list((await self._driver.run(self._core.report("neighbors")))["neighbors"])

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
