"""Released daemons and today's work together in one network."""

import random

from mesh import PATIENCE_S, MeshTest, main, numbered, payload, run, wait_for
from released import RELEASED, TODAY, start


class MixedChain(MeshTest):
    """Today's nodes are at the even places, so every hop is between two versions."""

    def setUp(self):
        super().setUp()
        self.mesh.key = run(RELEASED / "rldpctl", "keygen")
        self.nodes = self.mesh.line(6, loss=20)
        for place, node in enumerate(self.nodes):
            start(node, RELEASED if place % 2 else TODAY)
        self.mesh.await_line()
        self.subscribers = [node.subscribe(ordered=True) for node in self.nodes]

    def assert_all_have(self, sender, expected):
        """These topics and bytes came from the sender to every node, in order and with no gap."""
        for node, subscriber in zip(self.nodes, self.subscribers):

            def received():
                events = subscriber.of_kind("message")
                return [(e["topic"], payload(e)) for e in events if e["source"] == sender.name]

            wait_for(lambda: len(received()) >= len(expected), f"{sender.name} at {node.name}")
            self.assertTrue(received() == expected, f"{node.name} got other messages")
            self.assertEqual(subscriber.of_kind("gap"), [], node.name)

    def test_small_and_large_messages_cross_it_both_ways(self):
        ends = self.nodes[0], self.nodes[-1]
        messages = [b"", *numbered(30), random.Random(1).randbytes(200_000), *numbered(5, 1400)]
        for message in messages:
            for end in ends:
                end.send(message, topic="both")
        for end in ends:
            self.assert_all_have(end, [("both", message) for message in messages])
        for end in ends:
            wait_for(lambda: len(end.ask("ping", wait_s=3)["answers"]) >= 5, "all to answer")

    def test_status_neighbors_and_doctor_name_the_released_nodes(self):
        node = self.nodes[2]
        wait_for(lambda: {each["name"] for each in node.ask("status")["outdated"]} == {"n1", "n3"},
                 "news of both")
        wait_for(lambda: "two-way, outdated" in node.ctl("neighbors"), "a neighbour")
        for command in (["status"], ["doctor", "--config", "/dev/null"]):
            text = node.spawn("rldpctl", *command).communicate(timeout=PATIENCE_S)[0].decode()
            self.assertRegex(text, r"version 0\.1 runs on n[13]#\w+, n[13]#")

    def test_messages_with_options_reach_released_nodes_as_ordinary_ones(self):
        sender, sent = self.nodes[0], []
        self.assertLessEqual({"lifetime", "priority", "latest"},
                             set(sender.ask("status")["features"]))
        for topic, data, options in (
            ("voice", b"brief", {"lifetime_ms": 60_000}),
            ("alarm", b"urgent", {"priority": "high"}),
            ("map", random.Random(2).randbytes(50_000), {"priority": "low", "lifetime_ms": 90_000}),
            ("pose", b"here", {"latest": True}),
            ("pose", b"there", {"latest": True, "priority": "high", "lifetime_ms": 60_000}),
            ("plain", b"last", {}),
        ):
            sender.send(data, topic=topic, **options)
            sent.append((topic, data))
            self.assert_all_have(sender, sent)

    def test_released_nodes_get_messages_that_expire_long_before_they_are_mended(self):
        sender, sent = self.nodes[0], numbered(30)
        upgraded = self.nodes[::2]
        wait_for(lambda: all(node.ask("status")["outdated"] for node in upgraded), "the news")
        client = sender.connect()
        for data in sent:
            # On a loaded machine the daemon may find that a lifetime this short is already over.
            while True:
                client.post("send", text=data.decode(), lifetime_ms=5)
                if client.reply()["ok"]:
                    break
        for subscriber in self.subscribers[1::2]:
            self.assertEqual(subscriber.payloads(len(sent)), sent)
            self.assertEqual(subscriber.of_kind("gap"), [])


if __name__ == "__main__":
    main()
