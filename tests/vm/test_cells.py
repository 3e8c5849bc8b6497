"""Nodes under one SSID end up in one cell, whoever starts first and wherever."""

import select
import subprocess
import time
import unittest

from testbed import (
    FREQUENCY,
    PATIENCE_S,
    SSID,
    Node,
    Testbed,
    joining,
    released_daemon,
    stop,
    wait_for,
)

# The first five bytes of the SHA-256 of "field".
RELEASED_CELL = "02:c0:d2:85:6b:74"


def start_like_firmware(node: Node) -> None:
    """As on a Raspberry Pi, the daemon has no say in the cell."""
    node.sh(
        f"iw wlan0 set type ibss; ip link set wlan0 up; iw wlan0 ibss join {SSID} {FREQUENCY}"
        " fixed-freq"
    )
    node.start()


def cell_of(node: Node) -> str | None:
    return node.status()["interfaces"][0].get("radio", {}).get("bssid")


def await_cells(*nodes: Node) -> list[str]:
    return [wait_for(f"a cell of {node.name}", lambda n=node: cell_of(n)) for node in nodes]


class CellTest(unittest.TestCase):
    """Pairs that must not hear each other run side by side, as each waits most of the time."""

    def setUp(self) -> None:
        self.testbed = Testbed()
        self.addCleanup(self.testbed.close)

    def assert_meet(self, ours: Node, other: Node) -> None:
        wait_for("one cell", lambda: cell_of(ours) == cell_of(other) is not None)
        ours.await_neighbors(1)
        other.await_neighbors(1)
        ours.reaches(other)
        other.reaches(ours)
        self.assertNotIn("is split", ours.log.read_text())

    def test_meets_a_plain_node_that_starts_earlier_or_later(self) -> None:
        early, plain_late, plain_early, late = (self.testbed.node(links) for links in (1, 1, 2, 2))
        early.start(*joining("ibss"))
        start_like_firmware(plain_early)
        await_cells(early, plain_early)
        start_like_firmware(plain_late)
        late.start(*joining("ibss"))
        self.assert_meet(early, plain_late)
        self.assert_meet(late, plain_early)
        self.assertEqual(late.settled_doctor(), {})
        self.assertNotIn("warning", early.log.read_text())

    def test_cells_that_come_into_range_become_one(self) -> None:
        # Simulated radios share one clock, so no cell is older and the daemons must do it.
        ours, plain, first, second = nodes = [self.testbed.node(1 << place) for place in range(4)]
        start_like_firmware(plain)
        for node in (ours, first, second):
            node.start(*joining("ibss"))
        self.assertEqual(len(set(await_cells(*nodes))), 4)
        plain.move(1)
        second.move(4)
        self.assert_meet(ours, plain)
        self.assert_meet(first, second)

    def test_radios_that_hear_other_cells_only_while_they_scan_meet(self) -> None:
        # As rtw88. Each radio is out of the other's range, except during its own scans.
        first, second = self.testbed.node(1), self.testbed.node(2)
        for node in (first, second):
            node.start(*joining("ibss"))
        self.assertEqual(len(set(await_cells(first, second))), 2)
        watched = {}
        for node, links in ((first, 1), (second, 2)):
            with node.entered():
                events = subprocess.Popen(["iw", "event"], stdout=subprocess.PIPE, bufsize=0)
            self.enterContext(events)
            self.addCleanup(stop, events)
            watched[events.stdout] = (node, links)
        deadline = time.monotonic() + PATIENCE_S
        while len(set(await_cells(first, second))) > 1:
            self.assertLess(time.monotonic(), deadline, "the cells stay apart")
            for stream in select.select(list(watched), [], [], 1)[0]:
                node, links = watched[stream]
                node.move(3 if b"scan started" in stream.readline() else links)
        first.move(3)
        self.assert_meet(first, second)

    def test_meets_a_released_node_that_starts_earlier_or_later(self) -> None:
        released = released_daemon("0.1.0")
        early, old_late, old_early, late = (self.testbed.node(links) for links in (1, 1, 2, 2))
        early.start(*joining("ibss"))
        old_early.start(*joining("ibss"), program=released)
        await_cells(early, old_early)
        old_late.start(*joining("ibss"), program=released)
        late.start(*joining("ibss"))
        for ours, old in ((early, old_late), (late, old_early)):
            self.assert_meet(ours, old)
            self.assertEqual(cell_of(ours), RELEASED_CELL)
        findings = early.settled_doctor()
        self.assertEqual(list(findings), ["outdated"])
        self.assertIn(old_late.name, findings["outdated"])

    def test_warns_only_once_two_cells_have_stayed_apart(self) -> None:
        node, *fixed = (self.testbed.node() for _ in range(3))
        for radio, cell in zip(fixed, (RELEASED_CELL, "02:00:00:00:00:09")):
            radio.sh(
                "iw wlan0 set type ibss; ip link set wlan0 up;"
                f"iw wlan0 ibss join {SSID} {FREQUENCY} fixed-freq {cell}"
            )
        node.start(*joining("ibss"))
        wait_for("the released cell", lambda: cell_of(node) == RELEASED_CELL)
        self.assertEqual(list(node.doctor()), ["silence"])
        wait_for("the warning", lambda: node.status()["warnings"], seconds=60)
        self.assertIn("02:00:00:00:00:09", node.doctor()["other_cell"])
