"""Networks of simulated radios, on which rldp or one of its peers runs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from air import MBPS, Air, Tally
from testbed import FREQUENCY, SSID, Node, Testbed, joining, run

JOIN_IBSS = f"""iw wlan0 set type ibss; ip link set wlan0 mtu 1532 up
    iw wlan0 ibss join {SSID} {FREQUENCY} fixed-freq 02:00:00:00:ba:00 beacon-interval 1000"""
# Nothing here is bridged, and loop avoidance holds broadcasts back at first.
JOIN_BATMAN = f"""{JOIN_IBSS}
    ip link add bat0 type batadv
    batctl meshif bat0 bridge_loop_avoidance 0
    ip link set wlan0 master bat0; ip link set bat0 up"""


@dataclass(frozen=True)
class Layout:
    size: int
    in_range: Callable[[int, int], bool]


CHAIN = Layout(6, lambda a, b: abs(a - b) == 1)
GRID = Layout(9, lambda a, b: abs(a // 3 - b // 3) + abs(a % 3 - b % 3) == 1)


def cluster(size: int) -> Layout:
    return Layout(size, lambda a, b: a != b)


class Network:
    """Nodes out of every other network's range."""

    def __init__(self, testbed: Testbed, air: Air, layout: Layout) -> None:
        self.testbed = testbed
        self.tally = Tally()
        self.nodes = [testbed.node() for _ in range(layout.size)]
        radios = [node.addresses["wlan0"] for node in self.nodes]
        for place, node in enumerate(self.nodes):
            hearers = [radio for other, radio in enumerate(radios) if layout.in_range(place, other)]
            air.place(radios[place], hearers, self.tally)
            with node.entered():  # So that IPv6's chatter is not charged to the peers.
                Path("/proc/sys/net/ipv6/conf/all/disable_ipv6").write_text("1")


def start_rldp(node: Node) -> None:
    node.start(*joining("ibss"), "--rate", str(MBPS))
    # This air has one rate, so the radio must not report a faster one for unicast.
    node.await_log("wlan0 is up")
    node.sh(f"iw wlan0 set bitrates legacy-2.4 1 {MBPS}")


@contextmanager
def open_air() -> Iterator[Air]:
    sys.setswitchinterval(0.0005)  # The air's thread must not wait long for the interpreter.
    run("modprobe", "mac80211_hwsim", "radios=0")
    run("modprobe", "batman-adv")
    air = Air(seed=1)
    yield air
    if not air.is_alive():
        sys.exit("the simulated air fell behind the radios")


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|")
