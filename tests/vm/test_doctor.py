"""The daemon's log and `rldpctl doctor` name each fault of a radio, and their cure works."""

import json
import re
import unittest

import hwsim
from testbed import FREQUENCY, SSID, Node, Testbed, joining, run, stop, wait_for


def command_in(finding: str) -> str:
    """The first one that a finding tells the user to run."""
    return re.findall("`([^`]+)`", finding)[0]


class DoctorTest(unittest.TestCase):
    def setUp(self) -> None:
        self.testbed = Testbed()
        self.addCleanup(self.testbed.close)

    def await_up(self, node: Node) -> None:
        wait_for("the radio to join", lambda: node.status()["interfaces"][0]["state"] == "up")

    def test_measuring_finds_an_ignored_rate(self) -> None:
        node, other = self.testbed.chain(2, *joining("ibss"), "--rate", "auto")
        node.sh("tc qdisc add dev wlan0 root tbf rate 950kbit burst 2k limit 1m")
        report = json.loads(node.ctl("doctor", "--measure", "--json").stdout)
        own_codes = [each["code"] for each in report["findings"] if each["code"] != "far_fault"]
        self.assertEqual(own_codes, ["rate_ignored"])
        (radio,) = report["measurement"]["interfaces"]
        self.assertEqual([each["asked_mbps"] for each in radio["broadcasts"]], [1, 6, 12, 18, 36])
        for speed in [*radio["broadcasts"], radio["neighbors"][0]["unicast"]]:
            self.assertAlmostEqual(speed["throughput_mbps"], 0.95, delta=0.14)
        node.reaches(other)

    def test_rfkill(self) -> None:
        node, other = self.testbed.chain(2, *joining("ibss"))
        self.addCleanup(run, "rfkill", "unblock", "all")
        node.sh("echo 1 | tee /sys/class/net/wlan0/phy80211/rfkill*/soft")
        node.await_log("blocked by rfkill")
        findings = node.doctor()
        self.assertEqual(list(findings), ["rfkill"])
        node.sh(command_in(findings["rfkill"]))
        node.reaches(other)

    def test_wpa_supplicant_keeps_its_radio_until_it_is_told_to_go(self) -> None:
        node = self.testbed.node()
        node.spawn("wpa_supplicant", "-i", "wlan0", "-C", "/run/wpa_supplicant")
        node.await_log("initialized")
        finding = node.doctor()["held"]
        self.assertIn("wpa_supplicant holds wlan0", finding)
        node.start(*joining("ibss"))
        node.await_log(finding)
        self.assertIn("type managed", node.sh("iw wlan0 info"))
        node.sh(command_in(finding))
        self.await_up(node)

    def test_a_radio_without_mesh_is_offered_ibss(self) -> None:
        node = Node(self.testbed)
        node.plug(types=hwsim.IBSS)
        finding = node.doctor("--interface", "wlan0", *joining("mesh"))["mode_unsupported"]
        self.assertRegex(finding, "no 802.11s.*--join ibss")
        node.start(*joining("mesh"))
        node.await_log(finding)
        self.assertEqual(node.doctor(), {"mode_unsupported": finding})

    def test_a_frequency_that_the_rules_forbid(self) -> None:
        node = self.testbed.node()
        node.start("--join", "ibss", "--ssid", SSID, "--frequency", "5260")
        self.assertRegex(node.doctor()["frequency_forbidden"], "5260 MHz.*radar.*2412")

    def test_joining_without_the_privilege(self) -> None:
        node = self.testbed.node()
        node.spawn(
            *("setpriv", "--bounding-set=-net_admin", "rldpd", "--interface", "wlan0", "--open"),
            *("--config", "/dev/null", "--socket", node.socket_path, *joining("ibss")),
        )
        node.await_log("needs CAP_NET_ADMIN")

    def test_a_mesh_made_by_hand_is_used_as_it_is_with_warnings(self) -> None:
        node, other = self.testbed.node(), self.testbed.node()
        node.sh("iw wlan0 set type mp; ip link set wlan0 up")
        node.start()
        self.assertEqual(list(node.doctor()), ["no_carrier"])
        node.sh(f"iw wlan0 mesh join {SSID} freq {FREQUENCY}")
        other.start(*joining("mesh"))
        node.await_neighbors(1)
        node.reaches(other)
        node.sh("iw wlan0 set mesh_param mesh_power_mode light")
        node.await_log("floods every broadcast")
        findings = node.doctor()
        self.assertEqual(list(findings), ["kernel_flooding", "power_saving"])
        for finding in findings.values():
            node.sh(command_in(finding))
        wait_for("the warnings to go", lambda: not node.status()["warnings"])

    def test_a_radio_under_batman_adv_works_and_the_one_above_it_is_flagged(self) -> None:
        node, other = self.testbed.chain(2, *joining("mesh"))
        node.sh("ip link add bat0 up type batadv; ip link set wlan0 master bat0")
        node.reaches(other)
        other.reaches(node)
        self.assertEqual(node.settled_doctor(), {})
        stop(node.daemon)
        node.start("--interface", "bat0")
        node.await_log("batman-adv floods every frame sent on bat0")

    def test_another_key_with_the_daemon_up_or_down(self) -> None:
        node, other = self.testbed.node(), self.testbed.node()
        wrong_key = self.testbed.new_key()
        node.start(*joining("mesh"), key=wrong_key)
        other.start(*joining("mesh"))
        node.await_log("another key")
        report = node.ctl("doctor")
        self.assertEqual(report.returncode, 1)
        self.assertRegex(report.stdout, "problem: .* another key\n +cure: copy")

        stop(node.daemon)
        self.assertEqual(
            list(node.doctor("-i", "wlan0", "--key-file", wrong_key)), ["no_daemon", "other_key"]
        )
        self.assertEqual(
            list(node.doctor("-i", "wlan0", "--key-file", self.testbed.key)), ["no_daemon"]
        )
