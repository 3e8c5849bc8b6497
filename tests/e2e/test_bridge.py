"""Hosts on LANs that nodes bridge their virtual interface to."""

import socket
import struct
import time

from datagrams import GROUP, GROUP6, needs_tun, open_socket
from lans import Lan, LanTest, doctor, role
from mesh import PATIENCE_S, Host, Node, main, wait_for

ETH_P_ALL = 3
SOL_PACKET = 263
PACKET_AUXDATA = 8
# The kernel takes a querier to exist only once its first query has had this long, in hundredths.
SNOOPING = "mcast_snooping 1 mcast_query_response_interval 10"
DHCP = {"discover": ("255.255.255.255", 67), "offer": ("255.255.255.255", 68),
        "solicit": ("ff02::1:2", 547)}


@needs_tun
class Bridge(LanTest):
    def two_lans(self, *flags: str, switch: str = "mcast_snooping 0") -> tuple[Lan, Lan]:
        lans = Lan(self, 1, switch), Lan(self, 2, switch)
        for lan, node in zip(lans, self.mesh.chain(2, "--tun", "rldp0", *flags)):
            lan.bridge(node)
            wait_for(lambda: role(node), "the bridge to be noticed")
        return lans

    def raw(self, host: Host, family: int, protocol: int) -> socket.socket:
        made, _ = open_socket(host, "eth0", family, socket.SOCK_RAW, protocol)
        self.addCleanup(made.close)
        made.settimeout(PATIENCE_S)
        return made

    def test_full_packets_and_fragments_cross_between_lans(self) -> None:
        near, far = self.two_lans()
        for port, group, full in ((1, GROUP, 1472), (2, GROUP6, 1452)):
            listener = self.listen(far.host, "eth0", group, port)
            talker = self.talk(near.host, "eth0", group, port)
            for size in (1316, full, 9000):
                self.assert_one_copy(talker, listener, size=size)
        node = self.mesh.nodes[0]
        self.assertRegex(doctor(node), "(?s)a port of br0.*VLAN.*MTU is 1500.*snooping.*DHCP")
        node.ip("link set rldp0 mtu 1400")
        self.assertIn("ip link set rldp0 mtu 1500", doctor(node))
        node.ip("link set rldp0 mtu 1500")
        node.ip("link set rldp0 nomaster")
        wait_for(lambda: "mtu 1280" in node.ip("link show rldp0"), "the MTU to return")

    def test_multicast_passes_bridges_and_switches_that_snoop(self) -> None:
        near, far = self.two_lans(switch=SNOOPING)
        node = self.mesh.nodes[0]
        node.ip(f"link set br0 type bridge {SNOOPING}")
        for host, bridge in ((node, "br0"), (near.switch, "switch")):
            host.ip(f"link set {bridge} type bridge mcast_querier 1")
        flooded, *snooped = [(self.talk(near.host, "eth0", group, port),
                              self.listen(far.host, "eth0", group, port))
                             for port, group in enumerate(("224.0.0.99", GROUP, GROUP6), 1)]
        self.assertIn("mcast_router 2", node.ip("-details link show rldp0"))

        def is_held_back() -> bool:
            talker, listener = snooped[0]
            number = talker.send()
            self.assert_one_copy(*flooded)
            return number not in listener.numbers()

        # A port that may be no router's shows when snooping is in force. 1 is the kernel's default.
        for host, port in ((near.switch, "wire2"), (node, "rldp0")):
            host.ip(f"link set {port} type bridge_slave mcast_router 0")
            wait_for(is_held_back, "snooping")
            self.assertEqual("mcast_router 2" in str(node.ask("status")["warnings"]), host is node)
            host.ip(f"link set {port} type bridge_slave mcast_router 1")
            # A change of any link has the node advertise itself at once.
            node.ip(f"link set eth0 alias {port}")
            for flow in snooped:
                self.assert_one_copy(*flow)

    def test_two_nodes_on_one_lan_make_one_copy_and_stand_in_for_each_other(self) -> None:
        *gateways, far = self.mesh.lay_out(3, [(0, 1), (0, 2), (1, 2)])
        for node in self.mesh.nodes:
            node.start("--tun", "rldp0")
        far.ip("address add 10.77.0.3/24 dev rldp0")
        lan = Lan(self, 1)
        for node in gateways:
            node.await_neighbors(2)
            lan.bridge(node)
        listeners = self.listen(lan.host, "eth0"), self.listen(far)
        answers = self.listen(lan.host, "eth0", port=1), self.listen(far, port=1)
        talker, answerer = self.talk(lan.host, "eth0"), self.talk(far, port=1)

        def carrier() -> Node:
            wait_for(lambda: sorted(map(role, gateways)) == ["active", "standby"], "an election")
            self.assert_one_copy(talker, *listeners)
            self.assert_one_copy(answerer, *answers)
            return next(node for node in gateways if role(node) == "active")

        first = carrier()
        self.assertIn("n0 and n1 are bridged to the same LAN", doctor(gateways[0]))
        first.kill()
        self.assert_one_copy(talker, *listeners)
        self.assert_one_copy(answerer, *answers)
        first.start("--tun", "rldp0")
        carrier()

    def configuration_that_crosses(self, *flags: str) -> set[str]:
        near, far = self.two_lans(*flags)
        listener, talker = self.listen(far.host, "eth0"), self.talk(near.host, "eth0")
        talker.reach(listener)
        near.host.ip("address add fe80::1/64 dev eth0 nodad")
        dhcp = {kind: self.listen(far.host, "eth0", *to) for kind, to in DHCP.items()}
        for to in DHCP.values():
            self.talk(near.host, "eth0", *to).send()
        router = self.raw(near.host, socket.AF_INET6, socket.IPPROTO_ICMPV6)
        router.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, 255)
        router.bind(("fe80::1", 0))
        prefix = struct.pack("!4B2I4x16s", 3, 4, 64, 0xC0, 600, 600,
                             socket.inet_pton(socket.AF_INET6, "fd99::"))
        router.sendto(struct.pack("!B15x", 134) + prefix, ("ff02::1", 0))
        self.assert_one_copy(talker, listener)
        crossed = {kind for kind, each in dhcp.items() if each.heard}
        return crossed | ({"prefix"} if "fd99:" in far.host.ip("address show eth0") else set())

    def test_one_lan_does_not_configure_another(self) -> None:
        self.assertEqual(self.configuration_that_crosses(), set())
        self.assertGreaterEqual(self.mesh.nodes[0].ask("stats")["tunnel_packets_kept_local"], 4)

    def test_one_lan_configures_another_if_asked(self) -> None:
        self.assertEqual(self.configuration_that_crosses("--tun-dhcp"), {*DHCP, "prefix"})

    def test_a_tagged_frame_crosses_with_its_tag(self) -> None:
        near, far = self.two_lans()
        self.talk(near.host, "eth0").reach(self.listen(far.host, "eth0"))
        # The kernel may have no VLAN interfaces, so the frame is made here.
        packet = bytes.fromhex("450005dc 00000000 0111b35b 0a4d0565 ef010203 0fa01388 05c80000")
        packet = packet.ljust(1500, b".")
        receiver = self.raw(far.host, socket.AF_PACKET, socket.htons(ETH_P_ALL))
        receiver.setsockopt(SOL_PACKET, PACKET_AUXDATA, 1)
        self.raw(near.host, socket.AF_PACKET, 0).sendto(
            bytes.fromhex("01005e010203 020000000001 8100a005 0800") + packet, ("eth0", 0))
        deadline = time.monotonic() + PATIENCE_S
        while (received := receiver.recvmsg(2000, 64))[0][14:] != packet:
            self.assertLess(time.monotonic(), deadline)
        self.assertEqual(struct.unpack_from("HH", received[1][0][2], 16), (0xA005, 0x8100))


if __name__ == "__main__":
    main()
