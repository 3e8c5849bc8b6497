"""Compares rldp's latest values with alfred on the time until all of a lossy chain hold one."""

import random
import socket
import statistics
import struct
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from network import CHAIN, JOIN_BATMAN, Network, open_air, print_row, start_rldp
from testbed import Node, Testbed

LOSS = 0.3
VALUES = 9
SETTLE_S, IDLE_S, LIMIT_S = 10, 20, 120
ALFRED_REQUEST, ALFRED_DATA_TYPE = 2, 100


class Store(ABC):
    def __init__(self, network: Network) -> None:
        self.nodes = network.nodes

    @abstractmethod
    def set(self, node: Node, value: str) -> None:
        ...

    @abstractmethod
    def holds(self, node: Node, value: str) -> bool:
        ...

    def spread_s(self, value: str) -> float:
        """From when the first node has it until all do, or LIMIT_S."""
        self.set(self.nodes[0], value)
        start = time.monotonic()
        for node in reversed(self.nodes[1:]):
            while not self.holds(node, value) and (waited := time.monotonic() - start) < LIMIT_S:
                time.sleep(max(0.001, waited / 50))
        return min(time.monotonic() - start, LIMIT_S)


class Rldp(Store):
    def __init__(self, network: Network) -> None:
        super().__init__(network)
        for node in self.nodes:
            start_rldp(node)

    def set(self, node: Node, value: str) -> None:
        node.client.request("send", topic="value", text=value, latest=True)

    def holds(self, node: Node, value: str) -> bool:
        node.client.read(0.001)
        return value in node.client.texts


class Alfred(Store):
    """Over batman-adv. Every node is a primary, as only those hold the others' values."""

    def __init__(self, network: Network, period_s: int) -> None:
        super().__init__(network)
        for node in self.nodes:
            node.sh(JOIN_BATMAN)
            with node.entered():
                Path("/proc/sys/net/ipv6/conf/bat0/accept_dad").write_text("0")
                Path("/proc/sys/net/ipv6/conf/bat0/disable_ipv6").write_text("0")
            node.spawn("alfred", "--primary", "-i", "bat0", "-u", node.socket_path,
                       "--sync-period", str(period_s))

    def set(self, node: Node, value: str) -> None:
        node.sh(f"echo {value} | alfred -u {node.socket_path} --set-data {ALFRED_DATA_TYPE}")

    def holds(self, node: Node, value: str) -> bool:
        # Its client would take the emulated processor too long to start this often.
        with socket.socket(socket.AF_UNIX) as server:
            server.connect(str(node.socket_path))
            server.sendall(struct.pack(">BBHBH", ALFRED_REQUEST, 0, 3, ALFRED_DATA_TYPE, 1))
            return value.encode() in server.recv(4096, socket.MSG_WAITALL)


STORES: dict[str, Callable[[Network], Store]] = {
    "rldp": Rldp,
    "alfred": partial(Alfred, period_s=10),
    "alfred, syncing each second": partial(Alfred, period_s=1),
}


def main() -> None:
    with open_air() as air:
        for name, make in STORES.items():
            with closing(Testbed()) as testbed:
                air.loss = 0
                network = Network(testbed, air, CHAIN)
                store = make(network)
                time.sleep(SETTLE_S)
                assert store.spread_s("first") < LIMIT_S, f"{name} fails with no loss"
                air.loss = LOSS
                time.sleep(SETTLE_S)
                network.tally.clear()
                time.sleep(IDLE_S)
                idle_share = network.tally.airtime_s / IDLE_S
                pauses, times = random.Random(1), []
                for number in range(VALUES):
                    time.sleep(pauses.uniform(0, 10))  # So as to fall anywhere in a period.
                    times.append(store.spread_s(f"value-{number}."))
                print_row(name, f"{statistics.median(times):.2f}", f"{max(times):.2f}",
                          f"{1000 * idle_share:.1f}")


if __name__ == "__main__":
    main()
