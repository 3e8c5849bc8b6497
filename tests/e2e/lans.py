"""LANs behind nodes: a switch, the nodes that are bridged to it, and hosts."""

from datagrams import DatagramTest, Listener, Talker
from manual import Recipes
from mesh import Host, Node, wait_for


class Lan:
    def __init__(self, test: DatagramTest, number: int, switch: str = "mcast_snooping 0") -> None:
        self.switch = Host(test.mesh)
        self.switch.ip(f"link add switch up type bridge {switch}")
        self.ports = 0
        self.host = Host(test.mesh)
        self.wire(self.host)
        self.host.ip(f"address add 10.77.0.{100 + number}/24 dev eth0")
        self.host.ip(f"address add fd77::{100 + number}/64 dev eth0 nodad")
        self.host.ip("link set eth0 up")

    def wire(self, host: Host) -> None:
        self.ports += 1
        self.switch.ip(f"link add wire{self.ports} up master switch type veth peer name eth0 "
                       f"netns {host.holder.pid}")

    def bridge(self, node: Node) -> None:
        self.wire(node)
        (recipe,) = Recipes("A LAN behind a node").blocks
        recipe.run(node)


def role(node: Node) -> str:
    return node.ask("status")["tunnel"].get("role", "")


def doctor(node: Node) -> str:
    """All that it says, whether or not it finds a fault."""
    return node.spawn("rldpctl", "doctor").communicate()[0].decode()


class LanTest(DatagramTest):
    def assert_one_copy(self, talker: Talker, *listeners: Listener, size: int = 100) -> None:
        """The datagrams that follow give copies of the first the time to show."""
        talker.reach(*listeners)
        number = talker.send(size)
        wait_for(lambda: all(number in each.numbers() for each in listeners), "the datagram")
        for _ in range(3):
            talker.reach(*listeners)
        for listener in listeners:
            copies = [each.size for each in listener.heard if each.number == number]
            self.assertEqual(copies, [size])
