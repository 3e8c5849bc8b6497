"""What the engine chooses for a frame is what goes on the air."""

import time
import unittest
from collections.abc import Callable

from capture import Capture, Captured
from testbed import FREQUENCY, SSID, Json, Node, Testbed, joining, stop, wait_for

BURST, SIZE = 5, 1200
VIDEO, BACKGROUND = 5, 1


def radio_of(node: Node) -> Json:
    radio: Json = node.status()["interfaces"][0]
    return radio


class AirtimeTest(unittest.TestCase):
    def setUp(self) -> None:
        self.testbed = Testbed()
        self.addCleanup(self.testbed.close)

    def start(self, count: int, *options: str) -> list[Node]:
        nodes = [self.testbed.node() for _ in range(count)]
        for node in nodes:
            node.start(*options)
        for node in nodes:
            node.await_neighbors(count - 1)
        self.capture = self.enterContext(Capture())
        return nodes

    def burst(self, sender: Node, *others: Node, priority: str = "normal") -> list[Captured]:
        """The sender's frames that carry some messages, all of which arrive."""
        self.capture.take()
        for _ in range(BURST):
            sender.reaches(*others, size=SIZE, priority=priority)
        address = sender.addresses["wlan0"]
        sent = [f for f in self.capture.take() if f.sender == address and f.size > SIZE]
        self.assertGreaterEqual(len(sent), BURST)
        return sent

    def await_burst(self, holds: Callable[[list[Captured]], bool], *nodes: Node) -> None:
        deadline = time.monotonic() + 40
        while not holds(sent := self.burst(*nodes)):
            self.assertLess(time.monotonic(), deadline, f"{sent} from {radio_of(nodes[0])}")
            time.sleep(1)

    def check_chosen_rate(self, mode: str) -> Node:
        sender, *others = self.start(4, *joining(mode), "--rate", "auto")

        def leave_at_the_reported_rate(sent: list[Captured]) -> bool:
            reported = radio_of(sender)["rate_mbps"]
            return reported >= 12 and all(f.is_broadcast and f.mbps == reported for f in sent)

        self.await_burst(leave_at_the_reported_rate, sender, *others)
        self.assertEqual(sender.own_warnings(), [])

        # A far newcomer is still found.
        wait_for("a slow frame", lambda: any(each.mbps == 1 for each in self.capture.take()))
        return sender

    def check_unicast(self, mode: str) -> list[Node]:
        sender, *others = self.start(3, *joining(mode), "--rate", "1")
        # On simulated radios, Linux may stay at the slowest HT rate, which the monitor shows as 1.
        for node in (sender, *others):
            node.sh("iw wlan0 set bitrates ht-mcs-2.4 7")
        addresses = {node.addresses["wlan0"] for node in others}

        # Links are timed one by one, and until both are, one neighbour may be served by the other.
        def go_fast_to_each(sent: list[Captured]) -> bool:
            return {f.receiver for f in sent} == addresses and all(f.mbps > 1 for f in sent)

        self.await_burst(go_fast_to_each, sender, *others)
        self.assertTrue(radio_of(sender)["unicast"])
        for priority, expected in (("high", VIDEO), ("low", BACKGROUND)):
            sent = self.burst(sender, *others, priority=priority)
            self.assertEqual({f.priority for f in sent if not f.is_broadcast}, {expected})
        return [sender, *others]

    def test_ibss_broadcasts_at_the_chosen_rate_and_beacons_at_the_slowest(self) -> None:
        sender = self.check_chosen_rate("ibss")
        for _ in range(40):
            sender.reaches(size=SIZE)
            time.sleep(0.07)  # Out of step with the beacons.
        address = sender.addresses["wlan0"]
        beacons = [f.mbps for f in self.capture.take_beacons() if f.sender == address]
        self.assertGreater(beacons.count(1), len(beacons) / 2, beacons)

    def test_mesh_broadcasts_at_the_chosen_rate_and_notices_when_that_gains_nothing(self) -> None:
        sender = self.check_chosen_rate("mesh")
        sender.sh("tc qdisc add dev wlan0 root tbf rate 900kbit burst 2k limit 1m")
        sender.sh(f"head -c 200000 /dev/zero | rldpctl --socket {sender.socket_path} send --file -")
        wait_for("a warning", sender.own_warnings)
        self.assertIn("wlan0 picks its own", sender.doctor()["rate_ignored"])

    def test_a_fixed_rate_that_gains_nothing_is_noticed(self) -> None:
        sender, *_ = self.start(4, *joining("mesh"), "--rate", "24")
        sender.sh("tc qdisc add dev wlan0 root tbf rate 900kbit burst 2k limit 1m")
        sender.sh(f"head -c 200000 /dev/zero | rldpctl --socket {sender.socket_path} send --file -")
        wait_for("a warning", sender.own_warnings)
        self.assertIn("wlan0 picks its own", sender.doctor()["rate_ignored"])
        self.assertEqual(radio_of(sender)["rate_mbps"], 1)

    def test_ibss_sends_unicast_copies_in_their_access_category(self) -> None:
        self.check_unicast("ibss")

    def test_mesh_sends_unicast_copies_and_does_not_wait_for_a_peer_that_leaves(self) -> None:
        sender, staying, leaving = self.check_unicast("mesh")
        stop(leaving.daemon)
        leaving.sh("iw wlan0 mesh leave")
        for _ in range(20):
            start = time.monotonic()
            sender.reaches(staying, size=SIZE)
            self.assertLess(time.monotonic() - start, 1)

    def test_a_refused_rate_leaves_a_working_node_and_a_note(self) -> None:
        node, other = self.testbed.node(), self.testbed.node()
        node.sh(
            f"iw wlan0 set type mp; ip link set wlan0 up; iw wlan0 mesh join {SSID} freq"
            f" {FREQUENCY} mesh_fwding=0"
        )
        node.start("--rate", "auto", wrapper=("setpriv", "--bounding-set=-net_admin"))
        other.start(*joining("mesh"))
        node.await_neighbors(1)
        self.capture = self.enterContext(Capture())
        self.assertEqual({each.mbps for each in self.burst(node, other)}, {1})
        findings = node.doctor()
        self.assertEqual(list(findings), ["rate_refused"])
        self.assertRegex(findings["rate_refused"], "wlan0 refused .* CAP_NET_ADMIN")
        self.assertEqual(node.log.read_text().count("refused"), 1)
