"""The virtual interfaces of released and new nodes in one network."""

import os
import unittest
from pathlib import Path

from datagrams import GROUP, GROUP6, needs_tun
from lans import Lan, LanTest, role
from mesh import Node, main, wait_for
from test_tunnel import give_addresses

RELEASED = os.environ.get("RLDP_RELEASED")


@needs_tun
@unittest.skipUnless(RELEASED, "RLDP_RELEASED names no folder with the released rldpd")
class TunnelRelease(LanTest):
    def start(self, released: list[Node], *flags: str) -> None:
        for node in self.mesh.nodes:
            if node in released:
                node.program = Path(RELEASED or "") / "rldpd"
            node.start("--tun", "rldp0", *(() if node in released else flags))

    def test_datagrams_go_to_from_and_through_a_released_node(self) -> None:
        nodes = self.mesh.line(3, loss=10)
        self.start(nodes[1:2])
        self.mesh.await_line()
        give_addresses(nodes)
        for port, node in enumerate(nodes, 1):
            for group, offset in ((GROUP, 0), (GROUP6, 10)):
                listeners = [self.listen(each, group=group, port=port + offset) for each in nodes]
                talker = self.talk(node, group=group, port=port + offset)
                for size in (100, 4000):
                    self.assert_one_copy(talker, *listeners, size=size)

    def test_packets_with_a_lifetime_reach_a_released_node(self) -> None:
        first, last = nodes = self.mesh.line(2)
        self.start([last], "--tun-lifetime", "2000")
        self.mesh.await_line()
        give_addresses(nodes)
        self.assert_one_copy(self.talk(first), self.listen(last))
        self.assert_one_copy(self.talk(last, port=1), self.listen(first, port=1))

    def test_a_new_node_leaves_a_shared_lan_to_a_released_one(self) -> None:
        new, far, released = self.mesh.line(3)
        self.start([released])
        self.mesh.await_line()
        far.ip("address add 10.77.0.2/24 dev rldp0")
        lan = Lan(self, 1)
        for node in (new, released):
            lan.bridge(node)
        wait_for(lambda: role(new) == "standby", "the new node to stand by")
        self.assertIn("upgrade n2", str(new.ask("status")["warnings"]))
        listeners = self.listen(lan.host, "eth0"), self.listen(far)
        talker = self.talk(lan.host, "eth0")
        self.assert_one_copy(talker, *listeners)
        self.assert_one_copy(self.talk(far, port=1), self.listen(lan.host, "eth0", port=1))
        released.stop()
        self.assert_one_copy(talker, *listeners)


if __name__ == "__main__":
    main()
