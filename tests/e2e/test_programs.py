"""rldpctl, socat and the examples, as their users run them."""

import json
import os
import pty
import random
import select

from mesh import BUILD, PATIENCE_S, SOURCE, MeshTest, main, numbered, read_line, stream, wait_for


class Messages(MeshTest):
    def test_send_reaches_listen_and_socat_three_hops_away(self) -> None:
        first, *_, last = self.mesh.chain(4)
        listen = last.listening("rldpctl", "listen", "-t", "ready", "-t", "chat")
        socat = last.spawn("socat", "-t", "100", "-", f"UNIX-CONNECT:{last.socket}")
        stream(socat.stdin).write(b'{"op":"subscribe","topic":"chat"}\n')
        stream(socat.stdin).close()
        self.assertEqual(read_line(socat), b'{"ok":true}\n')

        first.ctl("send", "--topic", "other", "not this")
        seq = json.loads(first.ctl("send", "--json", "--topic", "chat", "grüß", "dich"))["seq"]
        node = first.ask("status")["node"]
        self.assertEqual(read_line(listen).decode(), f"n0#{node[:4]} [chat]: grüß dich\n")
        event = json.loads(read_line(socat))
        self.assertGreaterEqual(event.pop("age_ms"), 0)
        self.assertEqual(event, {"event": "message", "topic": "chat", "source": "n0", "node": node,
                                 "seq": seq, "text": "grüß dich"})

    def test_every_mode_crosses_three_hops(self) -> None:
        first, *_, last = nodes = self.mesh.line(4)
        for mode in ("paper", "pdp", "flood"):
            with self.subTest(mode):
                for node in nodes:
                    node.start("--mode", mode)
                # These modes mend nothing, so the relays must be known first.
                wait_for(lambda: len(first.ask("ping", wait_s=0.3)["answers"]) == 3, "a path")
                self.assertEqual(last.ask("status")["mode"], mode)
                self.assert_carries(first, last.subscribe(), numbered(20))
                for node in nodes:
                    node.stop()

    def test_lines_come_out_in_order_under_loss(self) -> None:
        first, *_, last = self.mesh.chain(4, loss=20)
        listen = last.listening("rldpctl", "listen", "--ordered", "--lines")
        lines = [b"", b"carriage\r", *numbered(200), b"no newline"]
        first.ctl("send", stdin=b"\n".join(lines).decode())
        self.assertEqual([read_line(listen)[:-1] for _ in lines], lines)

    def test_the_largest_message_crosses_with_progress_on_a_terminal(self) -> None:
        first, _, last = self.mesh.chain(3)
        subscriber = last.subscribe()
        data = random.Random(1).randbytes(8 << 20)
        file = self.mesh.folder / "large"
        file.write_bytes(data)
        screen, terminal = pty.openpty()
        send = self.mesh.spawn(*first.inside, "rldpctl", "send", "--file", file, stderr=terminal)
        os.close(terminal)
        shown = b""
        while b"100%" not in shown:
            shown += os.read(screen, 4096)
        self.assertEqual(send.wait(PATIENCE_S), 0)
        os.close(screen)
        self.assertRegex(shown, rb" \d\d% of 8192 KiB")
        self.assertTrue(subscriber.payloads(1) == [data])

        file.write_bytes(data + b"!")
        self.assert_fails(first.spawn("rldpctl", "send", "--file", file), 1, "at most 8 MiB")

    def test_other_nodes_cannot_control_a_terminal(self) -> None:
        first, last = self.mesh.chain(2)
        text = "\x1b[2J\x9b\u202e\n"

        def shown(*flags: str) -> bytes:
            listen = last.listening("rldpctl", "listen", *flags)
            first.send(text.encode(), topic=text)
            return read_line(listen)

        plain, as_json = shown(), shown("--json")
        self.assertTrue(plain.endswith(rb"[\x1b[2J\u009b\u202e\n]: \x1b[2J\u009b\u202e\n" + b"\n"))
        self.assertTrue(as_json[:-1].decode().isprintable())
        self.assertEqual(json.loads(as_json)["text"], text)

    def test_exit_statuses(self) -> None:
        (node,) = self.mesh.chain(1)
        self.assert_fails(node.spawn("rldpctl", "send", "-t", "x" * 256, "hi"), 1, "at most 255")
        self.assert_fails(node.spawn("rldpctl", "send", "-f", "/missing"), 1, "No such file")
        self.assert_fails(node.spawn("rldpctl", "listen", "--count", "0"), 2, "--count")
        impatient = node.spawn("rldpctl", "listen", "-n", "1", "--timeout", ".1")
        self.assert_fails(impatient, 4, "0 of 1")
        self.assert_fails(node.spawn("rldpctl", "ping", "--wait", ".1"), 4, "no node answered")
        listen = node.listening("rldpctl", "listen")
        node.stop()
        self.assert_fails(listen, 3, "went away")
        self.assert_fails(node.spawn("rldpctl", "status"), 3, "not running")


