"""The hosts medium, against real sshd processes.

The test moves into namespaces of its own, as a user that exists only there. Each host has its own
network, processes and monotonic clock, and all share one bridge.
"""

import json
import os
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any

from lab import AUDIENCE_FLOWS, BIN, FLOWS, LAB, LabTest, running, skip_without_namespaces, wait_for

HOSTS = 4
HOST_SCRIPT = """
until ip address add "10.77.0.$1/24" dev eth0 2>/dev/null; do sleep 0.05; done
ip link set eth0 up
[ -z "$3" ] || "$3" --config /dev/null --open --interface eth0 --socket "$2/$1.sock" \
  --name "host $1" --state "$2/$1.state" &
exec /usr/sbin/sshd -D -f "$2/sshd_config" -E "$2/$1.log"
"""


def shell(command: str) -> None:
    subprocess.run(command, shell=True, check=True)


class Hosts(LabTest):
    def setUp(self) -> None:
        super().setUp()
        here = self.folder
        self.write("passwd", f"tester:x:1000:1000::{here}:/bin/sh\n")
        shell(f"mount --bind {here}/passwd /etc/passwd")
        self.addCleanup(shell, "umount /etc/passwd; ip link delete table")
        # Else the bridge borrows a port's address, and takes another when that host dies.
        shell("ip link add table address 02:00:00:00:01:00 up type bridge")
        shell("ip address add 10.77.0.100/24 dev table")
        shell(f"cd {here}; for key in host user; do ssh-keygen -q -t ed25519 -N '' -f $key; done")
        (here / "tmp").mkdir()
        self.write("sshd_config", f"HostKey {here}/host\nAuthorizedKeysFile {here}/user.pub\n"
                   f"StrictModes no\nPidFile none\nSetEnv TMPDIR={here}/tmp\n")
        self.write("known_hosts", "10.77.0.* " + (here / "host.pub").read_text())
        self.write("ssh_config", f"IdentityFile {here}/user\nIdentityAgent none\n"
                   f"UserKnownHostsFile {here}/known_hosts\n")

    def start_host(self, number: int, daemon: bool) -> "subprocess.Popen[str]":
        host = self.enterContext(running(
            "unshare", "--net", "--pid", "--time", f"--monotonic={number * 1000}", "--fork",
            "--kill-child", "sh", "-c", HOST_SCRIPT, "host", number, self.folder,
            BIN / "rldpd" if daemon else ""))
        own = os.readlink("/proc/self/ns/net")
        wait_for(lambda: os.readlink(f"/proc/{host.pid}/ns/net") != own, "a namespace")
        shell(f"ip link add p{host.pid} master table up type veth peer name eth0 netns {host.pid}")
        log = self.folder / f"{number}.log"
        wait_for(lambda: log.exists() and "listening" in log.read_text(), "sshd")
        if daemon:
            wait_for((self.folder / f"{number}.sock").exists, "rldpd")
        return host

    def arguments(self, *words: Any, scenario: str = "chain") -> list[Any]:
        return ["run", scenario, "--medium", "hosts", "--hosts", "hosts", "--ssh",
                f"ssh -F {self.folder}/ssh_config", "--loss", 0, "--drain", 3, *words]

    def ask(self, number: int, report: str) -> Any:
        return json.loads(subprocess.check_output(
            [BIN / "rldpctl", "--socket", self.folder / f"{number}.sock", report, "--json"]))

    def test_a_masked_chain_of_running_daemons_survives_a_host_that_dies(self) -> None:
        hosts = [self.start_host(number, daemon=True) for number in range(1, HOSTS + 1)]
        self.write("hosts", "".join(f"10.77.0.{host} socket={self.folder}/{host}.sock lab={LAB}\n"
                                    for host in range(1, HOSTS + 1)))
        refused = self.lab(*self.arguments("-a", "flood"), status=1)
        self.assertIn("is in mode reliable", refused.stderr)
        arguments = self.arguments("--mask", "--duration", 10, "--out", "out", "--json")
        with running(LAB, *arguments, cwd=self.folder, stdout=subprocess.PIPE) as lab:
            wait_for(lambda: self.ask(HOSTS, "stats")["messages_delivered"] >= 15, "traffic")
            hosts[-1].kill()
            [row] = json.loads(lab.communicate(timeout=200)[0])["results"]
            self.assertEqual(lab.returncode, 0)

        self.assertRegex(" ".join(row["warnings"]), r"10\.77\.0\.4 dropped out at \d+\.\d s")
        self.assertEqual(row["messages"], 50)
        self.assertGreater(row["delivered"], 0.95)
        self.assertGreater(row["counters"]["relays_sent"], 10, "unmasked, no host would relay")
        # The hosts' clocks are 1,000 s apart.
        self.assertTrue(0 < row["delay_p50_s"] < 2, row["delay_p50_s"])
        self.assertTrue((self.folder / "out/report.html").is_file())
        wait_for(lambda: self.ask(1, "status")["neighbors"] == HOSTS - 2, "the masks to lift")

    def test_audiences_and_receipts_go_by_the_running_daemons_names(self) -> None:
        for number in (1, 2, 3):
            self.start_host(number, daemon=True)
        self.write("hosts", "".join(f"10.77.0.{host} socket={self.folder}/{host}.sock lab={LAB}\n"
                                    for host in (1, 2, 3)))
        self.write("s.json", {"base": "chain", "duration": 1, "traffic": AUDIENCE_FLOWS})
        [row] = self.results(*self.arguments("--mask", scenario="s.json"))
        self.assertEqual([(flow["delivered"], flow["receipts"]) for flow in row["flows"]],
                         [(1, 1), (1, None), (1, 1)])

    def test_daemons_of_the_runs_own_leave_nothing_behind(self) -> None:
        for number in (1, 2):
            self.start_host(number, daemon=False)
        self.write("hosts", "".join(f"10.77.0.{n} interface=eth0 lab={LAB}\n" for n in (1, 2, 3)))
        small_file = {**FLOWS[1], "bytes": 900}
        self.write("s.json", {"base": "chain", "duration": 2, "traffic": [FLOWS[0], small_file]})
        [row] = self.results(*self.arguments("--algorithm", "flood", scenario="s.json"))
        self.assertRegex(" ".join(row["warnings"]), r"10\.77\.0\.3 dropped out at 0\.0 s")
        self.assertEqual([(flow["messages"], flow["delivered"]) for flow in row["flows"]],
                         [(20, 1), (1, 1)])
        self.assertAlmostEqual(row["frames_per_message"], 2, delta=0.3)
        self.assertEqual(list((self.folder / "tmp").iterdir()), [])
        programs = [path.read_text() for path in Path("/proc").glob("[0-9]*/comm")]
        self.assertNotIn("rldpd\n", programs)


if __name__ == "__main__":
    if os.getpid() != 1:
        skip_without_namespaces()
        os.execvp("unshare", ["unshare", "--map-user=1000", "--map-group=1000", "--keep-caps",
                              "--net", "--pid", "--mount-proc", "--fork", "--kill-child",
                              sys.executable, "-B", *sys.argv])
    unittest.main()
