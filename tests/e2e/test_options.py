"""Lifetimes, priorities and latest values, across real daemons."""

import contextlib
import json
import socket
import threading
import time

from mesh import PATIENCE_S, MeshTest, main, numbered, payload, run, stream, wait_for


def cut_off(node):
    """Deafens a node until the client that is returned is closed."""
    mask = node.connect()
    mask.ask("ignore", addresses=[each["address"] for each in node.ask("neighbors")["neighbors"]])
    return mask


class Lifetimes(MeshTest):
    def test_what_outlives_a_split_tells_its_age_and_the_rest_is_no_gap(self):
        first, _, last = self.mesh.chain(3)
        subscribers = [last.subscribe(), last.subscribe(ordered=True)]
        mask = cut_off(last)
        began = time.monotonic()
        first.ctl("send", "--lifetime", "300", "--priority", "high", "brief")
        first.send(b"lasting", lifetime_ms=600_000)
        first.send(b"ordinary")
        time.sleep(0.6)
        mask.close()
        for subscriber in subscribers:
            self.assertCountEqual(subscriber.payloads(2), [b"lasting", b"ordinary"])
            self.assertEqual(subscriber.of_kind("gap"), [])
        (lasting,) = (each for each in subscribers[0].events if payload(each) == b"lasting")
        self.assertGreater(lasting["age_ms"], 500)
        self.assertLess(lasting["age_ms"], 1000 * (time.monotonic() - began) + 100)

    def test_a_subscriber_that_stalls_is_not_written_what_is_stale(self):
        (node,) = self.mesh.chain(1)
        slow = node.connect(reading=False)
        slow.post("subscribe")
        slow.socket.recv(1, socket.MSG_PEEK)
        bystander = node.subscribe()
        self.assert_carries(node, bystander, [b"fills the socket" * 100_000])
        node.ask("send", text="brief", lifetime_ms=500)
        for value in ("older", "newest"):
            node.ask("send", text=value, latest=True)
        time.sleep(0.6)
        slow.start()
        self.assertEqual(slow.payloads(2, skip=1), [b"newest"])
        self.assertGreaterEqual(slow.events[1]["age_ms"], 600)
        self.assertEqual(node.ask("stats")["events_missed"], 0)

    def test_rldpctl_says_what_is_allowed(self):
        (node,) = self.mesh.line(1)
        for flag, value, allowed in (("--lifetime", "0", "from 1 to 86400000"),
                                     ("--lifetime", "2s", "milliseconds"),
                                     ("--priority", "urgent", "high, normal or low")):
            self.assert_fails(node.spawn("rldpctl", "send", flag, value, "hi"), 2, allowed)


