"""Daemons set their radios up by themselves, and keep them so."""

import shlex
import signal
import time
import unittest

from capture import Capture
from testbed import FREQUENCY, SSID, Node, Testbed, joining, run, stop, wait_for

RESUME_S = 5


class JoiningTest(unittest.TestCase):
    def setUp(self) -> None:
        self.testbed = Testbed()
        self.addCleanup(self.testbed.close)

    def assert_resumes(self, near: Node, far: Node) -> None:
        started = time.monotonic()
        near.reaches(far)
        self.assertLess(time.monotonic() - started, RESUME_S)

    def cross_two_hops_and_replug(self, mode: str) -> list[Node]:
        first, middle, last = nodes = self.testbed.chain(3, *joining(mode), "--rate", "11")
        first.reaches(middle, last)
        last.reaches(first, size=20_000)
        with Capture() as capture:
            rates = wait_for(
                "a broadcast", lambda: {each.mbps for each in capture.take() if each.is_broadcast}
            )
        self.assertEqual(rates, {11})
        (neighbor,) = first.client.request("neighbors")["neighbors"]
        self.assertEqual((neighbor["name"], neighbor["interface"]), (middle.name, "wlan0"))
        wait_for(
            "a signal",
            lambda: first.client.request("neighbors")["neighbors"][0].get("signal_dbm", 0) < 0,
        )

        index = middle.sh("cat /sys/class/net/wlan0/ifindex")
        middle.unplug()
        wait_for(
            "the radio to be missed", lambda: middle.status()["interfaces"][0]["state"] == "missing"
        )
        time.sleep(1)
        middle.plug(links=3 << 1)
        self.assert_resumes(first, last)
        self.assertNotEqual(middle.sh("cat /sys/class/net/wlan0/ifindex"), index)
        middle.reaches(first, last)  # On the connection that it had before.
        self.assertEqual(middle.settled_doctor(), {})
        return nodes

    def test_ibss_carries_messages_two_hops_and_outlives_a_pulled_radio(self) -> None:
        nodes = self.cross_two_hops_and_replug("ibss")
        cell = nodes[0].status()["interfaces"][0]["radio"]["bssid"]
        for node in nodes:
            self.assertRegex(
                node.sh("iw wlan0 link"), f"(?s)IBSS {cell}.*SSID: {SSID}.*freq: {FREQUENCY}"
            )

    def test_mesh_carries_messages_two_hops_and_outlives_a_pulled_radio(self) -> None:
        for node in self.cross_two_hops_and_replug("mesh"):
            self.assertEqual(node.sh("iw wlan0 get mesh_param mesh_fwding").strip(), "0")
        self.assertEqual(node.sh("iw wlan0 get mesh_param mesh_max_peer_links").strip(), "255")

    def test_waits_for_a_radio_that_is_not_there_yet(self) -> None:
        early, other = Node(self.testbed), self.testbed.node()
        early.start(*joining("mesh"))
        other.start(*joining("mesh"))
        self.assertIn("waiting for wlan0", early.status()["interfaces"][0]["problem"])
        self.assertIn("missing", early.doctor())
        early.plug()
        early.await_neighbors(1)
        early.reaches(other)

    def test_traffic_goes_on_whatever_is_done_to_the_node(self) -> None:
        node, other = self.testbed.chain(2, *joining("ibss"))
        self.addCleanup(run, "date", "-s", f"@{time.time()}")
        for command in (
            "ip link set wlan0 down; ip link set wlan0 address 02:aa:00:00:00:01 up",
            "iw wlan0 ibss leave; iw wlan0 ibss join elsewhere 2412 fixed-freq 02:00:00:00:00:09",
            "ip link set wlan0 down; iw wlan0 set type managed",
            "date -s '+20 years'",
            "date -s '-40 years'",
        ):
            with self.subTest(command):
                # The daemon may join again between two of these commands, which fails the second.
                attempt = f"sh -ec {shlex.quote(command)}"
                node.sh(" || ".join([attempt] * 5))
                node.reaches(other)
                other.reaches(node)
        (neighbor,) = other.client.request("neighbors")["neighbors"]
        self.assertEqual(neighbor["address"], "02:aa:00:00:00:01")

    def test_a_slow_radio_that_loses_in_bursts_slows_its_sender_and_loses_no_message(self) -> None:
        node, other = self.testbed.chain(2, *joining("mesh"))
        node.sh(
            "tc qdisc add dev wlan0 root handle 1: tbf rate 1mbit burst 2k limit 1m;"
            "tc qdisc add dev wlan0 parent 1: netem loss gemodel 2% 20%"
        )
        texts = [f"{number} ".ljust(1000, "x") for number in range(400)]
        lines = self.testbed.folder / "lines"
        lines.write_text("\n".join(texts) + "\n")
        sender = node.spawn("sh", "-c", f"rldpctl --socket {node.socket_path} send <{lines}")
        for text in texts:
            other.client.expect(text)
        self.assertEqual(sender.wait(10), 0)
        self.assertRegex(node.sh("tc -s qdisc show dev wlan0"), r"dropped [1-9]")
        self.assertGreater(node.client.request("stats")["link_waits"], 0)
        self.assertEqual(other.status()["neighbors"], 1)

    def test_a_restart_takes_up_a_new_network(self) -> None:
        node, other = self.testbed.node(), self.testbed.node()
        other.start(*joining("mesh"))
        node.start(*joining("mesh", ssid="old"))
        wait_for("the old mesh", lambda: node.status()["interfaces"][0]["state"] == "up")
        node.daemon.send_signal(signal.SIGKILL)  # Which leaves its socket behind.
        stop(node.daemon)
        node.start(*joining("mesh"))
        node.await_neighbors(1)
        node.reaches(other)

    def test_clones_with_two_radios_and_a_cable_make_no_loop(self) -> None:
        both, on_air, on_cable = self.testbed.node(), self.testbed.node(), Node(self.testbed)
        both.plug(interface="wlan1")
        both.sh(f"ip link add eth0 up type veth peer name wlan0 netns {on_cable.name}")
        on_cable.sh("ip link set wlan0 up")
        both.start(*joining("ibss"), "--interface", "wlan1", "--interface", "eth0", name="pi")
        on_air.start(*joining("ibss"), name="pi")
        on_cable.start(name="pi")
        both.await_neighbors(2)
        on_air.await_neighbors(1)
        wait_for("its radios to meet", lambda: both.client.request("stats")["dropped_looped"])
        on_air.reaches(both, on_cable)
        on_cable.reaches(both, on_air)
        time.sleep(1)

        neighbors = {each["node"] for each in both.client.request("neighbors")["neighbors"]}
        self.assertEqual(neighbors, {on_air.status()["node"], on_cable.status()["node"]})
        self.assertLess(both.client.request("stats")["frames_sent"], 3 * 30)
        for node in (both, on_air, on_cable):
            self.assertEqual(len(node.client.texts), 2)

    def test_takes_over_a_cell_made_by_hand_where_power_saving_has_no_effect(self) -> None:
        node = self.testbed.node()
        node.sh(
            "iw wlan0 set power_save on; iw wlan0 set type ibss; ip link set wlan0 up;"
            f"iw wlan0 ibss join {SSID} {FREQUENCY} fixed-freq 02:00:00:00:00:09"
        )
        self.assertNotIn("power_saving", node.doctor("--interface", "wlan0"))
        node.start(*joining("ibss"))
        wait_for("the radio to join", lambda: node.status()["interfaces"][0]["state"] == "up")
        self.assertIs(node.status()["interfaces"][0]["radio"]["power_saving"], False)
