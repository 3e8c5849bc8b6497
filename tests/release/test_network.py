"""Released daemons and today's work together in one network."""

import base64
import random
import time

from mesh import PATIENCE_S, MeshTest, main, numbered, payload, run, wait_for
from released import TODAY, VERSION_0_1, VERSION_0_2, start


class MixedChain:
    """What holds in every network. In `chain`, every hop is between two versions."""

    chain = ()

    def setUp(self):
        super().setUp()
        self.mesh.key = run(self.chain[1] / "rldpctl", "keygen")
        self.nodes = self.mesh.line(len(self.chain), loss=20)
        for node, programs in zip(self.nodes, self.chain):
            start(node, programs)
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

    def test_no_released_node_delivers_or_confirms_an_addressed_message(self):
        sender = self.nodes[0]
        far = max(place for place, programs in enumerate(self.chain) if programs == TODAY)
        wait_for(lambda: any(sender.ask("status")[key] for key in ("older", "outdated")), "news")
        client = sender.connect()
        addressed = [b"stop", random.Random(3).randbytes(20_000)]
        for data in addressed:
            client.post("send", topic="cmd", data=base64.b64encode(data).decode(),
                        to=["n1", f"n{far}"], receipts=True)
        wait_for(lambda: len(client.of_kind("receipt")) == 2, "the receipts")
        self.assertEqual({each["source"] for each in client.of_kind("receipt")}, {f"n{far}"})
        sender.send(b"video", topic="v", only_subscribers=True)
        for place, subscriber in enumerate(self.subscribers):
            expected = [*addressed, b"video"] if place == far else [b"video"]
            self.assertTrue(subscriber.payloads(len(expected)) == expected, f"n{place}")

    def test_nodes_lists_those_behind_released_nodes_and_gives_their_programs_nothing(self):
        wait_for(lambda: {each["name"] for each in self.nodes[0].ask("nodes")["nodes"]
                          if each["reachable"]} == {node.name for node in self.nodes[1:]}, "all")
        self.assertEqual([subscriber.events for subscriber in self.subscribers],
                         [[]] * len(self.nodes))

    def test_messages_with_options_reach_every_node(self):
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


class BesideVersion01(MixedChain, MeshTest):
    chain = (TODAY, VERSION_0_1) * 3

    def test_status_neighbors_and_doctor_name_the_released_nodes(self):
        node = self.nodes[2]
        wait_for(lambda: {each["name"] for each in node.ask("status")["outdated"]} == {"n1", "n3"},
                 "news of both")
        wait_for(lambda: "two-way, outdated" in node.ctl("neighbors"), "a neighbour")
        for command in (["status"], ["doctor", "--config", "/dev/null"]):
            text = node.spawn("rldpctl", *command).communicate(timeout=PATIENCE_S)[0].decode()
            self.assertRegex(text, r"version 0\.1 runs on n[13]#\w+, n[13]#")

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


