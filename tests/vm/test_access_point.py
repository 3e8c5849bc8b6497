"""Nodes that are clients of an ordinary access point."""

import unittest

import hwsim
from capture import Capture
from testbed import FREQUENCY, SSID, Node, Testbed, wait_for

SIZE = 1200


class AccessPointTest(unittest.TestCase):
    def setUp(self) -> None:
        self.testbed = Testbed()
        self.addCleanup(self.testbed.close)

    def start_clients(self, *settings: str) -> list[Node]:
        """Two daemons that hear the access point, and not each other."""
        self.access_point = Node(self.testbed)
        self.access_point.plug(links=3, types=hwsim.ACCESS_POINT)
        configuration = self.testbed.folder / "hostapd.conf"
        lines = ("interface=wlan0", f"ssid={SSID}", "hw_mode=g", "channel=6", *settings)
        configuration.write_text("\n".join(lines) + "\n")
        self.access_point.spawn("hostapd", configuration)
        self.access_point.await_log("AP-ENABLED")
        clients = [self.testbed.node(links) for links in (1, 2)]
        for node in clients:
            node.sh(f"ip link set wlan0 up; iw wlan0 connect {SSID} {FREQUENCY}")
            wait_for("the access point", lambda n=node: "Connected" in n.sh("iw wlan0 link"))
            node.start()
        return clients

    def test_it_repeats_each_frame_as_a_broadcast_at_its_slowest_rate(self) -> None:
        first, second = self.start_clients()
        for node in (first, second):
            node.await_neighbors(1)
        with Capture() as capture:
            first.reaches(second, size=SIZE)
            upward, downward, *_ = (each for each in capture.take() if each.size > SIZE)
        between = self.access_point.addresses["wlan0"]
        self.assertEqual((upward.sender, upward.receiver), (first.addresses["wlan0"], between))
        self.assertEqual((downward.sender, downward.is_broadcast), (between, True))
        self.assertEqual(downward.mbps, 1)
        second.reaches(first, size=200_000)
        self.assertEqual(first.settled_doctor(), {})

    def test_clients_that_it_isolates_hear_no_one(self) -> None:
        first, _ = self.start_clients("ap_isolate=1")
        self.assertEqual(list(first.doctor()), ["silence"])
