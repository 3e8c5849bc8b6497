"""Links over UDP: between radio networks, through a relay that stands in for a NAT, and alone."""

import heapq
import os
import random
import select
import signal
import socket
import threading
import time
from pathlib import Path

from mesh import PATIENCE_S, Client, Host, MeshTest, Node, main, numbered, run, wait_for

NO_PRIVILEGE = ("setpriv", "--bounding-set=-all", "--inh-caps=-all")
CALL = 0xF0


def udp_socket(host: str = "127.0.0.1") -> socket.socket:
    opened = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    opened.bind((host, 0))
    return opened


class Relay:
    """Takes datagrams at `inner`, and sends them on to `target` from a port of its own."""

    def __init__(self, host: str, target: tuple[str, int], delay: float = 0, loss: float = 0):
        self.host, self.target, self.delay, self.loss = host, target, delay, loss
        self.inner, self.outer = udp_socket(host), udp_socket(host)
        self.sockets = [self.inner, self.outer]
        self.address = f"{host}:{self.inner.getsockname()[1]}"
        self.recorded: list[bytes] = []
        self.longest = 0
        self.running = True
        self.thread = threading.Thread(target=self._carry)
        self.thread.start()

    def change_port(self) -> None:
        self.outer = udp_socket(self.host)
        self.sockets.append(self.outer)

    def _carry(self) -> None:
        chance, waiting, caller = random.Random(1), [], None
        while self.running:
            for ready in select.select([self.inner, self.outer], [], [], 0.002)[0]:
                data, sender = ready.recvfrom(2000)
                self.longest = max(self.longest, len(data))
                outward = ready is self.inner
                if outward:
                    caller = sender
                    self.recorded.append(data)
                if (outward or sender == self.target) and chance.random() >= self.loss:
                    heapq.heappush(waiting, (time.monotonic() + self.delay, outward, data))
            while waiting and waiting[0][0] <= time.monotonic():
                _, outward, data = heapq.heappop(waiting)
                if outward:
                    self.outer.sendto(data, self.target)
                else:
                    self.inner.sendto(data, caller)

    def close(self) -> None:
        self.running = False
        self.thread.join()
        for each in self.sockets:
            each.close()


class Laptop(Node):
    """A daemon without interfaces or privilege, in the test's own namespace."""

    def __init__(self, mesh, name: str, settings: str = "") -> None:
        self.mesh, self.name, self.port = mesh, name, "none"
        self.inside = NO_PRIVILEGE
        self.socket, self.log = mesh.folder / f"{name}.sock", mesh.folder / f"{name}.log"
        self.key_file, self.config = mesh.folder / f"{name}.key", mesh.folder / f"{name}.conf"
        self.key_file.touch(mode=0o600)
        self.key_file.write_text(mesh.key)
        self.config.write_text(settings)
        self.running = False
        mesh.nodes.append(self)

    def command(self, *flags: str) -> list[str]:
        return ["rldpd", "--config", str(self.config), "--key-file", str(self.key_file),
                "--socket", str(self.socket), *flags]

    def reload(self, settings: str) -> None:
        self.config.write_text(settings)
        self.daemon.send_signal(signal.SIGHUP)

    def await_warning(self, text: str) -> None:
        wait_for(lambda: text in str(self.ask("status")["warnings"]), f"a warning of {text}")


class UdpTest(MeshTest):
    def setUp(self) -> None:
        super().setUp()
        run("ip", "link", "set", "lo", "up")

    def relay(self, *arguments, **options) -> Relay:
        relay = Relay(*arguments, **options)
        self.addCleanup(relay.close)
        return relay


class FarSites(UdpTest):
    def uplink(self, host: Host, number: int) -> None:
        run(*f"ip link add wan{number} mtu 1280 up type veth peer name wan mtu 1280 netns "
            f"{host.holder.pid}".split())
        self.addCleanup(run, "ip", "link", "del", f"wan{number}")
        run(*f"ip address add 10.9.{number}.1/24 dev wan{number}".split())
        host.ip(f"address add 10.9.{number}.2/24 dev wan")
        host.ip("link set wan up")
        host.ip(f"route add default via 10.9.{number}.1")

    def assert_carries_a_file(self, sender: Node, receiver: Node) -> None:
        original, into = self.mesh.folder / "map", self.mesh.folder / "received"
        original.write_bytes(os.urandom(140_000))  # Two pieces.
        sender.ctl("put", original)
        receiver.ctl("get", "--into", into, "--count", "1", "--timeout", str(PATIENCE_S))
        self.assertTrue((into / original.name).read_bytes() == original.read_bytes())

    def test_two_radio_networks_exchange_every_kind_of_message(self) -> None:
        near, caller, listener, far = self.mesh.lay_out(4, [(0, 1), (2, 3)])
        self.uplink(caller, 1)
        self.uplink(listener, 2)
        relay = self.relay("10.9.1.1", ("10.9.2.2", 4747), delay=0.1, loss=0.05)
        for node, flags in ((near, ()), (far, ()), (listener, ("--udp", "4747")),
                            (caller, ("--peer", relay.address))):
            node.start("--state", str(self.mesh.folder / f"{node.name}.state"), *flags)
        self.mesh.await_line()
        kinds = {"plain": {}, "urgent": {"priority": "high", "lifetime_ms": 60_000},
                 "value": {"latest": True}, "chosen": {"only_subscribers": True},
                 "kept": {"durable": True}}
        for sender, receiver in ((near, far), (far, near)):
            subscribers: dict[str, Client] = {topic: receiver.subscribe(topic=topic)
                                              for topic in (*kinds, "named")}
            ordered = receiver.subscribe(topic="series", ordered=True)
            series = [*numbered(30, 1300), os.urandom(200_000), b"last"]
            for message in series:
                sender.send(message, topic="series")
            for topic, options in kinds.items():
                sender.send(sender.name.encode(), topic=topic, **options)
            sender.send(sender.name.encode(), topic="named", to=[receiver.name], receipts=True)
            for topic, subscriber in subscribers.items():
                wait_for(lambda s=subscriber, n=sender.name: n.encode() in s.payloads(), topic)
            self.assertEqual(ordered.payloads(len(series)), series)
            receipts = wait_for(lambda s=sender: s.control.of_kind("receipt"), "a receipt")
            self.assertEqual(receipts[0]["source"], receiver.name)
        self.assert_carries_a_file(near, far)
        self.assertLessEqual(relay.longest, 1232)
        self.assertEqual(caller.ask("status")["warnings"], [])


