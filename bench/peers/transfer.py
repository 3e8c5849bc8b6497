"""Compares rldp with uftp on one file to nine lossy neighbours."""

import random
import time
from collections.abc import Callable
from contextlib import closing

from network import JOIN_IBSS, Network, cluster, open_air, print_row, start_rldp
from testbed import Testbed, wait_for

CONTENT = random.Random(1).randbytes(1 << 19).hex()
LOSS = 0.2
SETTLE_S, LIMIT_S = 15, 300
# uftp must be told its rate: this is what the air carries in blocks of this size.
UFTP_KBPS, UFTP_BLOCK_BYTES = 1700, 1400

# Sends the file, and returns once every neighbour has it.
Transfer = Callable[[], None]


def prepare_rldp(network: Network) -> Transfer:
    sender, *receivers = network.nodes
    for node in network.nodes:
        start_rldp(node)
    sender.await_neighbors(len(receivers))
    sender.client.request("unsubscribe")

    def transfer() -> None:
        deadline = time.monotonic() + LIMIT_S
        sender.client.request("send", topic="file", text=CONTENT)
        for node in receivers:
            while CONTENT not in node.client.texts:
                assert time.monotonic() < deadline, f"{node.name} did not get the file"
                node.client.read(1)

    return transfer


def prepare_uftp(network: Network) -> Transfer:
    sender, *receivers = network.nodes
    original = network.testbed.folder / "file"
    original.write_text(CONTENT)
    for number, node in enumerate(network.nodes, 1):
        node.sh(f"{JOIN_IBSS}; ip address add 192.0.2.{number}/24 dev wlan0")
    copies = [network.testbed.folder / node.name / original.name for node in receivers]
    for number, (node, copy) in enumerate(zip(receivers, copies), 1):
        copy.parent.mkdir()
        # With -t, a file gets its name only once it is whole.
        node.spawn("uftpd", "-d", "-t", "-I", "wlan0", "-U", hex(number), "-D", copy.parent)
    # Given the receivers, it does not wait for more to answer.
    names = ",".join(hex(number) for number in range(1, len(receivers) + 1))

    def transfer() -> None:
        sender.spawn("uftp", "-I", "wlan0", "-R", str(UFTP_KBPS), "-b", str(UFTP_BLOCK_BYTES),
                     "-H", names, original)
        wait_for("the copies", lambda: all(copy.exists() for copy in copies), LIMIT_S)
        assert all(copy.read_text() == CONTENT for copy in copies)

    return transfer


def main() -> None:
    with open_air() as air:
        for name, prepare in (("rldp", prepare_rldp), ("uftp", prepare_uftp)):
            with closing(Testbed()) as testbed:
                air.loss = LOSS
                network = Network(testbed, air, cluster(10))
                transfer = prepare(network)
                time.sleep(SETTLE_S)
                network.tally.clear()
                start = time.monotonic()
                transfer()
                print_row(name, f"{time.monotonic() - start:.1f}", f"{network.tally.frames:,}",
                          f"{network.tally.airtime_s:.1f}")


if __name__ == "__main__":
    main()
