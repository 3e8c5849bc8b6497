"""What the tests of --tun-prune share."""

import threading

from datagrams import GROUP, Listener, Talker
from lans import LanTest
from mesh import Node, wait_for
from test_tunnel import give_addresses

PACKETS_A_SECOND = 50


def carried(node: Node) -> int:
    return int(node.ask("stats")["tunnel_packets_delivered"])


class PruningTest(LanTest):
    def chain(self, count: int) -> list[Node]:
        nodes = self.mesh.chain(count, "--tun", "rldp0", "--tun-prune")
        give_addresses(nodes)
        return nodes

    def stream(self, node: Node, group: str = GROUP) -> Talker:
        """About 400 kbit/s, until the test ends."""
        talker, done = self.talk(node, group=group), threading.Event()

        def talk() -> None:
            while not done.wait(1 / PACKETS_A_SECOND):
                talker.send(1000)

        talker.thread = threading.Thread(target=talk, daemon=True)
        talker.thread.start()
        self.addCleanup(done.set)
        return talker

    def await_flow(self, talker: Talker, listener: Listener) -> None:
        """Until ten in a row have come, which the packets that go to all cannot explain."""
        first = talker.sent

        def flows() -> bool:
            heard = {number for number in listener.numbers() if number >= first}
            return any(heard >= set(range(number, number + 10)) for number in heard)

        wait_for(flows, "the flow to arrive")

    def await_quiet(self, node: Node, viewer: Listener) -> None:
        def is_spared() -> bool:
            before, enough = carried(node), len(viewer.heard) + PACKETS_A_SECOND // 2
            wait_for(lambda: len(viewer.heard) >= enough, "the viewer's packets")
            return carried(node) - before <= 1

        wait_for(is_spared, "the flow to be pruned")
