"""The netns medium: real daemons in namespaces."""

import json
import re
import signal
import struct
import subprocess
import unittest
from pathlib import Path

from lab import AUDIENCE_FLOWS, BIN, FLOWS, LAB, LabTest, running, skip_without_namespaces, wait_for


def status_of(process: int) -> dict[str, str]:
    try:
        lines = Path(f"/proc/{process}/status").read_text(errors="replace").splitlines()
    except OSError:
        return {}
    return {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}


def children_of(process: int) -> list[int]:
    everyone = [int(path.name) for path in Path("/proc").glob("[0-9]*")]
    direct = [other for other in everyone if status_of(other).get("PPid") == str(process)]
    return direct + [below for child in direct for below in children_of(child)]


def is_alive(process: int, name: str = "") -> bool:
    status = status_of(process)
    return not status.get("State", "Z").startswith("Z") and name in status["Name"]


class Netns(LabTest):
    def test_links_lose_what_was_asked(self) -> None:
        for flags in (["--loss", 0.2], ["--loss", 0.5, "--burst", 2.5]):
            calibration = self.lab("calibrate", "--loss-by", "nftables", "--json", *flags)
            report = json.loads(calibration.stdout)
            self.assertEqual(report["loss_by"], "nftables")
            self.assertAlmostEqual(report["checks"][0]["measured"], flags[1], delta=0.05)

    def test_audiences_receipts_and_durable_flows_go_through_the_socket(self) -> None:
        self.write("s.json", {"layout": {"kind": "chain", "nodes": 3}, "warm_up": 2,
                              "duration": 1, "drain": 3, "traffic": AUDIENCE_FLOWS})
        [row] = self.results("run", "s.json", "-m", "netns")
        self.assertEqual([(flow["delivered"], flow["receipts"]) for flow in row["flows"]],
                         [(1, 1), (1, None), (1, 1)])

    def test_links_follow_motion_and_events_and_frames_are_captured(self) -> None:
        # Node 2 leaves when half of the messages have been sent.
        self.write("walk", "0 0 0\n0 200 0\n6 400 0 6.1 4000 0\n0 -200 0")
        self.write("s.json", {
            "layout": {"path": "walk"}, "warm_up": 4, "duration": 4, "drain": 2,
            "traffic": {"from": [0], "rate": 5},
            "events": [{"at": 0.5, "action": "restart", "nodes": [1]},
                       {"at": 8.5, "action": "stop", "nodes": [3]}]})
        [row] = self.results("run", "s.json", "-m", "netns", "-a", "flood", "--pcap", "air.pcap")
        self.assertIn(row["loss_by"], ("netem", "nftables"))
        self.assertGreater(row["delivered"], 0.8)
        # Floods of four frames while node 2 is there, and of three afterwards.
        self.assertAlmostEqual(row["frames_per_message"], 3.5, delta=0.4)
        capture = (self.folder / "air.pcap").read_bytes()
        frames, at = [], 24
        while at < len(capture):
            length = struct.unpack_from("I", capture, at + 8)[0]
            frames.append(capture[at + 16:at + 16 + length])
            at += 16 + length
        self.assertEqual({frame[12:14] for frame in frames}, {b"\x88\xb5"})
        self.assertEqual(sum(len(frame) > 256 for frame in frames),
                         row["counters"]["originals_sent"] + row["counters"]["relays_sent"])

    def test_each_flow_is_measured_across_real_daemons(self) -> None:
        self.write("s.json", {"layout": {"kind": "chain", "nodes": 3}, "duration": 2, "drain": 4,
                              "traffic": FLOWS})
        [row] = self.results("run", "s.json", "-m", "netns")
        self.assertEqual([(flow["name"], flow["messages"], flow["delivered_of_offered"])
                          for flow in row["flows"]], [("voice", 20, 1), ("file", 1, 1)])
        # Two hops of 22 kB take 8 ms for each message, at 2 Mbit/s.
        self.assertGreater(row["airtime_ms_per_message"], 8)

    def test_a_held_network_serves_rldpctl(self) -> None:
        with running(LAB, "hold", "chain", "--nodes", 3, "--loss", 0, "--", "--memory", 64,
                     stdout=subprocess.PIPE) as lab:
            assert lab.stdout
            text = ""
            while "Ctrl-C" not in text and (line := lab.stdout.readline()):
                text += line
            sockets = re.findall(r"/proc/\S+\.sock", text)
            status = [BIN / "rldpctl", "--socket", sockets[1], "status", "--json"]
            wait_for(lambda: json.loads(subprocess.check_output(status))["neighbors"] == 2, "links")
            self.assertEqual(json.loads(subprocess.check_output(status))["memory_mib"], 64)
            [enter] = re.findall(r"nsenter.*", text)
            self.assertIn(b"mesh0", subprocess.check_output(enter, shell=True))

    def test_nothing_outlives_runs_side_by_side_that_are_killed(self) -> None:
        for how in (signal.SIGKILL, signal.SIGINT):
            with running(LAB, "run", "chain", "-m", "netns", "--nodes", 3, "--runs", 2, "--jobs", 2,
                         "--duration", 500, cwd=self.folder,
                         preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as lab:
                wait_for(lambda: sum(is_alive(pid, "rldpd") for pid in children_of(lab.pid)) == 6,
                         "six daemons")
                family = children_of(lab.pid)
                lab.send_signal(how)
                wait_for(lambda: not any(map(is_alive, family)), "the daemons to end")
            self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    skip_without_namespaces()
    unittest.main()
