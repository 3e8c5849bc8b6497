"""Radios are joined with 802.11n's high throughput (HT), and lose none that they have."""

import re
import unittest

from capture import Capture
from testbed import FREQUENCY, SSID, Node, Testbed, joining, released_daemon, wait_for

CELL = "02:00:00:00:00:09"


def await_up(node: Node) -> None:
    wait_for("the radio to join", lambda: node.status()["interfaces"][0]["state"] == "up")


def station_after_unicast(sender: Node, receiver: Node, ip_address: str) -> str:
    """What the sender's kernel then says of the receiver."""
    sender.sh(f"bash -c 'for i in {{1..20}}; do echo >/dev/udp/{ip_address}/9; done'")
    return sender.sh(f"iw wlan0 station get {receiver.addresses['wlan0'].hex(':')}")


class HighThroughputTest(unittest.TestCase):
    def setUp(self) -> None:
        self.testbed = Testbed()
        self.addCleanup(self.testbed.close)

    def check_beside_released_nodes(self, mode: str) -> None:
        programs = [released_daemon("0.1.0"), released_daemon("0.2.0"), "rldpd", "rldpd"]
        nodes = [self.testbed.node() for _ in programs]
        for node, program in zip(nodes, programs):
            node.start(*joining(mode), program=program)
        for node in nodes:
            node.await_neighbors(3)
        for node in nodes:
            node.reaches(*(other for other in nodes if other is not node), size=3000)

        offers: dict[bytes, bool] = {}
        with Capture() as capture:

            def all_are_heard() -> bool:
                offers.update((each.sender, each.offers_ht) for each in capture.take_beacons())
                return len(offers) == len(nodes)

            wait_for("a beacon of each", all_are_heard)
        self.assertEqual(
            [offers[node.addresses["wlan0"]] for node in nodes], [False, False, True, True]
        )

        # Another program's unicast, such as babeld's, gains by it. The kernel picks that rate for
        # each direction by itself and can stay at an old one, so either direction will do.
        first, second = nodes[2:]
        first.sh("ip address add 10.0.0.1/24 dev wlan0")
        second.sh("ip address add 10.0.0.2/24 dev wlan0")
        directions = ((first, second, "10.0.0.2"), (second, first, "10.0.0.1"))
        stations: list[str] = []

        def goes_at_an_ht_rate() -> bool:
            stations[:] = (station_after_unicast(*each) for each in directions)
            return any(re.search("tx bitrate:.*MCS", each) for each in stations)

        try:
            wait_for("an HT rate", goes_at_an_ht_rate)
        except AssertionError as error:
            self.fail("\n".join([str(error), *stations]))

    def test_ibss_has_it_and_still_meets_released_nodes(self) -> None:
        self.check_beside_released_nodes("ibss")

    def test_mesh_has_it_and_still_meets_released_nodes(self) -> None:
        self.check_beside_released_nodes("mesh")

    def test_a_radio_joins_without_it_where_it_is_refused(self) -> None:
        # Linux allows only 802.11b on channel 14.
        for mode in ("ibss", "mesh"):
            node = Node(self.testbed)
            node.plug(has_channel_14=True)
            node.start("--join", mode, "--ssid", SSID, "--frequency", "2484")
            await_up(node)
            self.assertIn("(no HT)", node.sh("iw wlan0 info"))

    def test_a_cell_that_was_joined_by_hand_is_not_left_and_gets_its_rate(self) -> None:
        node = self.testbed.node()
        node.sh(
            "iw wlan0 set type ibss; ip link set wlan0 up;"
            f"iw wlan0 ibss join {SSID} {FREQUENCY} HT40+ fixed-freq {CELL}"
        )
        wait_for("the cell", lambda: CELL in node.sh("iw wlan0 link"))
        changes = node.sh("cat /sys/class/net/wlan0/carrier_changes")
        node.start(*joining("ibss"), "--rate", "12")
        with Capture() as capture:
            self.assertEqual(wait_for("a frame", capture.take)[0].mbps, 12)
        self.assertEqual(node.sh("cat /sys/class/net/wlan0/carrier_changes"), changes)
        self.assertIn("width: 40 MHz", node.sh("iw wlan0 info"))

    def test_a_mesh_that_was_joined_by_hand_keeps_its_width(self) -> None:
        node = self.testbed.node()
        node.sh(
            "iw wlan0 set type mp; ip link set wlan0 up;"
            f"iw wlan0 mesh join {SSID} freq {FREQUENCY} HT40+"
        )
        node.start(*joining("mesh"))
        await_up(node)
        self.assertEqual(node.sh("iw wlan0 get mesh_param mesh_fwding").strip(), "0")
        self.assertIn("width: 40 MHz", node.sh("iw wlan0 info"))
