"""The client against a scripted daemon, for what a real one does only when old, new or loaded."""

import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import rldp
from mesh import PATIENCE_S
from scripted import OK, ScriptedTest


class Scripted(ScriptedTest):
    def setUp(self):
        # With this clock stopped, no wait is added to an age or taken from a lifetime.
        self.enterContext(mock.patch.object(time, "clock_gettime_ns", return_value=0))

    def test_an_option_that_the_daemon_would_ignore_is_refused(self):
        mesh = self.connect(lambda _: [{**OK, "seq": 1}], features=())
        for name, value in {"lifetime": 1, "priority": "low", "latest": True}.items():
            with self.assertRaisesRegex(rldp.Unsupported, f"'{name}'; upgrade"):
                mesh.send("t", b"", **{name: value})
        self.assertRaises(rldp.Unsupported, mesh.subscribe, current=True)
        mesh.send("t", b"hi")
        self.assertEqual(self.sends(), [{"op": "send", "topic": "t", "data": "aGk="}])

    def test_every_event_is_read_and_unknown_ones_are_passed_over(self):
        gap = {"event": "gap", "cause": "network", "source": "", "node": "", "first": 1, "last": 2,
               "count": 2, "node_prefix": "9f2c41d0"}
        message = {"event": "message", "topic": "t", "source": "pi", "node": "01", "seq": 3}
        mesh = self.connect(lambda _: [OK, {"event": "of a later version"}, gap,
                                       {**message, "data": "AP8=", "age_ms": 31, "new": 1},
                                       {**message, "text": "é"}])
        events = mesh.subscribe()
        self.assertEqual([events.next_event(PATIENCE_S) for _ in range(3)],
                         [rldp.Gap("network", "", "9f2c41d0", 1, 2, 2),
                          rldp.Message("t", "pi", "01", 3, b"\x00\xff", 0.031),
                          rldp.Message("t", "pi", "01", 3, "é".encode(), None)])
        with self.assertLogs("rldp", "WARNING") as log:
            self.assertEqual(next(mesh.subscribe()).seq, 3)
        self.assertIn("missed 2 from #9f2c", log.output[0])

    def test_a_send_that_waits_does_not_hold_back_an_urgent_one(self):
        waiting, passed = threading.Event(), threading.Event()

        def answer(request):
            if request.get("priority") == "high":
                return [{**OK, "seq": 1}]
            waiting.set()
            passed.wait(PATIENCE_S)
            return [{"ok": False, "error": "expired", "message": "too late"}]

        mesh = self.connect(answer)
        with ThreadPoolExecutor(1) as pool:
            slow = pool.submit(mesh.send, "t", b"", lifetime=700)
            waiting.wait(PATIENCE_S)
            self.assertEqual(mesh.send("t", b"", priority="high"), 1)
            self.assertFalse(slow.done())
            passed.set()
            self.assertRaises(rldp.Expired, slow.result)
        self.assertEqual(self.sends()[0]["lifetime_ms"], 700_000)

    def test_a_send_that_was_cut_off_is_not_repeated(self):
        mesh = self.connect(lambda _: None)
        self.assertRaisesRegex(rldp.Disconnected, "may or may not", mesh.send, "t", b"")
        self.assertEqual(len(self.sends()), 1)

    def test_a_send_waits_until_the_daemon_has_the_subscriptions_again(self):
        done = []

        def answer(request):
            if not done:
                done.append("cut off")
                return [OK, None]
            if request["op"] == "subscribe":
                time.sleep(0.2)
            done.append(request["op"])
            return [{**OK, "seq": 1}]

        mesh = self.connect(answer)
        messages = mesh.subscribe("t")
        self.assertEqual(messages.next_event(PATIENCE_S), rldp.Interrupted())
        mesh.send("t", b"")
        self.assertEqual(done, ["cut off", "subscribe", "send"])
        self.assertIsInstance(messages.next_event(0), rldp.Resumed)

    def test_another_program_behind_the_socket_is_named(self):
        mesh = self.connect(lambda _: [["hello"]])
        self.assertRaisesRegex(rldp.Disconnected, "does not answer as rldpd", mesh.stats)

    def test_other_nodes_cannot_control_a_terminal(self):
        self.assertEqual(rldp.printable("é\x1b[2J\n\u202e".encode() + b"\xff"),
                         r"é\x1b[2J\n\u202e\xff")


if __name__ == "__main__":
    unittest.main(verbosity=2)
