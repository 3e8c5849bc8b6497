"""Other people's programs against ours: Avahi, promtool, dot, tcpdump, CMake and pkg-config."""

import html
import os
import subprocess

from datagrams import needs_tun
from mesh import BUILD, SOURCE, MeshTest, Node, main, read_line, run, wait_for
from test_tunnel import give_addresses

AWKWARD_NAME = r'<b>"x" &lt; \N\ü'

# Avahi and its bus get a /run and an /etc/avahi of their own. A user namespace has only root, so
# Avahi's user becomes another name for it.
AVAHI = """
mount -t tmpfs none /run
mount --bind "$1/avahi" /etc/avahi
mount --bind "$1/passwd" /etc/passwd
mount --bind "$1/group" /etc/group
export DBUS_SYSTEM_BUS_ADDRESS=unix:path=/run/bus
dbus-daemon --config-file="$1/bus.conf" --fork
avahi-daemon --no-drop-root --no-chroot --no-rlimits --daemonize
shift
"$@"
"""
BUS = """<busconfig><listen>unix:path=/run/bus</listen><policy context="default"><allow own="*"/>
<allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""

# As root, tcpdump would change to a user that a user namespace does not have. So it runs as another
# user, beside two daemons of its own.
TCPDUMP = """
cd "$1"
ip link add near up type veth peer name far
ip link set far up
for name in near far; do
  rldpd --config /dev/null --key-file key --name $name --interface $name --socket "$1/$2.$name" &
done
while sleep 0.05; do rldpctl --socket "$1/$2.far" send --topic news seen || true; done &
tcpdump -i "$2" -c 100 -w air.pcap ether proto 0x88b5
"""


class Tools(MeshTest):
    def awkward_chain(self) -> list[Node]:
        for node in self.mesh.line(3):
            node.start(name=AWKWARD_NAME if node.name == "n1" else "")
        self.mesh.await_line()
        return self.mesh.nodes

    def with_avahi(self, node: Node, *command: str) -> subprocess.Popen[bytes]:
        folder = self.mesh.folder / f"{node.name}-avahi"
        (folder / "avahi/services").mkdir(parents=True)
        (folder / "avahi/avahi-daemon.conf").write_text(
            f"[server]\nhost-name={node.name}\nallow-interfaces=rldp0\nuse-ipv6=no\n")
        (folder / "passwd").write_text("root:x:0:0::/:/bin/sh\navahi:x:0:0::/:/bin/sh\n")
        (folder / "group").write_text("root:x:0:\navahi:x:0:\n")
        (folder / "bus.conf").write_text(BUS)
        return node.spawn("unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-ec",
                          AVAHI, "sh", folder, *command)

    @needs_tun
    def test_avahi_finds_a_service_three_lossy_hops_away(self) -> None:
        first, *_, last = nodes = self.mesh.chain(4, "--tun", "rldp0", loss=20)
        give_addresses(nodes)
        self.with_avahi(first, "avahi-publish", "--service", "Printer", "_ipp._tcp", "631")
        browser = self.with_avahi(last, "avahi-browse", "--resolve", "--parsable", "_ipp._tcp")
        found = wait_for(lambda: (line := read_line(browser)).startswith(b"=") and line, "Avahi")
        self.assertIn(b"rldp0;IPv4;Printer;", found)
        self.assertIn(b";n0.local;10.77.0.1;631;", found)

    def test_promtool_accepts_the_metrics(self) -> None:
        for node in self.awkward_chain():
            metrics = node.ctl("stats", "--prometheus")
            self.assertIn(r'"<b>\"x\" &lt; \\N\\ü"', metrics)
            run("promtool", "check", "metrics", stdin=metrics)

    def test_dot_draws_the_graph_with_names_as_text(self) -> None:
        first = self.awkward_chain()[0]
        graph = wait_for(lambda: (text := first.ctl("topology", "--format", "dot")).count("--") == 2
                         and text, "the whole graph")
        self.assertIn(f">{AWKWARD_NAME}</text>", html.unescape(run("dot", "-Tsvg", stdin=graph)))

    def test_decode_reads_what_tcpdump_wrote(self) -> None:
        key = self.mesh.folder / "key"
        key.touch(mode=0o600)
        key.write_text(self.mesh.key)
        for interface in ("near", "any"):
            with self.subTest(interface):
                run("unshare", "--user", "--map-user=1", "--keep-caps", "--net", "--pid", "--fork",
                    "--kill-child", "sh", "-ec", TCPDUMP, "sh", self.mesh.folder, interface)
                self.assertRegex(
                    run("rldpctl", "decode", "--key-file", key, self.mesh.folder / "air.pcap"),
                    r'message source=far .*topic=news bytes=4 text="?seen')

    def test_the_lab_reads_the_topology_back(self) -> None:
        first = self.awkward_chain()[0]
        file = self.mesh.folder / "testbed.json"
        file.write_text(wait_for(lambda: (text := first.ctl("topology", "--format", "netjson"))
                                 .count("cost") == 2 and text, "the whole graph"))
        self.assertRegex(run("rldp-lab", "inspect", file, "--json"), r'"nodes": ?3\b')

    def test_a_program_builds_against_the_installed_library(self) -> None:
        prefix, outside = self.mesh.folder / "prefix", self.mesh.folder / "outside"
        run("cmake", "--install", BUILD / "lib/client", "--component", "dev", "--prefix", prefix)
        run("cp", "-r", SOURCE / "examples", outside)
        run("cmake", "-S", outside, "-B", outside / "build", "-G", "Ninja",
            f"-DCMAKE_PREFIX_PATH={prefix}")
        run("cmake", "--build", outside / "build", "--target", "echo")
        flags = run("env", f"PKG_CONFIG_PATH={next(prefix.rglob('pkgconfig'))}", "pkg-config",
                    "--cflags", "--libs", "rldp").split()
        run(os.environ.get("CXX", "c++"), "-std=c++17", outside / "echo.cpp", *flags, "-o",
            outside / "echo")

        (node,) = self.mesh.chain(1)
        subscriber = node.subscribe(topic="echo")
        for program in (outside / "build/echo", outside / "echo"):
            read_line(node.spawn(program))
        node.send(b"hello", topic="call")
        self.assertEqual(subscriber.payloads(2), [b"hello"] * 2)


if __name__ == "__main__":
    main()