class FullAir(MeshTest):
    def setUp(self):
        super().setUp()
        self.first, self.last = self.mesh.chain(2)
        run(*self.first.inside,
            *"tc qdisc add dev air0 root tbf rate 200kbit burst 2k limit 1m".split())

    def flood(self, **options):
        """Offers a megabyte, which is 40 s of this air."""
        hog = self.first.connect()

        def post():
            with contextlib.suppress(OSError):
                for message in numbered(1000, size=1000):
                    hog.post("send", topic="bulk", text=message.decode(), **options)

        threading.Thread(target=post, daemon=True).start()
        return hog

    def test_urgent_messages_pass_a_flood_and_a_large_message_which_still_go_on(self):
        subscriber = self.last.subscribe()

        def arrived(topic):
            return sum(each["topic"] == topic for each in subscriber.of_kind("message"))

        self.flood(priority="low")
        for _ in range(2):
            self.first.connect().post("send", topic="file", text="x" * 1_000_000)
        wait_for(lambda: arrived("bulk") >= 5, "the flood to begin")
        for count in range(1, 6):
            self.first.send(b"stop!", topic="urgent", priority="high")
            wait_for(lambda: arrived("urgent") == count, "the urgent message")
        before = arrived("bulk")
        self.assertLess(before, 500)
        self.assertEqual(arrived("file"), 0)
        wait_for(lambda: arrived("bulk") > before, "the flood to go on")

    def test_a_sender_that_offers_too_much_learns_so_and_nothing_comes_late(self):
        subscriber = self.last.subscribe()
        hog = self.flood(lifetime_ms=200)
        self.assertEqual({hog.reply().get("error") for _ in range(200)}, {None, "expired"})
        self.first.send(b"end")
        wait_for(lambda: b"end" in subscriber.payloads(), "an ordinary message")
        self.assertEqual(subscriber.of_kind("gap"), [])
        ages = [each["age_ms"] for each in subscriber.events[:] if each["topic"] == "bulk"]
        self.assertLessEqual(max(ages), 200)

    def test_rldpctl_goes_on_after_a_line_that_expired(self):
        self.flood(lifetime_ms=60_000)
        send = self.first.spawn("rldpctl", "--json", "send", "--lifetime", "1")
        said, complaints = send.communicate(b"\n".join(numbered(50, size=1000)), PATIENCE_S)
        errors = [json.loads(line).get("error") for line in said.splitlines()]
        self.assertEqual((send.returncode, len(errors)), (1, 50))
        self.assertIn(f"lines that expired: {errors.count('expired')}\n", complaints.decode())


class LatestValues(MeshTest):
    def test_a_later_node_gets_them_through_a_third_after_their_source_has_left(self):
        source, keeper, late = self.mesh.line(3)
        source.start()
        kept = keeper.start().subscribe()
        source.await_neighbors(1)
        for topic, value in (("pose", "older"), ("battery", "full"), ("pose", "newest")):
            source.ctl("send", "--latest", "--topic", topic, value)
        wait_for(lambda: {b"full", b"newest"} <= set(kept.payloads()), "the keeper")
        source.stop()

        plain = late.start().subscribe()
        following = [late.subscribe(current=True, ordered=ordered) for ordered in (False, True)]
        for subscriber in following:
            self.assertCountEqual(subscriber.payloads(2), [b"full", b"newest"])
        event = json.loads(late.ctl("listen", "--json", "--current", "-t", "pose", "-n", "1"))
        self.assertEqual((event["source"], event["text"]), ("n0", "newest"))
        self.assertGreater(event["age_ms"], 0)
        keeper.send(b"fresh")
        self.assertEqual(plain.payloads(1), [b"fresh"])

    def test_those_who_join_amid_changes_end_at_the_newest_and_never_go_back(self):
        first, last = self.mesh.chain(2, loss=20)
        subscribers = []
        for value in range(120):
            first.ask("send", topic=str(value % 3), text=str(value), latest=True)
            if value % 10 == 0:
                subscribers += [node.subscribe(current=True, ordered=value % 20 == 0)
                                for node in (first, last)]
        for subscriber in subscribers:
            wait_for(lambda: {b"117", b"118", b"119"} <= set(subscriber.payloads()), "the newest")
            for topic in range(3):
                values = [each for each in map(int, subscriber.payloads()) if each % 3 == topic]
                self.assertEqual(values, sorted(set(values)))
            self.assertEqual(subscriber.of_kind("gap"), [])

    def test_the_stores_bounds_are_clear_refusals(self):
        (node,) = self.mesh.chain(1)
        self.assert_fails(node.spawn("rldpctl", "send", "--latest", "x" * 2000), 1, "one packet")
        client = node.connect()
        for topic in range(100_000):
            client.post("send", topic=str(topic), text="", latest=True)
            if not (reply := client.reply())["ok"]:
                break
        self.assertEqual(reply.get("error"), "store_full")
        client.ask("send", topic="0", text="replaced", latest=True)
        listen = node.spawn("rldpctl", "listen", "--current", "--lines", "-n", str(topic))
        self.assertEqual(stream(listen.stdout).readall(), b"\n" * (topic - 1) + b"replaced\n")


if __name__ == "__main__":
    main()
