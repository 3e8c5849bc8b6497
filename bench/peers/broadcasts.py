"""Compares rldp with batman-adv and with 802.11s's own flooding, on the same simulated radios."""

import argparse
import json
import selectors
import socket
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from air import Air
from network import (CHAIN, GRID, JOIN_BATMAN, Layout, Network, cluster, open_air, print_row,
                     start_rldp)
from testbed import FREQUENCY, SSID, Json, Node, Testbed

SETTLE_S, IDLE_S = 10, 10
ETHER_TYPE = 0x88B6


@dataclass(frozen=True)
class Case:
    layout: Layout
    losses: tuple[float, ...] = (0.0, 0.3)
    messages: int = 200
    message_bytes: int = 256
    interval_s: float = 0.2
    deadline_s: float = 10
    rldp_options: Json = field(default_factory=dict)


CASES = {
    "chain": Case(CHAIN),
    "voice": Case(CHAIN, losses=(0.2,), messages=1000, message_bytes=100, interval_s=0.02,
                  deadline_s=0.1, rldp_options={"lifetime_ms": 100, "priority": "high"}),
    "grid": Case(GRID),
    "cluster": Case(cluster(8)),
}


class System(Network, ABC):
    """One on which the first node broadcasts to the others."""

    name: str

    def __init__(self, testbed: Testbed, air: Air, case: Case) -> None:
        super().__init__(testbed, air, case.layout)
        self.case = case
        self.sent_at: dict[str, float] = {}
        self.delays: dict[tuple[str, int], float] = {}
        self.sockets = [self.start(node) for node in self.nodes]

    @abstractmethod
    def start(self, node: Node) -> socket.socket:
        ...

    @abstractmethod
    def transmit(self, text: str) -> None:
        ...

    @abstractmethod
    def read(self, place: int) -> list[str]:
        ...

    def send(self, label: str) -> None:
        text = label.ljust(self.case.message_bytes)
        self.sent_at[text] = time.monotonic()
        self.transmit(text)

    def receive(self, place: int) -> None:
        for text in self.read(place):
            if place != 0 and text in self.sent_at:
                self.delays.setdefault((text, place), time.monotonic() - self.sent_at[text])

    def forget(self) -> None:
        self.sent_at.clear()
        self.delays.clear()
        self.tally.clear()

    def delivered(self) -> float:
        in_time = sum(delay <= self.case.deadline_s for delay in self.delays.values())
        return in_time / (len(self.sent_at) * (len(self.nodes) - 1))


class Rldp(System):
    name = "rldp"

    def start(self, node: Node) -> socket.socket:
        start_rldp(node)
        return node.client.socket

    def transmit(self, text: str) -> None:
        request = {"op": "send", "topic": "m", "text": text, **self.case.rldp_options}
        self.sockets[0].sendall(json.dumps(request).encode() + b"\n")

    def read(self, place: int) -> list[str]:
        return [line["text"] for line in self.nodes[place].client.read(1) if "text" in line]


class KernelSystem(System):
    """One that carries Ethernet broadcasts."""

    interface: str
    setup: str

    def start(self, node: Node) -> socket.socket:
        node.sh(self.setup)
        with node.entered():
            packets = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
            packets.bind((self.interface, ETHER_TYPE))
        node.testbed.cleanup.callback(packets.close)
        return packets

    def transmit(self, text: str) -> None:
        self.sockets[0].sendto(text.encode(), (self.interface, ETHER_TYPE, 0, 0, b"\xff" * 6))

    def read(self, place: int) -> list[str]:
        return [self.sockets[place].recv(2048).decode()]


class Batman(KernelSystem):
    name, interface, setup = "batman-adv", "bat0", JOIN_BATMAN


class MeshFlooding(KernelSystem):
    name, interface = "802.11s", "wlan0"
    setup = (
        f"iw wlan0 set type mp; ip link set wlan0 up; iw wlan0 mesh join {SSID} freq {FREQUENCY}"
    )


SYSTEMS: tuple[Callable[[Testbed, Air, Case], System], ...] = (Rldp, Batman, MeshFlooding)


class Comparison:
    """Every system in one case. They run side by side."""

    def __init__(self, testbed: Testbed, air: Air, name: str) -> None:
        self.air, self.name, self.case = air, name, CASES[name]
        self.systems = [kind(testbed, air, self.case) for kind in SYSTEMS]
        self.selector = testbed.cleanup.enter_context(selectors.DefaultSelector())
        for system in self.systems:
            for place, each in enumerate(system.sockets):
                self.selector.register(each, selectors.EVENT_READ, (system, place))

    def listen(self, until: float) -> None:
        while (left := until - time.monotonic()) > 0:
            for key, _ in self.selector.select(left):
                system, place = key.data
                system.receive(place)

    def phase(self, messages: int, then_s: float) -> None:
        """Counts afresh, sends, and goes on listening. The systems take turns at the processor."""
        for system in self.systems:
            system.forget()
        moment = start = time.monotonic()
        for number in range(messages):
            for system in self.systems:
                system.send(f"{start} {number}")
                moment += self.case.interval_s / len(self.systems)
                self.listen(moment)
        self.listen(moment + then_s)

    def await_traffic(self) -> None:
        """A peer that is measured before it has found its neighbours would look bad."""
        self.air.loss = 0
        for _ in range(30):
            self.phase(5, 2)
            if not (silent := [each.name for each in self.systems if each.delivered() < 1]):
                return
        sys.exit(f"{silent} passed no traffic on the lossless {self.name}")

    def measure(self, loss: float) -> None:
        self.air.loss = loss
        self.phase(0, SETTLE_S)
        self.phase(0, IDLE_S)
        idle_shares = [system.tally.airtime_s / IDLE_S for system in self.systems]
        self.phase(self.case.messages, self.case.deadline_s)
        for system, idle_share in zip(self.systems, idle_shares):
            delays = sorted(system.delays.values()) or [float("nan")]
            median, slow = (1000 * delays[len(delays) * share // 100] for share in (50, 99))
            print_row(
                *(self.name, f"{loss:.0%}", system.name, f"{system.delivered():.1%}"),
                f"{system.tally.frames / self.case.messages:.1f}",
                f"{1000 * system.tally.airtime_s / self.case.messages:.1f}",
                *(f"{1000 * idle_share:.1f}", f"{median:.0f} / {slow:.0f}"),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=CASES)
    name = parser.parse_args().case
    with open_air() as air, closing(Testbed()) as testbed:
        comparison = Comparison(testbed, air, name)
        comparison.await_traffic()
        for loss in CASES[name].losses:
            comparison.measure(loss)


if __name__ == "__main__":
    main()
