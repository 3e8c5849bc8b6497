"""What the manual promises, when daemons are frozen, stopped, overfilled or short of memory."""

import os
import signal
import time
import unittest
from pathlib import Path

from datagrams import DatagramTest, needs_tun
from mesh import SANITIZED, Node, main, numbered, payload, run, wait_for
from test_tunnel import give_addresses

LIFETIME_S = 0.2
FREEZE_S = 2


def slow_down(nodes: list[Node]) -> None:
    for node in nodes:
        run(*node.inside, *"tc qdisc add dev air0 root tbf rate 1mbit burst 3200 limit 400000"
            .split())


class Promises(DatagramTest):
    def freeze_during(self, node: Node, send) -> None:
        """Sends a few, and then numbers 10 to 29 in the first half of the node's standstill."""
        for number in range(30):
            if number == 10:
                node.daemon.send_signal(signal.SIGSTOP)
                status = Path(f"/proc/{node.daemon.pid}/status")
                wait_for(lambda file=status: "(stopped)" in file.read_text(),
                         "the daemon to stand still")
            send(number)
            time.sleep(FREEZE_S / 40)
        time.sleep(FREEZE_S / 2)
        node.daemon.send_signal(signal.SIGCONT)

    def test_no_command_is_late_whichever_node_is_frozen(self) -> None:
        first, _, last = nodes = self.mesh.chain(3)
        for frozen in nodes:
            subscriber, sender = last.subscribe(), first.connect()
            self.freeze_during(frozen, lambda number: sender.post(
                "send", text=str(number), lifetime_ms=1000 * LIFETIME_S))
            sender.post("send", text="the end")
            wait_for(lambda: b"the end" in subscriber.payloads(), "the last message")
            numbers = [int(each) for each in subscriber.payloads() if each != b"the end"]
            self.assertTrue(numbers)
            self.assertLess(max(numbers), 10, frozen.name)

    @needs_tun
    def test_no_datagram_is_late_whichever_node_is_frozen(self) -> None:
        first, _, last = nodes = self.mesh.chain(3, "--tun", "rldp0", "--tun-lifetime", "200")
        give_addresses(nodes)
        for port, frozen in enumerate(nodes, 1):
            listener, talker = self.listen(last, port=port), self.talk(first, port=port)
            self.freeze_during(frozen, lambda _: talker.send())
            talker.reach(listener)
            self.assertLess(max(listener.delays()), FREEZE_S / 2, frozen.name)

    def test_commands_in_order_pass_a_file_on_another_topic(self) -> None:
        first, last = nodes = self.mesh.chain(2)
        slow_down(nodes)
        commands, everything = (last.subscribe(ordered=True, **more)
                                for more in ({"topic": "cmd"}, {}))
        first.send(bytes(600_000), topic="file")
        for command in numbered(10):
            first.send(command, topic="cmd")
        self.assertEqual(commands.payloads(10), numbered(10))
        everything.ask("status")  # Its reply follows any event that was written before.
        self.assertEqual(everything.events, [])
        self.assertEqual(everything.payloads(11), [bytes(600_000), *numbered(10)])
        self.assertEqual(commands.payloads(), numbered(10))

    def test_a_daemon_that_is_stopped_first_hands_on_its_messages(self) -> None:
        first, last = nodes = self.mesh.chain(2)
        slow_down(nodes)
        subscriber = last.subscribe()
        photo = os.urandom(100_000)
        first.send(photo)
        first.stop()
        first.start().send(b"just after a start")
        first.stop()
        self.assertEqual(subscriber.payloads(2), [photo, b"just after a start"])
        self.assertNotIn("messages", first.log.read_text())

    def test_a_second_signal_stops_it_at_once_and_the_log_says_what_is_lost(self) -> None:
        first, _ = nodes = self.mesh.chain(2)
        slow_down(nodes)
        first.send(bytes(8 << 20))
        first.daemon.terminate()
        wait_for(lambda: not first.socket.exists(), "the daemon to stop taking requests")
        first.stop()
        self.assertIn("messages that had not wholly gone out: 1", first.log.read_text())

    def test_one_signal_stops_it_too_before_a_long_message_has_gone(self) -> None:
        first, _ = nodes = self.mesh.chain(2)
        slow_down(nodes)
        first.send(bytes(8 << 20))
        first.stop()
        self.assertIn("messages that had not wholly gone out: 1", first.log.read_text())

    def test_a_file_that_expires_halfway_is_not_reported_as_sent(self) -> None:
        first, _ = nodes = self.mesh.chain(2)
        slow_down(nodes)
        file = self.mesh.folder / "map"
        file.write_bytes(bytes(2 << 20))
        self.assert_fails(first.spawn("rldpctl", "send", "--lifetime", "3000", "--file", file), 1,
                          r"lifetime ended when \d+ of its 2097152 bytes")

    @unittest.skipIf(SANITIZED, "the sanitizers keep freed memory")
    def test_a_small_machine_keeps_to_its_memory_and_accounts_for_every_message(self) -> None:
        first, last = self.mesh.line(2)
        first.start()
        last.start("--memory", "32")
        self.mesh.await_line()
        self.assertEqual(last.ask("status")["memory_mib"], 32)
        refusal = last.connect()
        refusal.post("send", text="x" * 200_000)
        self.assertRegex(refusal.reply()["message"], r"memory = 32.* at most \d+ bytes")
        reader, stalled = last.subscribe(ordered=True), last.connect(reading=False)
        stalled.post("subscribe")
        sent = {first.send(bytes(size)) for size in [8 << 20] + [150_000] * 200}
        for _ in range(50):
            last.send(bytes(150_000), topic="own")

        def accounted() -> set[int]:
            theirs = [each for each in reader.events[:] if each["source"] == first.name]
            return {seq for each in theirs for seq in range(each.get("first", each.get("seq")),
                                                            each.get("last", each.get("seq")) + 1)}

        wait_for(lambda: accounted() == sent, "each message or its gap")
        self.assertIn(bytes(150_000), map(payload, reader.of_kind("message")))
        self.assertLess(last.memory_mib("VmHWM"), 32)


if __name__ == "__main__":
    main()