class Reports(MeshTest):
    def test_reports_describe_a_chain(self) -> None:
        first, second, *_, last = self.mesh.chain(4)
        self.assert_carries(first, last.subscribe(), [b"hello"])
        self.assertRegex(second.ctl("status"), r"neighbors +2\n(.*\n)*interface +air0: up")
        wait_for(lambda: "the only way to 1" in first.ctl("neighbors"), "a relay")
        self.assertRegex(first.ctl("neighbors"), r"n1 +[0-9a-f]{16} +air0 +two-way +\d+% +\d+%")
        self.assertRegex(last.ctl("generations"), r"n0 +1 +1 +1")
        self.assertRegex(last.ctl("stats"), r"messages_delivered +1 ")
        self.assertIn("\nrldp_messages_delivered_total 1\n", last.ctl("stats", "--prometheus"))
        for report in ("status", "neighbors", "generations", "stats"):
            self.assertTrue(json.loads(last.ctl(report, "--json"))["ok"])

        watch = first.spawn("rldpctl", "status", "--watch", "--json")
        self.assertLess(*(json.loads(read_line(watch))["uptime_s"] for _ in range(2)))
        watch = last.spawn("rldpctl", "status", "--watch")
        wait_for(lambda: read_line(watch).split() == [b"messages_delivered", b"1", b"0.0"], "rates")

    def test_ping_and_topology_see_the_whole_network(self) -> None:
        first, *_, last = nodes = self.mesh.chain(4)
        subscriber = last.subscribe()
        wait_for(lambda: len(first.ask("ping", wait_s=0.2)["answers"]) == 3, "all to answer")
        wait_for(lambda: first.ctl("ping", "-n", "2", "--wait", ".5").count("2 of 2") == 3, "pings")
        table = wait_for(lambda: (t := first.ctl("topology", "--wait", ".5")).count("%") == 6
                         and "no answer" not in t and t, "the topology")
        self.assertRegex(table, r"\nn3 +[0-9a-f]{16} +3 +n2 \(\d+%\)\n")

        graph = json.loads(first.ctl("topology", "--format", "netjson"))
        ids = [node.ask("status")["node"] for node in nodes]
        self.assertEqual((graph["type"], graph["router_id"]), ("NetworkGraph", ids[0]))
        self.assertCountEqual([{link["source"], link["target"]} for link in graph["links"]],
                              [set(ids[i:i + 2]) for i in range(3)])
        self.assertEqual(subscriber.events, [])

    def test_a_mask_lasts_as_long_as_its_client(self) -> None:
        first, last = self.mesh.chain(2)
        subscriber = last.subscribe()
        mask = last.connect()
        mask.ask("ignore", addresses=[first.ask("status")["interfaces"][0]["address"]])
        first.send(b"held back")
        wait_for(lambda: last.ask("stats")["frames_ignored"] >= 3, "frames to be ignored")
        self.assertEqual(subscriber.events, [])
        self.assertIn("masks", last.ctl("status"))
        mask.close()
        self.assertEqual(subscriber.payloads(1), [b"held back"])


class Examples(MeshTest):
    def test_each_chat_talks_and_listens(self) -> None:
        first, last = self.mesh.chain(2)
        for chat in (BUILD / "tests/bin/example_chat", SOURCE / "examples/chat.sh"):
            with self.subTest(chat.name):
                subscriber = last.subscribe(topic="chat")
                process = first.spawn(chat)
                stream(process.stdin).write(b"hello\n")
                self.assertEqual(subscriber.payloads(1), [b"hello"])
                wait_for(lambda: first.ask("status")["clients"] >= 2 + (chat.suffix == ".sh"), "it")

                # A chat that has connected may have yet to subscribe, so it is greeted again.
                def hears_greeting(process=process):
                    last.send(b"welcome\x1b", topic="chat")
                    has_spoken = select.select([process.stdout], [], [], 0.2)[0]
                    return has_spoken and b"welcome" in (said := read_line(process)) and said

                line = wait_for(hears_greeting, "it")
                self.assertRegex(line, rb"^n1.*: welcome[^\x1b]+$")
                process.communicate(timeout=PATIENCE_S)
                self.assertEqual(process.returncode, 0)
                wait_for(lambda: first.ask("status")["clients"] == 1, "it to leave")

    def test_echo_answers_and_notices_the_daemon_go(self) -> None:
        first, last = self.mesh.chain(2)
        echo = last.spawn(BUILD / "tests/bin/example_echo")
        read_line(echo)
        subscriber = first.subscribe(topic="echo")
        first.send(bytes(range(256)), topic="call")
        self.assertEqual(subscriber.payloads(1), [bytes(range(256))])
        last.stop()
        self.assert_fails(echo, 1, "went away")


if __name__ == "__main__":
    main()
