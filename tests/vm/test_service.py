"""The package under a real systemd, from its installation to its removal."""

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

from testbed import FREQUENCY, SSID, Node, Testbed, joining, run, wait_for

PACKAGES = [
    path for arch in ("amd64", "all") for path in Path("/build/packages").glob(f"*_{arch}.deb")
]
RELEASES = Path("/build/releases")
DAEMON = Path("/usr/sbin/rldpd")
KEY, CONFIGURATION = Path("/etc/rldp/key"), Path("/etc/rldp/rldpd.conf")


def unit(name: str) -> str:
    return run("systemctl", "show", "--value", "--property", name, "rldpd").stdout.strip()


def journal() -> str:
    return run("journalctl", "--unit", "rldpd", "--output", "cat").stdout


def as_nobody(groups: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    identity = ("--reuid=nobody", "--regid=nogroup", f"--groups={groups}")
    return run("setpriv", *identity, "/usr/bin/rldpctl", *arguments, check=False)


class ServiceTest(unittest.TestCase):
    """Each test is one story, as each step needs the one before."""

    def setUp(self) -> None:
        self.testbed = Testbed()
        self.addCleanup(self.testbed.close)
        self.node, self.peer = Node(self.testbed, isolated=False), self.testbed.node()
        self.node.socket_path = Path("/run/rldp/rldp.sock")
        self.node.plug()
        self.peer.start(*joining("ibss"), "--tun", "rldp0")
        # Both outlive a purge, and the state would show the next test this one's peer as gone.
        self.addCleanup(KEY.unlink, missing_ok=True)
        self.addCleanup(run, "rm", "-rf", "/var/lib/rldp")

    @unittest.skipUnless(RELEASES.exists(), "the released packages were not built")
    def test_an_upgrade_from_version_0_1(self) -> None:
        self.upgrades_from("0.1.0")

    @unittest.skipUnless(RELEASES.exists(), "the released packages were not built")
    def test_an_upgrade_from_version_0_2(self) -> None:
        self.upgrades_from("0.2.0")

    def upgrades_from(self, version: str) -> None:
        self.installs_without_starting(list((RELEASES / version / "packages").glob("*.deb")))
        shutil.copy(self.testbed.key, KEY)
        run("systemctl", "enable", "--now", "rldpd")
        self.node.attach()
        self.assertEqual(self.node.status()["version"], version)
        released = DAEMON.read_bytes()
        self.keeps_its_files_through_an_upgrade()
        running = Path(f"/proc/{unit('MainPID')}/exe").read_bytes()
        self.assertTrue(released != running == DAEMON.read_bytes(), "the old daemon still runs")
        self.stops_when_removed()

    def test_the_life_of_an_installation(self) -> None:
        for step in (
            self.installs_without_starting,
            self.says_how_to_make_a_key,
            self.leaves_the_radio_to_network_manager_until_it_lets_go,
            self.runs_confined,
            self.serves_its_group_alone,
            self.carries_multicast_through_the_tun,
            self.keeps_the_tun_through_a_restart,
            self.changes_its_key_on_reload,
            self.stays_in_a_containers_reach,
            self.is_restarted_when_it_hangs,
            self.keeps_its_files_through_an_upgrade,
            self.stops_when_removed,
        ):
            print(f"\n  {step.__name__.replace('_', ' ')}", end=" ")
            step()

    def installs_without_starting(self, packages: list[Path] = PACKAGES) -> None:
        run("dpkg", "--install", *packages)
        self.assertEqual(unit("ActiveState"), "inactive")
        text = re.sub(
            "(?m)^#(?=(interface|join|ssid|frequency|tun) =)", "", CONFIGURATION.read_text()
        )
        CONFIGURATION.write_text(text.replace('"rldp"', f'"{SSID}"').replace("2412", FREQUENCY))

    def says_how_to_make_a_key(self) -> None:
        self.assertNotEqual(run("systemctl", "start", "rldpd", check=False).returncode, 0)
        wait_for("the advice", lambda: "rldpctl keygen > /etc/rldp/key" in journal())
        self.assertEqual(unit("ActiveState"), "failed", "it must not start again and again")
        shutil.copy(self.testbed.key, KEY)

    def leaves_the_radio_to_network_manager_until_it_lets_go(self) -> None:
        # There is no udev here, and NetworkManager does not wait for it if /sys is read-only.
        override = Path("/etc/systemd/system/NetworkManager.service.d/no-udev.conf")
        override.parent.mkdir()
        override.write_text("[Service]\nReadOnlyPaths=/sys\n")
        run("systemctl", "start", "NetworkManager")
        wait_for("NetworkManager", lambda: Path("/run/wpa_supplicant/wlan0").exists())
        run("systemctl", "enable", "--now", "rldpd")
        self.node.attach()
        wait_for("the daemon's report", lambda: "NetworkManager holds" in str(self.node.status()))
        self.assertIn("nmcli device set wlan0 managed no", self.node.doctor()["held"])
        run("nmcli", "device", "set", "wlan0", "managed", "no")
        self.node.await_neighbors(1)
        self.node.reaches(self.peer)
        run("systemctl", "stop", "NetworkManager", "wpa_supplicant")

    def runs_confined(self) -> None:
        rating = run("systemd-analyze", "security", "--threshold=20", "rldpd.service").stdout
        print(re.findall(r"level for rldpd.service: ([\d.]+)", rating)[0], end="")
        status = Path(f"/proc/{unit('MainPID')}/status").read_text()
        self.assertRegex(status, r"(?m)^CapEff:\s0+3000$")
        self.assertNotRegex(status, r"(?m)^Uid:\s0\s")
        self.assertEqual(self.node.own_warnings(), [])

    def serves_its_group_alone(self) -> None:
        sent = as_nobody("rldp", "send", "from a member")
        self.assertEqual(sent.returncode, 0, sent.stderr)
        self.peer.client.expect("from a member")
        self.assertTrue(json.loads(as_nobody("rldp", "doctor", "--json").stdout)["ok"])
        refused = as_nobody("nogroup", "send", "from a stranger")
        self.assertNotEqual(refused.returncode, 0)
        self.assertRegex(refused.stderr, "permission denied.*group rldp")

    def carries_multicast_through_the_tun(self) -> None:
        self.node.sh("ip address add 192.0.2.1/24 dev rldp0; ip route add 239.0.0.0/8 dev rldp0")
        # 3 is "set by a program", which keeps udev from giving clones one address.
        self.assertEqual(Path("/sys/class/net/rldp0/addr_assign_type").read_text(), "3\n")
        self.peer.sh("ip address add 192.0.2.2/24 dev rldp0")
        with self.peer.entered():
            receiver = socket.socket(type=socket.SOCK_DGRAM)
        with receiver, socket.socket(type=socket.SOCK_DGRAM) as sender:
            membership = socket.inet_aton("239.1.2.3") + socket.inet_aton("192.0.2.2")
            receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
            receiver.bind(("", 5000))
            receiver.settimeout(30)
            sender.sendto(b"multicast", ("239.1.2.3", 5000))
            self.assertEqual(receiver.recv(100), b"multicast")

    def keeps_the_tun_through_a_restart(self) -> None:
        before = self.node.sh("ip -4 -oneline address show rldp0")  # With the interface's index.
        self.assertIn("192.0.2.1", before)
        run("systemctl", "restart", "rldpd")
        self.node.attach()
        self.node.await_neighbors(1)
        self.assertEqual(self.node.sh("ip -4 -oneline address show rldp0"), before)

    def changes_its_key_on_reload(self) -> None:
        process, old, new = unit("MainPID"), KEY.read_text(), self.testbed.new_key().read_text()
        KEY.write_text("not a key\n")
        self.assertNotEqual(run("systemctl", "reload", "rldpd", check=False).returncode, 0)
        self.node.reaches(self.peer)
        for keys in (new + old, new):
            KEY.write_text(keys)
            run("systemctl", "reload", "rldpd")
            wait_for(
                "the reload", lambda: self.node.status()["keys"] == len(KEY.read_text().split())
            )
            self.node.reaches(self.peer)
            self.testbed.key.write_text(keys)
            self.peer.daemon.send_signal(signal.SIGHUP)
            self.peer.reaches(self.node)
        self.assertEqual(unit("MainPID"), process)
        self.assertEqual(Path("/run/rldp/key").stat().st_mode & 0o077, 0)

    @contextlib.contextmanager
    def still_reached_from_a_container(self) -> Iterator[None]:
        """A container's volume is such a mount."""
        with tempfile.TemporaryDirectory() as volume:
            run("mount", "--bind", "/run/rldp", volume)
            try:
                yield
                run("/usr/bin/rldpctl", "--socket", f"{volume}/rldp.sock", "status")
            finally:
                run("umount", volume)

    def stays_in_a_containers_reach(self) -> None:
        # The folder has a copy of one key from the last reload, which must not outlive the daemon.
        KEY.write_text(KEY.read_text() + self.testbed.new_key().read_text())
        for commands in (["restart"], ["stop", "start"]):
            with self.still_reached_from_a_container():
                # systemd refuses a sixth start in ten seconds, unless its count is reset.
                for command in ("reset-failed", *commands, "reset-failed"):
                    run("systemctl", command, "rldpd")
            self.node.attach()
            self.assertEqual(self.node.status()["keys"], 2)

    def is_restarted_when_it_hangs(self) -> None:
        self.assertEqual(unit("WatchdogUSec"), "30s")
        override = Path("/run/systemd/system/rldpd.service.d/impatient.conf")
        override.parent.mkdir(parents=True)
        override.write_text("[Service]\nWatchdogSec=3\nRestartSec=0\n")
        run("systemctl", "daemon-reload")
        run("systemctl", "restart", "rldpd")
        process = unit("MainPID")
        self.node.attach()
        self.node.await_neighbors(1)
        self.node.doctor()  # Takes as long as the watchdog waits.
        self.assertEqual(unit("MainPID"), process)
        os.kill(int(process), signal.SIGSTOP)
        wait_for("the watchdog", lambda: unit("MainPID") not in (process, "0"))
        override.unlink()

    def keeps_its_files_through_an_upgrade(self) -> None:
        process, files = unit("MainPID"), (KEY.read_text(), CONFIGURATION.read_text())
        with self.still_reached_from_a_container():
            run("dpkg", "--install", *PACKAGES)  # It fails if it has a question to ask.
        self.assertEqual((KEY.read_text(), CONFIGURATION.read_text()), files)
        self.assertNotIn(unit("MainPID"), (process, "0"))
        self.assertEqual(unit("UnitFileState"), "enabled")
        self.node.attach()
        self.node.await_neighbors(1)
        self.node.reaches(self.peer)

    def stops_when_removed(self) -> None:
        run("dpkg", "--purge", "rldp-lab", "rldp", "librldp-dev", "python3-rldp")
        self.assertFalse(self.node.socket_path.parent.exists())
        self.assertFalse(Path("/sys/class/net/rldp0").exists())
        self.assertFalse(CONFIGURATION.exists())
        self.assertTrue(KEY.exists())
        self.assertEqual(list(Path("/etc/systemd/system").rglob("rldpd.service")), [])
