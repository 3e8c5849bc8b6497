"""What joining an unencrypted network opens of the host, and what closes it."""

import json
import socket
import struct
import unittest

from testbed import Node, Testbed, joining, wait_for

PREFIX = "2001:db8:1:"
PORT = 4242


def link_local(node: Node) -> str | None:
    shown = json.loads(node.sh("ip -json -6 address show wlan0 scope link -tentative"))
    addresses = [each.get("local") for link in shown for each in link["addr_info"]]
    return next(filter(None, addresses), None)


def advertise(router: Node) -> None:
    """Offers itself as the default router, with a prefix to make addresses from (RFC 4861)."""
    header = struct.pack("!BBHBBHII", 134, 0, 0, 64, 0, 1800, 0, 0)
    prefix = struct.pack("!BBBBIII", 3, 4, 64, 0xC0, 3600, 3600, 0)
    prefix += socket.inet_pton(socket.AF_INET6, PREFIX + ":")
    with router.entered(), socket.socket(
        socket.AF_INET6, socket.SOCK_RAW, socket.IPPROTO_ICMPV6
    ) as raw:
        raw.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, 255)
        raw.sendto(header + prefix, ("ff02::1", 0, 0, socket.if_nametoindex("wlan0")))


def notes_of(node: Node) -> dict[str, str]:
    notes = json.loads(node.ctl("doctor", "--json").stdout)["notes"]
    return {each["code"]: each["text"] for each in notes}


class ExposureTest(unittest.TestCase):
    def test_advertisements_are_taken_only_if_asked_for_and_one_setting_closes_all(self) -> None:
        testbed = Testbed()
        self.addCleanup(testbed.close)
        router, usual, trusting, closed = (testbed.node() for _ in range(4))
        for node in (router, usual):
            node.start(*joining("mesh"))
        trusting.start(*joining("mesh"), "--ipv6", "advertisements")
        closed.start(*joining("mesh"), "--ipv6", "off")
        router.await_neighbors(3)
        wait_for("the router's address", lambda: link_local(router))
        address = wait_for("an address", lambda: link_local(usual))

        advertise(router)
        wait_for("the prefix to be taken", lambda: PREFIX in trusting.sh("ip -6 address"))
        self.assertNotRegex(usual.sh("ip -6 address; ip -6 route"), f"{PREFIX}|default via")
        self.assertEqual(closed.sh("ip -6 address show wlan0"), "")
        closed.reaches(router, usual, trusting)

        with usual.entered():
            self.enterContext(socket.create_server(("::", PORT), family=socket.AF_INET6))
        with router.entered():
            socket.create_connection((f"{address}%wlan0", PORT), timeout=10).close()
        notes = notes_of(usual)
        self.assertRegex(notes["link_local"], f"{address}, .*TCP {PORT}.*ipv6 = ")
        self.assertNotIn("advertisements", notes)
        self.assertIn("advertisements", notes_of(trusting))
        self.assertNotIn("link_local", notes_of(closed))