class BesideVersion02(MixedChain, MeshTest):
    chain = (TODAY, VERSION_0_2) * 3

    def test_a_message_that_outlives_a_split_arrives_and_one_that_does_not_is_no_gap(self):
        ends = self.nodes[0], self.nodes[-1]
        for end in ends:
            end.send(b"first", topic="t")
            self.assert_all_have(end, [("t", b"first")])
        self.mesh.link([(0, 1), (1, 2), (3, 4), (4, 5)], loss=20)
        for end in ends:
            end.send(b"brief", topic="t", lifetime_ms=1000)
            end.send(b"lasting", topic="t", lifetime_ms=600_000)
        time.sleep(2)
        self.mesh.link([(place, place + 1) for place in range(5)], loss=20)
        for end, far_side in zip(ends, (self.subscribers[3:], self.subscribers[:3])):
            for subscriber in far_side:

                def received():
                    return [e for e in subscriber.of_kind("message") if e["source"] == end.name]

                wait_for(lambda: received()[-1]["text"] == "lasting", "the lasting message")
                self.assertEqual([event["text"] for event in received()], ["first", "lasting"])
                self.assertGreater(received()[-1]["age_ms"], 1000)
                self.assertEqual(subscriber.of_kind("gap"), [])
        self.assertEqual([node.ask("status")["outdated"] for node in self.nodes], [[]] * 6)

    def test_latest_values_reach_nodes_that_start_after_their_source_has_left(self):
        ends = self.nodes[0], self.nodes[-1]
        for end in ends:
            sent = []
            for data in (b"old", b"new"):
                end.send(data, topic="pose", latest=True)
                sent.append(("pose", data))
                self.assert_all_have(end, sent)
        for end in ends:
            end.stop()
        # One at a time, so that each has only neighbours of the other version to ask.
        for place in (2, 3):
            self.nodes[place].stop()
            subscriber = start(self.nodes[place], self.chain[place]).subscribe(current=True)
            self.assertEqual(subscriber.payloads(2), [b"new", b"new"])
            self.assertCountEqual([event["source"] for event in subscriber.of_kind("message")],
                                  ["n0", "n5"])

    def test_a_released_relay_keeps_to_todays_priorities(self):
        self.assert_alarm_passes_backlog(0, 1, 2)

    def test_todays_relay_keeps_to_released_priorities(self):
        self.assert_alarm_passes_backlog(5, 4, 3)

    def assert_alarm_passes_backlog(self, sender, relay, receiver):
        """The relay holds many messages, and lastly an alarm, when a slow link returns."""
        self.mesh.link([(sender, relay)])
        backlog = numbered(100, size=1000)
        for data in backlog:
            self.nodes[sender].send(data, priority="low")
        self.nodes[sender].send(b"alarm", priority="high")
        self.subscribers[relay].payloads(len(backlog) + 1)
        run(*self.nodes[relay].inside,
            *"tc qdisc add dev air0 root tbf rate 200kbit burst 2k limit 1m".split())
        unordered = self.nodes[receiver].subscribe()
        self.mesh.link([(sender, relay), (relay, receiver)])
        wait_for(lambda: b"alarm" in unordered.payloads(), "the alarm")
        self.assertLess(unordered.payloads().index(b"alarm"), len(backlog) / 2)


class AllVersions(MixedChain, MeshTest):
    chain = (TODAY, VERSION_0_2, VERSION_0_1, TODAY, VERSION_0_1, VERSION_0_2)

    def test_only_the_nodes_of_version_0_1_are_called_outdated(self):
        for node in (self.nodes[0], self.nodes[1], self.nodes[3], self.nodes[5]):
            outdated = wait_for(lambda: node.ask("status")["outdated"], "the news")
            self.assertLessEqual({each["name"] for each in outdated}, {"n2", "n4"})


class Measuring(MeshTest):
    def test_released_neighbours_are_too_old_to_answer_and_come_to_no_harm(self):
        nodes = self.mesh.lay_out(4, [(0, 1), (0, 2), (0, 3)])
        for node, programs in zip(nodes, (TODAY, TODAY, VERSION_0_2, VERSION_0_1)):
            start(node, programs)
        nodes[0].await_neighbors(3)
        subscribers = [node.subscribe() for node in nodes[2:]]
        (air,) = nodes[0].ask("measure")["interfaces"]
        self.assertEqual({each["name"]: each["state"] for each in air["neighbors"]},
                         {"n1": "measured", "n2": "too_old", "n3": "too_old"})
        nodes[0].send(b"afterwards")
        for node, subscriber in zip(nodes[2:], subscribers):
            self.assertEqual(subscriber.payloads(1), [b"afterwards"])
            (neighbor,) = node.ask("neighbors")["neighbors"]
            self.assertEqual((neighbor["name"], neighbor["state"]), ("n0", "two_way"))
            self.assertEqual(node.ask("stats")["dropped_malformed"], 0)


if __name__ == "__main__":
    main()
