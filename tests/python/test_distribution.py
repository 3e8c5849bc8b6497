"""Addressees, receipts and cursors in the Python package, against a scripted daemon."""

import asyncio
import unittest
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import rldp
from mesh import PATIENCE_S
from scripted import ALL_FEATURES, OK, ScriptedTest


def receipt(seq, source):
    return {"event": "receipt", "seq": seq, "source": source, "node": "01", "subscribers": 1}


def kept(cursor, topic="t", **fields):
    return {"event": "message", "topic": topic, "source": "pi", "node": "01", "seq": cursor,
            "text": "", "cursor": cursor, **fields}


class Sending(ScriptedTest):
    def confirming(self):
        numbers = count(1)

        def answer(_):
            seq = next(numbers)
            return [{**OK, "seq": seq}, receipt(seq, "a"), receipt(seq, "b")]

        return self.serve(answer, ALL_FEATURES)

    def test_a_daemon_that_would_ignore_an_option_is_sent_nothing(self):
        mesh = self.connect(lambda _: [OK])
        for name, value in {"to": "a", "only_subscribers": 1, "receipts": 1, "durable": 1}.items():
            with self.assertRaisesRegex(rldp.Unsupported, f"'{name}'; upgrade"):
                mesh.send("t", b"", **{name: value})
        self.assertRaisesRegex(rldp.Unsupported, "'durable'", mesh.subscribe, after=0)
        self.assertEqual(self.sends(), [])

    def test_one_name_is_not_a_list_of_letters_and_no_name_is_not_everyone(self):
        mesh = self.enterContext(rldp.connect(self.confirming()))
        for names in ([], "", ["a", ""], [7]):
            self.assertRaises(rldp.BadRequest, mesh.send, "t", b"", to=names)
        mesh.send("t", b"", to="robot", only_subscribers=True, durable=True)
        self.assertEqual(self.sends(), [{"op": "send", "topic": "t", "data": "", "to": ["robot"],
                                         "only_subscribers": True, "durable": True}])

    def test_receipts_wait_by_message_whichever_lane_sent_it(self):
        mesh = self.enterContext(rldp.connect(self.confirming()))
        self.assertRaisesRegex(rldp.Timeout, "receipts=True", mesh.next_receipt, timeout=0)
        first, second, third = (mesh.send("t", b"", receipts=True, priority=priority)
                                for priority in ("normal", "normal", "high"))
        self.assertEqual(mesh.next_receipt(third, PATIENCE_S), rldp.Receipt(third, "a", "01", 1))
        self.assertEqual([mesh.next_receipt(second, PATIENCE_S).source for _ in "ab"], ["a", "b"])
        self.assertRaises(rldp.Timeout, mesh.next_receipt, second, 0.01)
        self.assertEqual([each.source for each in mesh.receipts(first, wait=0.01)], ["a", "b"])

    def test_a_thread_that_waits_for_receipts_takes_no_reply_from_one_that_sends(self):
        mesh = self.enterContext(rldp.connect(self.confirming()))
        with ThreadPoolExecutor(1) as pool:
            read = pool.submit(lambda: [mesh.next_receipt(None, PATIENCE_S) for _ in range(200)])
            self.assertEqual([mesh.send("t", b"", receipts=True) for _ in range(100)],
                             list(range(1, 101)))
            self.assertEqual(len(set(read.result())), 200)

    def test_a_wait_for_receipts_ends_with_the_connection(self):
        mesh = self.enterContext(rldp.connect(self.confirming()))
        seq = mesh.send("t", b"", receipts=True)
        mesh.close()
        self.assertRaisesRegex(rldp.Disconnected, "no receipt can", mesh.next_receipt, seq + 1)

    def test_asyncio(self):
        async def confirm(path):
            async with rldp.aio.connect(path) as mesh:
                seq = await mesh.send("t", b"", to=["a", "b"], receipts=True)
                first = await mesh.next_receipt(seq, PATIENCE_S)
                return [first.source] + [each.source async for each in mesh.receipts(wait=0.01)]

        self.assertEqual(asyncio.run(confirm(self.confirming())), ["a", "b"])


class Resuming(ScriptedTest):
    def play(self, *answers, facts=None, **subscription):
        """Each answer is the lines for one request to subscribe. None among them hangs up."""
        script = iter(answers)
        mesh = self.connect(lambda _: next(script), ALL_FEATURES, facts=facts)
        self.messages = mesh.subscribe(**subscription)

    def read(self, count):
        return [self.messages.next_event(PATIENCE_S) for _ in range(count)]

    def asked_after(self):
        return [each.get("after") for each in self.heard if each["op"] == "subscribe"]

    def test_each_topic_goes_on_from_its_own_cursor(self):
        self.play([OK, kept(9, "a")], [OK, kept(4, "b"), None], [OK], [OK, kept(6, "b")],
                  topic=["a", "b"], after=2)
        events = self.read(5)
        self.assertEqual([each.cursor for each in events if isinstance(each, rldp.Message)],
                         [9, 4, 6])
        self.assertEqual(self.asked_after(), [2, 2, 9, 4])

    def test_with_no_message_yet_it_goes_on_from_where_the_store_stood(self):
        self.play([OK, None], [OK, kept(8)], facts={"state": {"cursor": 7}})
        self.assertEqual(self.read(3)[-1].cursor, 8)
        self.assertEqual(self.asked_after(), [None, 7])

    def test_what_an_ordered_subscriber_got_early_does_not_come_twice(self):
        self.play([OK, kept(6, resume_after=4), None], [OK, kept(5), kept(6), kept(7)],
                  ordered=True, after=4)
        events = self.read(5)
        self.assertEqual([each.cursor for each in events if isinstance(each, rldp.Message)],
                         [6, 5, 7])
        self.assertEqual(self.asked_after(), [4, 4])

    def test_a_gap_of_the_quota_is_told_once(self):
        gap = {"event": "gap", "cause": "quota", "source": "pi", "node": "01", "first": 1,
               "last": 1, "count": 1, "topic": "t", "cursor": 3}
        self.play([OK, gap, None], [OK, kept(4)], after=0)
        self.assertIn("store was full", str(self.read(4)[0]))
        self.assertEqual(self.asked_after(), [0, 3])

    def test_a_daemon_that_returns_without_a_store_fails_only_those_who_asked_for_one(self):
        refusal = {"ok": False, "error": "no_state", "message": "give it --state"}
        self.play([OK, kept(3), None], [refusal], [OK, kept(None)])
        self.assertIsInstance(self.read(4)[-1], rldp.Message)
        self.assertEqual(self.asked_after(), [None, 3, None])
        self.play([OK, None], [refusal], after=0)
        self.assertRaisesRegex(rldp.Error, "--state", self.read, 3)


if __name__ == "__main__":
    unittest.main(verbosity=2)
