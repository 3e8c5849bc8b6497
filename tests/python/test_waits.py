"""The client's own waits count towards lifetime and age."""

import asyncio
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import rldp
from mesh import PATIENCE_S, wait_for
from scripted import OK, OPTIONS, ScriptedTest, boot_us

WITH_CLOCK = (*OPTIONS, "clock")
HOUR_US = 3_600_000_000


class Sending(ScriptedTest):
    """The air is full for photos, until the test says otherwise."""

    def setUp(self):
        self.air_is_free = threading.Event()
        self.pool = ThreadPoolExecutor(2)

    def tearDown(self):
        self.air_is_free.set()
        self.pool.shutdown()

    def answer(self, request):
        if request["topic"] == "photo":
            self.air_is_free.wait(PATIENCE_S)
        return [{**OK, "seq": len(self.sends())}]

    def start_photo(self, mesh):
        photo = self.pool.submit(mesh.send, "photo", b"")
        wait_for(self.sends, "the photo")
        return photo

    def command_after_waiting(self, mesh):
        """Its request, and times before and after its call, at least 0.1 s before it is sent."""

        async def send():
            async with mesh:
                photo = asyncio.create_task(mesh.send("photo", b""))
                before = boot_us()
                command = asyncio.create_task(mesh.send("command", b"", lifetime=3600))
                await asyncio.sleep(0)
                after = boot_us()
                await asyncio.sleep(0.1)
                self.air_is_free.set()
                await asyncio.gather(photo, command)
                return self.sends()[1], before, after

        return asyncio.run(send())

    def test_a_send_expires_behind_another_threads(self):
        mesh = self.connect(self.answer)
        photo = self.start_photo(mesh)
        self.assertRaises(rldp.Expired, mesh.send, "command", b"", lifetime=0.05)
        self.assertFalse(photo.done())
        self.air_is_free.set()
        self.assertEqual(mesh.send("next", b""), 2)

    def test_a_send_expires_behind_another_tasks(self):
        async def send(path):
            async with rldp.aio.connect(path) as mesh:
                photo = asyncio.create_task(mesh.send("photo", b""))
                await asyncio.sleep(0)
                with self.assertRaises(rldp.Expired):
                    await mesh.send("command", b"", lifetime=0.05)
                self.assertFalse(photo.done())
                self.air_is_free.set()
                self.assertEqual(await mesh.send("next", b""), 2)

        asyncio.run(send(self.serve(self.answer)))

    def test_a_send_tells_when_it_was_called(self):
        mesh = rldp.aio.connect(self.serve(self.answer, WITH_CLOCK))
        request, before, after = self.command_after_waiting(mesh)
        self.assertEqual(request["lifetime_ms"], 3_600_000)
        self.assertTrue(before <= request["sent_at_us"] <= after)

    def test_it_tells_that_by_the_daemons_clock(self):
        started = boot_us()
        mesh = rldp.aio.connect(self.serve(self.answer, WITH_CLOCK, ahead_us=HOUR_US))
        request, before, after = self.command_after_waiting(mesh)
        self.assertTrue(before <= request["sent_at_us"] - HOUR_US <= after + before - started)

    def test_an_older_daemon_is_given_what_is_left_of_the_lifetime(self):
        request, before, _ = self.command_after_waiting(rldp.aio.connect(self.serve(self.answer)))
        self.assertNotIn("sent_at_us", request)
        self.assertTrue(100 <= 3_600_000 - request["lifetime_ms"] <= (boot_us() - before) / 1000)

    def test_a_send_outlasts_its_patience_while_the_daemon_shows_life(self):
        mesh = self.enterContext(rldp.connect(self.serve(self.answer), patience=4))
        photos = self.start_photo(mesh), self.pool.submit(mesh.send, "photo", b"")
        time.sleep(5)
        self.air_is_free.set()
        self.assertEqual([photo.result(PATIENCE_S) for photo in photos], [1, 2])

    def test_a_message_that_expires_halfway_is_not_told_as_wholly_sent(self):
        progress = {"event": "progress", "seq": 1, "sent": 30}
        mesh = self.connect(lambda _: [{**OK, "seq": 1}, {**progress, "total": 100},
                                       {**progress, "total": 30, "error": "expired", "unsent": 70}])
        told = []
        with self.assertRaisesRegex(rldp.Expired, "30 of its 100 bytes"):
            mesh.send("t", bytes(100), lifetime=600, progress=told.append)
        self.assertEqual(told, [rldp.Progress(1, 30, 100)])

    def test_progress_that_never_ends_is_given_up_after_the_lifetime(self):
        mesh = self.connect(self.answer)
        self.assertRaises(rldp.Expired, mesh.send, "t", b"", lifetime=0.2, progress=print)


class Reading(ScriptedTest):
    def read_late(self, features, ahead_us=0):
        """Three messages are written when new. Only the second has a long lifetime."""

        def answer(_):
            message = {"event": "message", "topic": "t", "source": "pi", "node": "01", "text": "",
                       "age_ms": 0}
            lines = [{**message, "seq": seq} for seq in (1, 2, 3)]
            if "clock" in features:
                for line, lifetime_ms in zip(lines, (1, 3_600_000, 1)):
                    line.update(born_at_us=boot_us() + ahead_us, lifetime_ms=lifetime_ms)
            return [OK, *lines]

        started = boot_us()
        messages = self.connect(answer, features, ahead_us=ahead_us).subscribe()
        time.sleep(0.1)
        message = messages.receive(PATIENCE_S)
        self.assertTrue(0.1 <= message.age <= (boot_us() - started) / 1e6, message.age)
        return message, messages

    def test_a_slow_reader_gets_true_ages_and_nothing_that_has_expired(self):
        for ahead_us in (0, HOUR_US, -HOUR_US):
            with self.subTest(ahead_us=ahead_us):
                message, messages = self.read_late(WITH_CLOCK, ahead_us)
                self.assertEqual(message.seq, 2)
                self.assertRaises(rldp.Timeout, messages.receive, 0)

    def test_with_an_older_daemon_the_wait_in_the_library_counts(self):
        self.assertEqual(self.read_late(OPTIONS)[0].seq, 1)


if __name__ == "__main__":
    unittest.main(verbosity=2)
