"""Unmodified programs over the virtual interface."""

import time

from datagrams import GROUP6, DatagramTest, needs_tun
from manual import Recipes
from mesh import Node, main, numbered, read_line, run, stream, wait_for


def give_addresses(nodes: list[Node]) -> None:
    for host, node in enumerate(nodes, 1):
        node.ip(f"address add 10.77.0.{host}/24 broadcast + dev rldp0")
        node.ip(f"address add fd77::{host}/64 dev rldp0 nodad")


def await_port(node: Node, port: int) -> None:
    wait_for(lambda: f":{port} " in run(*node.inside, "ss", "-Huln"), "socat to listen")


def transmit(node: Node, address: str, datagram: bytes) -> None:
    run(*node.inside, "socat", "-u", "-", address, stdin=datagram.decode() + "\n")


@needs_tun
class Tunnel(DatagramTest):
    def assert_crosses(self, first: Node, last: Node, send_to: str, receive_at: str) -> None:
        receiver = last.spawn("socat", "-u", receive_at, "-")
        await_port(last, 5000)
        datagrams = [*numbered(10), b"in fragments".ljust(4000, b".")]
        for datagram in datagrams:
            transmit(first, send_to, datagram)
        self.assertCountEqual([read_line(receiver)[:-1] for _ in datagrams], datagrams)
        transmit(first, send_to, b"the end")
        self.assertEqual(read_line(receiver), b"the end\n")
        receiver.terminate()
        self.assertEqual(stream(receiver.stdout).read(), b"")
        receiver.wait()

    def test_multicast_and_broadcast_cross_three_lossy_hops_once(self) -> None:
        first, *_, last = nodes = self.mesh.chain(4, "--tun", "rldp0", loss=20)
        give_addresses(nodes)
        subscriber = last.subscribe()
        for send_to, receive_at in (
            ("UDP4-DATAGRAM:239.1.2.3:5000,ip-multicast-if=10.77.0.1",
             "UDP4-RECV:5000,ip-add-membership=239.1.2.3:rldp0"),
            ("UDP6-DATAGRAM:[ff05::123]:5000,so-bindtodevice=rldp0",
             "UDP6-RECV:5000,ipv6-join-group=[ff05::123]:rldp0"),
            ("UDP4-DATAGRAM:10.77.0.255:5000,broadcast", "UDP4-RECV:5000"),
        ):
            with self.subTest(send_to):
                self.assert_crosses(first, last, send_to, receive_at)
        self.assertEqual(subscriber.events, [])

    def test_a_group_that_no_one_joined_is_carried_and_unicast_is_not(self) -> None:
        first, last = nodes = self.mesh.chain(2, "--tun", "rldp0")
        give_addresses(nodes)
        first.ip("neighbor add 10.77.0.2 lladdr 02:00:00:00:00:02 dev rldp0")
        transmit(first, "UDP4-DATAGRAM:10.77.0.2:5000", b"for one")
        transmit(first, "UDP4-DATAGRAM:239.9.9.9:5000,ip-multicast-if=10.77.0.1", b"anyone?")
        wait_for(lambda: last.ask("stats")["tunnel_packets_delivered"] == 1, "the packet")
        self.assertEqual([node.ask("stats")["messages_sent"] for node in nodes], [1, 0])

    def test_the_manuals_first_lines_work(self) -> None:
        first, last = nodes = self.mesh.chain(2, "--tun", "rldp0")
        set_up, listen, send = Recipes("Setting up").blocks
        for node in nodes:
            set_up.run(node)
        listener = listen.start(last)
        await_port(last, 5000)
        send.run(first)
        self.assertEqual(read_line(listener), b"hello\n")

    def test_each_flow_comes_out_whole_and_in_order(self) -> None:
        first, _, last = nodes = self.mesh.chain(3, "--tun", "rldp0", loss=10)
        give_addresses(nodes)
        flows = [(self.listen(last, port=port, **where), self.talk(first, port=port, **where), size)
                 for port, size, where in ((1, 100, {}), (2, 1000, {}),
                                           (3, 5000, {"group": GROUP6}))]
        for _, talker, size in flows:
            talker.start(count=30, size=size, rate=15)
        for listener, _, _ in flows:
            listener.assert_all_in_order(30)

    def test_a_listener_hears_again_after_its_daemon_is_stopped_or_killed(self) -> None:
        first, last = nodes = self.mesh.chain(2, "--tun", "rldp0")
        give_addresses(nodes)
        flows = [(self.listen(last, port=port, **where), self.talk(first, port=port, **where))
                 for port, where in ((1, {}), (2, {"group": GROUP6}))]
        for node, end in ((last, last.stop), (last, last.kill), (first, first.stop)):
            end()
            node.start("--tun", "rldp0")
            started_at = time.time()
            for listener, talker in flows:
                before = len(listener.heard)
                talker.reach(listener)
                self.assertLess(listener.heard[before].heard_at - started_at, 5)
        self.assertIn("10.77.0.2/24", last.ip("address show rldp0"))

    def test_nothing_outlives_its_lifetime_in_a_split(self) -> None:
        first, last = nodes = self.mesh.chain(2, "--tun", "rldp0", "--tun-lifetime", "500")
        give_addresses(nodes)
        listener, talker = self.listen(last), self.talk(first)
        talker.reach(listener)
        self.mesh.link([])
        for _ in range(10):
            talker.send()
        first.send(b"with no lifetime")
        subscriber = last.subscribe()
        time.sleep(1)
        self.mesh.link([(0, 1)])
        subscriber.payloads(1)
        talker.reach(listener)
        self.assertLess(max(listener.delays()), 0.9)
        self.assertEqual(last.ask("status")["tunnel"]["lifetime_ms"], 500)

    def test_it_comes_up_without_ipv6_and_returns_if_deleted(self) -> None:
        (node,) = self.mesh.line(1)
        run(*node.inside, "tee", "/proc/sys/net/ipv6/conf/default/disable_ipv6", stdin="1")
        node.start("--tun", "rldp0")
        self.assertRegex(node.ip("link show rldp0"), "MULTICAST,UP.* mtu 1280")
        node.ip("link del rldp0")
        wait_for(lambda: "rldp0" in node.ip("link show up"), "it to return")
        node.stop()
        self.assertRegex(node.ip("link show rldp0"), r"(?s)NO-CARRIER.* alias rldpd\n")
        self.assertIn(" user root", node.ip("-details link show rldp0"))
        self.assert_fails(node.spawn(*node.command("--tun", "lo", "--log-level", "error")), 1,
                          "no other interface")


if __name__ == "__main__":
    main()
