"""The asyncio client, against real daemons."""

import asyncio
import unittest

import rldp
from mesh import PATIENCE_S, MeshTest, main, numbered


class Asyncio(MeshTest, unittest.IsolatedAsyncioTestCase):
    async def test_concurrent_sends_keep_their_order_and_their_replies(self):
        first, last = self.mesh.chain(2)
        sent = [*numbered(50), bytes(500_000)]
        async with rldp.aio.connect(first.socket) as sender, rldp.aio.connect(last.socket) as mesh:
            messages = await mesh.subscribe("t", ordered=True)
            numbers = await asyncio.gather(*(sender.send("t", data) for data in sent))
            got = [await messages.receive(PATIENCE_S) for _ in sent]
            self.assertEqual([(each.seq, each.data) for each in got], list(zip(numbers, sent)))
            self.assertEqual((await mesh.neighbors())[0]["name"], "n0")
            self.assertGreaterEqual((await mesh.stats())["messages_delivered"], len(sent))

    async def test_cancelling_loses_nothing_and_closing_ends_a_loop(self):
        (node,) = self.mesh.chain(1)
        mesh = await rldp.aio.connect(node.socket)
        messages = await mesh.subscribe()
        for call in (anext(messages), mesh.ping(60)):
            with self.assertRaises(TimeoutError):
                await asyncio.wait_for(call, 0.05)
        self.assertEqual(len((await mesh.topology(0.01))["nodes"]), 1)
        await mesh.send("t", "kept")
        self.assertEqual((await anext(messages)).text, "kept")

        async def rest():
            return [message async for message in messages]

        reading = asyncio.create_task(rest())
        await mesh.status()
        await mesh.close()
        self.assertEqual(await reading, [])
        self.assertEqual(asyncio.all_tasks(), {asyncio.current_task()})

    async def test_it_outlasts_a_restart(self):
        (node,) = self.mesh.chain(1)
        async with rldp.aio.connect(node.socket) as mesh:
            events = (await mesh.subscribe("t")).events()
            node.kill()
            self.assertEqual(await anext(events), rldp.Interrupted())
            await asyncio.to_thread(node.start)
            await mesh.send("t", b"after")
            self.assertIsInstance(await anext(events), rldp.Resumed)
            self.assertEqual((await anext(events)).data, b"after")


if __name__ == "__main__":
    main()
