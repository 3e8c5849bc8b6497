"""The blocking client, against real daemons."""

import signal
from concurrent.futures import ThreadPoolExecutor

import rldp
from mesh import PATIENCE_S, MeshTest, main, numbered, wait_for


class Blocking(MeshTest):
    def connect(self, node, **options):
        return self.enterContext(rldp.connect(node.socket, **options))

    def test_bytes_and_text_cross_two_hops_to_those_who_subscribed(self):
        first, _, last = self.mesh.chain(3)
        sender, receiver = self.connect(first), self.connect(last)
        chat = receiver.subscribe("chat", ordered=True)
        several = receiver.subscribe(["other", "unused"])
        everything = receiver.subscribe()
        sent = [bytes(range(256)), b"", bytes(300_000)]
        numbers = [sender.send("chat", data) for data in sent]
        sender.send("other", "grüß", lifetime=60, priority="high")

        got = [chat.receive(PATIENCE_S) for _ in sent]
        self.assertEqual([(message.seq, message.data) for message in got], list(zip(numbers, sent)))
        other = next(several)
        self.assertEqual((other.source, other.node, other.topic, other.text),
                         ("n0", sender.status()["node"], "other", "grüß"))
        self.assertTrue(0 <= other.age < 60, other.age)
        self.assertCountEqual([everything.receive(PATIENCE_S).topic for _ in range(4)],
                              ["chat"] * 3 + ["other"])
        self.assertRaises(TimeoutError, chat.receive, 0)

    def test_a_later_subscriber_gets_the_current_value_and_then_the_changes(self):
        (node,) = self.mesh.chain(1)
        mesh = self.connect(node)
        for value in ("old", "new"):
            mesh.send("pose", value, latest=True)
        poses = mesh.subscribe("pose", current=True)
        mesh.send("pose", "newer", latest=True)
        self.assertEqual([poses.receive(PATIENCE_S).text for _ in range(2)], ["new", "newer"])

    def test_the_air_is_shown_to_people_and_to_programs(self):
        (node,) = self.mesh.chain(1, "--link-mbps", "air0=2")
        mesh = self.connect(node)
        for command in ("status", "neighbors", "stats"):
            self.assertRegex(node.ctl(command), r"air +air0: \d+% in use, ")
        self.assertIn("rate_reason", mesh.status()["interfaces"][0])
        self.assertLessEqual({"rate_mbps", "air_busy"}, set(mesh.stats()))

    def test_every_report(self):
        first, last = self.mesh.chain(2)
        mesh = self.connect(first)
        self.assertEqual(mesh.features, set(first.ask("status")["features"]))
        self.assertLessEqual({"lifetime", "priority", "latest"}, mesh.features)
        self.assertEqual([neighbor["name"] for neighbor in mesh.neighbors()], ["n1"])
        self.assertEqual(mesh.generations(), first.ask("generations")["generations"])
        self.assertIn("frames_sent", mesh.stats(describe=True)["meanings"])
        self.assertEqual(wait_for(lambda: mesh.ping(0.2), "an answer")[0]["name"], "n1")
        self.assertEqual(len(mesh.topology(0.1)["links"]), 1)
        self.assertEqual(wait_for(mesh.nodes, "the other node")[0]["name"], "n1")
        wait_for(lambda: "hellos" in [row["kind"] for row in mesh.traffic()], "hellos")

    def test_refusals_say_why_and_leave_it_working(self):
        (node,) = self.mesh.chain(1)
        mesh = self.connect(node)
        for options in ({"lifetime": 0}, {"lifetime": float("nan")}, {"lifetime": 1e6},
                        {"priority": "urgent"}):
            with self.subTest(options), self.assertRaisesRegex(rldp.BadRequest, "must be"):
                mesh.send("t", b"", **options)
        for call, code in ((lambda: mesh.send("t", bytes(13 << 20)), "too_large"),
                           (lambda: mesh.subscribe("t" * 256), "topic_too_long"),
                           (lambda: mesh.ignore(["nonsense"]), "bad_request")):
            with self.assertRaises(rldp.Error) as refusal:
                call()
            self.assertEqual(refusal.exception.code, code)
        self.assertEqual(mesh.send("t", b""), 1)
        with self.assertRaisesRegex(ConnectionError, "not running.*RLDP_SOCKET"):
            rldp.connect(self.mesh.folder / "nothing")

    def test_progress_is_told_to_the_end_and_may_use_the_mesh(self):
        first, _ = self.mesh.chain(2)
        mesh = self.connect(first)
        told = []

        def tell(progress):
            told.append(progress)
            mesh.send("log", str(progress))

        seq = mesh.send("file", bytes(100_000), progress=tell)
        self.assertEqual(told[-1], rldp.Progress(seq, 100_000, 100_000))

    def test_threads_share_a_mesh_and_closing_it_ends_their_loops(self):
        (node,) = self.mesh.chain(1)
        mesh = self.connect(node)
        sent = numbered(100)
        messages = mesh.subscribe()
        got = []
        with ThreadPoolExecutor(5) as pool, mesh:
            reader = pool.submit(lambda: [got.append(message) for message in messages])
            numbers = list(pool.map(lambda data: mesh.send("t", data), sent))
            wait_for(lambda: len(got) == len(sent), "all of them")
        reader.result()
        self.assertEqual({message.seq: message.data for message in got}, dict(zip(numbers, sent)))
        self.assertRaisesRegex(rldp.Disconnected, "closed", mesh.status)
        wait_for(lambda: node.ask("status")["clients"] == 1, "its connections to end")

    def test_after_a_restart_it_subscribes_again_unread_and_says_what_may_be_missed(self):
        (node,) = self.mesh.chain(1)
        mesh = self.connect(node)
        events, plain = mesh.subscribe("t"), mesh.subscribe("t")
        mesh.ignore(["02:00:00:00:00:01"])
        mesh.send("t", b"before")
        mesh.status()
        node.kill()
        node.start()
        wait_for(lambda: any("masks" in each for each in node.ask("status")["warnings"]), "it")
        node.send(b"after", topic="t")

        before, interrupted, resumed, after = (events.next_event(PATIENCE_S) for _ in range(4))
        self.assertEqual((before.data, interrupted, after.data),
                         (b"before", rldp.Interrupted(), b"after"))
        self.assertIsInstance(resumed, rldp.Resumed)
        with self.assertLogs("rldp", "WARNING") as log:
            self.assertEqual([next(plain).data, next(plain).data], [b"before", b"after"])
        self.assertIn("may have been missed", log.output[-1])

    def test_a_send_waits_for_the_daemon_to_return_but_not_beyond_its_lifetime(self):
        (node,) = self.mesh.chain(1)
        mesh = self.connect(node, patience=10 * PATIENCE_S)
        messages = mesh.subscribe()
        node.stop()
        self.assertRaises(rldp.Disconnected, mesh.send, "t", b"stale", lifetime=0.05)
        with ThreadPoolExecutor(1) as pool:
            sending = pool.submit(mesh.send, "t", b"patient")
            node.start()
            self.assertEqual(sending.result(PATIENCE_S), 1)
        with self.assertLogs("rldp"):
            self.assertEqual(messages.receive(PATIENCE_S).data, b"patient")

    def test_an_interrupted_call_does_not_leave_its_reply_for_the_next(self):
        (node,) = self.mesh.chain(1)
        mesh = self.connect(node)
        self.addCleanup(signal.signal, signal.SIGALRM,
                        signal.signal(signal.SIGALRM, signal.default_int_handler))
        with self.assertRaises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            mesh.ping(60)
        self.assertEqual(len(mesh.topology(0.01)["nodes"]), 1)


if __name__ == "__main__":
    main()
