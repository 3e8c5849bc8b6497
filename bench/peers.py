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
from dataclasses import dataclass, replace
from pathlib import Path

from air import Air, Tally
from testbed import FREQUENCY, SSID, Node, Testbed, joining, run

MESSAGE_BYTES = 256
INTERVAL_S = 0.2
SETTLE_S, IDLE_S, DRAIN_S = 10, 10, 10
LOSSES = (0.0, 0.3)
ETHER_TYPE = 0x88B6


@dataclass(frozen=True)
class Layout:
    name: str
    size: int
    in_range: Callable[[int, int], bool]


LAYOUTS = (
    Layout("chain", 6, lambda a, b: abs(a - b) == 1),
    Layout("grid", 9, lambda a, b: abs(a // 3 - b // 3) + abs(a % 3 - b % 3) == 1),
    Layout("cluster", 8, lambda a, b: a != b),
)


class System(ABC):
    """A network of its own, on which the first node broadcasts to the others."""

    name: str

    def __init__(self, testbed: Testbed, air: Air, layout: Layout) -> None:
        self.tally = Tally()
        self.sent_at: dict[str, float] = {}
        self.delays: dict[tuple[str, int], float] = {}
        self.nodes = [testbed.node() for _ in range(layout.size)]
        radios = [node.addresses["wlan0"] for node in self.nodes]
        for place, node in enumerate(self.nodes):
            hearers = [radio for other, radio in enumerate(radios) if layout.in_range(place, other)]
            air.place(radios[place], hearers, self.tally)
        for node in self.nodes:
            with node.entered():  # So that IPv6's chatter is not charged to the peers.
                Path("/proc/sys/net/ipv6/conf/all/disable_ipv6").write_text("1")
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
        text = label.ljust(MESSAGE_BYTES)
        self.sent_at[text] = time.monotonic()
        self.transmit(text)

    def receive(self, place: int) -> None:
        for text in self.read(place):
            if place != 0 and text in self.sent_at:
                self.delays.setdefault((text, place), time.monotonic() - self.sent_at[text])

    def forget(self) -> None:
        self.sent_at.clear()
        self.delays.clear()
        self.tally.frames = self.tally.bytes = 0

    def delivered(self) -> float:
        in_time = sum(delay <= DRAIN_S for delay in self.delays.values())
        return in_time / (len(self.sent_at) * (len(self.nodes) - 1))


class Rldp(System):
    name = "rldp"

    def start(self, node: Node) -> socket.socket:
        node.start(*joining("ibss"))
        return node.client.socket

    def transmit(self, text: str) -> None:
        self.sockets[0].sendall(
            json.dumps({"op": "send", "topic": "m", "text": text}).encode() + b"\n"
        )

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
    name, interface = "batman-adv", "bat0"
    # Nothing here is bridged, and loop avoidance holds broadcasts back at first.
    setup = f"""iw wlan0 set type ibss; ip link set wlan0 mtu 1532 up
        iw wlan0 ibss join {SSID} {FREQUENCY} fixed-freq 02:00:00:00:ba:00 beacon-interval 1000
        ip link add bat0 type batadv
        batctl meshif bat0 bridge_loop_avoidance 0
        ip link set wlan0 master bat0; ip link set bat0 up"""


class MeshFlooding(KernelSystem):
    name, interface = "802.11s", "wlan0"
    setup = (
        f"iw wlan0 set type mp; ip link set wlan0 up; iw wlan0 mesh join {SSID} freq {FREQUENCY}"
    )


SYSTEMS: tuple[Callable[[Testbed, Air, Layout], System], ...] = (Rldp, Batman, MeshFlooding)


@dataclass(frozen=True)
class Row:
    layout: str
    loss: float
    system: str
    delivered: float
    frames_per_message: float
    bytes_per_message: float
    idle_frames_per_s: float
    median_delay_ms: float
    p99_delay_ms: float

    def __str__(self) -> str:
        return (
            f"| {self.layout} | {self.loss:.0%} | {self.system} | {self.delivered:.1%} "
            f"| {self.frames_per_message:.1f} | {self.bytes_per_message:,.0f} "
            f"| {self.idle_frames_per_s:.1f} "
            f"| {self.median_delay_ms:.0f} / {self.p99_delay_ms:.0f} |"
        )


class Comparison:
    """Every system on one layout. They run side by side, out of each other's range."""

    def __init__(self, testbed: Testbed, air: Air, layout: Layout) -> None:
        self.air, self.layout = air, layout
        self.systems = [kind(testbed, air, layout) for kind in SYSTEMS]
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
                moment += INTERVAL_S / len(self.systems)
                self.listen(moment)
        self.listen(moment + then_s)

    def await_traffic(self) -> None:
        """A peer that is measured before it has found its neighbours would look bad."""
        self.air.loss = 0
        for _ in range(30):
            self.phase(5, 2)
            if not (silent := [each.name for each in self.systems if each.delivered() < 1]):
                return
        sys.exit(f"{silent} passed no traffic on the lossless {self.layout.name}")

    def measure(self, loss: float, messages: int) -> list[Row]:
        self.air.loss = loss
        self.phase(0, SETTLE_S)
        self.phase(0, IDLE_S)
        idle = [replace(system.tally) for system in self.systems]
        self.phase(messages, DRAIN_S)
        if not self.air.is_alive():
            sys.exit("the simulated air fell behind the radios")
        rows = []
        for system, quiet in zip(self.systems, idle):
            delays = sorted(system.delays.values()) or [float("nan")]
            rows.append(
                Row(
                    *(self.layout.name, loss, system.name, system.delivered()),
                    frames_per_message=system.tally.frames / messages,
                    bytes_per_message=system.tally.bytes / messages,
                    idle_frames_per_s=quiet.frames / IDLE_S,
                    median_delay_ms=1000 * delays[len(delays) // 2],
                    p99_delay_ms=1000 * delays[len(delays) * 99 // 100],
                )
            )
        return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    layouts = {layout.name: layout for layout in LAYOUTS}
    parser.add_argument("layout", choices=layouts)
    parser.add_argument("--messages", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    sys.setswitchinterval(0.0005)  # The air's thread must not wait long for the interpreter.
    run("modprobe", "mac80211_hwsim", "radios=0")
    run("modprobe", "batman-adv")

    air = Air(arguments.seed)
    with closing(Testbed()) as testbed:
        comparison = Comparison(testbed, air, layouts[arguments.layout])
        comparison.await_traffic()
        for loss in LOSSES:
            print(*comparison.measure(loss, arguments.messages), sep="\n")


if __name__ == "__main__":
    main()