class Peers(UdpTest):
    def test_a_long_link_survives_a_new_address_and_recordings_redirect_nothing(self) -> None:
        base = Laptop(self.mesh, "base").start("--udp", "4747")
        # The answers must come from the address that was called, which is not the usual one.
        target = ("127.0.0.5", 4747)
        relay = self.relay("127.0.0.1", target, delay=0.3)
        robot = Laptop(self.mesh, "robot").start("--peer", relay.address)
        self.mesh.await_line()
        heard = robot.subscribe()
        self.assert_carries(base, heard, numbered(5, 1400))

        with udp_socket() as stranger:
            recordings = relay.recorded[:]
            self.assertIn(CALL, [each[0] for each in recordings])
            forged = [each[:-40] + bytes(40) for each in recordings]
            for datagram in (b"", b"hello", os.urandom(66), *forged, *recordings):
                stranger.sendto(datagram, target)
            self.assert_carries(base, heard, numbered(5, label="still"))
            relay.change_port()
            self.assert_carries(base, heard, numbered(5, label="moved"))
            self.assertEqual(select.select([stranger], [], [], 0)[0], [])

    def test_a_reload_changes_the_peers_by_name_and_over_ipv6(self) -> None:
        first = Laptop(self.mesh, "first", "udp = 4747").start()
        has_ipv6 = Path("/proc/net/if_inet6").exists()
        place = "[::1]:4748" if has_ipv6 else "127.0.0.1:4748"
        Laptop(self.mesh, "second").start("--udp", place)
        robot = Laptop(self.mesh, "robot", 'peer = "localhost:4747"').start()
        self.assert_carries(robot, self.linked(first), [b"one"])
        robot.reload('peer = "nonsense"')
        robot.await_warning("robot.conf:1: peer is 'nonsense'")
        robot.reload(f'peer = ["{place}"]')
        wait_for(lambda: [each["name"] for each in robot.ask("neighbors")["neighbors"]
                          if each["state"] == "two_way"] == ["second"], "the first peer to go")

    def linked(self, node: Node) -> Client:
        node.await_neighbors(1)
        return node.subscribe()

    def test_a_taken_port_is_refused_with_the_cure(self) -> None:
        Laptop(self.mesh, "first").start("--udp", "4747")
        command = Laptop(self.mesh, "second").command("--udp", "4747")
        self.assert_fails(self.mesh.spawn(*command), 1, "cannot listen on UDP port 4747.*free port")


class Devices(UdpTest):
    def test_a_layer_3_interface_is_refused_with_the_way_over_udp(self) -> None:
        (node,) = self.mesh.line(1)
        node.ip("tuntap add vpn0 mode tun")
        command = [word.replace("air0", "vpn0") for word in node.command()]
        self.assert_fails(node.spawn(*command), 1, "not carry Ethernet frames.*--udp.*--peer")

    def test_a_silent_mtu_is_reported_and_a_given_speed_is_used(self) -> None:
        first, last = self.mesh.line(2)
        run("ip", "link", "set", last.port, "mtu", "1280")
        first.start("--link-mbps", "air0=2")
        last.start()
        self.mesh.await_line()
        self.assert_carries(first, last.subscribe(), [os.urandom(20_000)])
        wait_for(lambda: "keeps to 1280 bytes" in first.ctl("status"), "the warning")
        self.assertEqual(first.ask("status")["interfaces"][0]["rate_mbps"], 2)

    def test_the_share_in_use_is_shown_only_where_the_speed_is_known(self) -> None:
        told, untold = self.mesh.line(2)
        told.start("--link-mbps", "air0=2")
        untold.start()
        self.mesh.await_line()
        self.assertRegex(told.ctl("status"), r"air0: \d+% in use, broadcast at 2 Mbit/s")
        self.assertIn("rldp_air_busy_ratio{", told.ctl("stats", "--prometheus"))
        self.assertRegex(untold.ctl("status"), "air0: 0% in use, as no messages pass")
        for report in ("status", "neighbors", "stats"):
            untold.send(b"busy")
            self.assertRegex(untold.ctl(report), "air0: use unknown.*--link-mbps")
        self.assertNotIn("rldp_air_busy_ratio{", untold.ctl("stats", "--prometheus"))


if __name__ == "__main__":
    main()
