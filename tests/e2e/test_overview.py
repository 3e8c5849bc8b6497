"""The whole network from one node: nodes, top, one-way links and the page's server."""

import http.client
import json
import socket
import time

from datagrams import GROUP, DatagramTest, needs_tun, open_socket
from mesh import PATIENCE_S, MeshTest, main, read_line, run, wait_for

ETHER_TYPE = 0x88B5
ETH_P_ALL = 3


def reach(node):
    return {each["name"]: each["reachable"] for each in node.ask("nodes")["nodes"]}


def doctor(node):
    output = node.spawn("rldpctl", "doctor", "--json", "--config", "/dev/null").communicate(
        timeout=PATIENCE_S)[0]
    return {each["code"]: each["cause"] for each in json.loads(output)["findings"]}


class Nodes(MeshTest):
    def test_the_base_names_those_that_left_and_a_far_fault_and_remembers_them(self):
        base, _, far, last, stranger = self.mesh.line(5)
        base.start_keeping()
        stranger.key_file.write_text(run("rldpctl", "keygen"))
        for node in self.mesh.nodes[1:]:
            node.start()
        wait_for(lambda: any("reported by n3: a node in range has another key" in line
                             for line in base.ask("status")["warnings"]), "the far fault")
        self.assertRegex(base.ctl("nodes"), r"n3 +\w+ +in reach +now +[\d.]+ +a node in range has")
        self.assert_fails(base.spawn("rldpctl", "nodes", "--forget", "n2"), 1, "still in the")

        far.kill()
        left_at = time.monotonic()
        wait_for(lambda: reach(base) == {"n1": True, "n2": False, "n3": False}, "both to go")
        self.assertEqual(doctor(base), {"gone": "out of reach: n2, n3"})
        base.stop()
        base.start_keeping()
        wait_for(lambda: reach(base) == {"n1": True, "n2": False, "n3": False}, "the neighbour")
        [gone] = [each for each in base.ask("nodes")["nodes"] if each["name"] == "n2"]
        self.assertAlmostEqual(gone["last_heard_s"], time.monotonic() - left_at, delta=12)

        self.assertNotIn("n3", base.ctl("nodes", "--forget", "n3"))
        last.kill()
        far.start()
        base.stop()
        base.start_keeping()
        wait_for(lambda: reach(base) == {"n1": True, "n2": True}, "the restarted node")
        self.assertEqual(len(base.ask("nodes")["nodes"]), 2)

    def test_a_mode_without_roll_calls_lists_those_that_answer_a_ping(self):
        base, *_ = self.mesh.chain(3, "--mode", "flood")
        wait_for(lambda: reach(base) == {"n1": True, "n2": True}, "both nodes")

    def test_topology_shows_a_link_that_works_one_way(self):
        base, middle, last = self.mesh.chain(3)
        run("nft", "add rule bridge air links iifname port2 oifname port0 accept")
        wait_for(lambda: len(base.ask("neighbors")["neighbors"]) == 2, "the far node's hellos")
        self.assertRegex(base.ctl("topology"), r"n2 +\w+ +2 +n0 \(\d+%, one-way\), n1 \(\d+%\)\n")
        self.assertRegex(middle.ctl("topology", "--format", "dot"), r"one-way\", dir=forward")
        links = last.ask("topology")["links"]
        self.assertEqual(sorted(link["one_way"] for link in links), [False, False, True])


@needs_tun
class Top(DatagramTest):
    def test_it_agrees_with_a_capture_and_names_topics_and_groups(self):
        source, relay, last = self.mesh.chain(3, "--tun", "rldp0", "--link-mbps", "12", loss=10)
        source.ip("address add 10.77.0.1/24 dev rldp0")
        capture, _ = open_socket(relay, "air0", socket.AF_PACKET, socket.SOCK_RAW,
                                 socket.htons(ETH_P_ALL))
        self.addCleanup(capture.close)
        capture.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        capture.bind(("air0", 0))
        capture.setblocking(False)
        self.talk(source).start(350, 1000, 50)
        frames, begun = [], time.monotonic()
        for i in range(140):
            time.sleep(max(0, begun + i / 20 - time.monotonic()))
            last.send(b"x" * 200, topic='odd "name"\n')
            try:
                while frame := capture.recv(2048):
                    frames.append((time.clock_gettime(time.CLOCK_BOOTTIME), frame))
            except BlockingIOError:
                pass
        # The window ends at the last half second of the daemon's clock.
        time.sleep(0.55 - time.clock_gettime(time.CLOCK_BOOTTIME) % 0.5)
        end = time.clock_gettime(time.CLOCK_BOOTTIME) // 0.5 * 0.5
        rows = relay.ask("traffic")["traffic"]
        captured = sum(len(frame) for at, frame in frames
                       if end - 5 <= at and frame[12:14] == ETHER_TYPE.to_bytes(2, "big")) / 5
        self.assertAlmostEqual(sum(row["bytes_per_s"] for row in rows) / captured, 1, delta=0.1)
        self.assertAlmostEqual(sum(row["air_share"] for row in rows) * 12e6 / 8 / captured, 1,
                               delta=0.1)
        self.assertEqual([(row["source"], row.get("group", row["topic"])) for row in rows[:2]],
                         [("n0", GROUP), ("n2", 'odd "name"\n')])
        self.assertRegex(relay.ctl("top"),
                         rf"% +[\d.]+ +n0#\w+ +IP {GROUP}:5000\n.*odd \"name\"\\n")
        self.assertRegex(relay.ctl("stats", "--prometheus"),
                         rf'rldp_traffic_air_ratio{{source="n0",.*group="{GROUP}",port="5000"}} 0')


class Web(MeshTest):
    def get(self, path, method="GET", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", 4780, timeout=PATIENCE_S)
        self.addCleanup(connection.close)
        connection.request(method, path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read()

    def test_it_only_reads_checks_the_host_and_outlives_its_daemon(self):
        run("ip", "link", "set", "lo", "up")
        base, other = self.mesh.chain(2)
        command = ("rldpctl", "--socket", base.socket, "web")
        self.assertIn(b"http://127.0.0.1:4780/", read_line(self.mesh.spawn(*command)))
        self.assertRegex(run("ss", "-Htln"), r"\A[^\n]* 127\.0\.0\.1:4780 [^\n]*\n\Z")
        self.assert_fails(self.mesh.spawn(*command), 1, "cannot listen on 127.0.0.1:4780")
        self.assert_fails(self.mesh.spawn(*command, "--listen", "x"), 2, "give a port")

        def state():
            other.send(b"a secret", topic="plans")
            return self.get("/state.json")[1]

        self.assertNotIn(b"secret", wait_for(lambda: b"plans" in (text := state()) and text, "it"))
        for host, status in (("localhost:8000", 200), ("[::1]:4780", 200), ("192.0.2.1", 200),
                             ("rebound.example:4780", 403), ("localhost.example", 403), ("", 403)):
            self.assertEqual(self.get("/", Host=host)[0], status, host)
        self.assertEqual(self.get("/state.json", "POST")[0], 405)
        self.assertEqual(self.get("/../../etc/passwd")[0], 404)
        for _ in range(100):
            self.addCleanup(socket.create_connection(("127.0.0.1", 4780)).close)
        self.assertEqual(self.get("/d3.js")[0], 200)

        base.stop()
        wait_for(lambda: "error" in json.loads(state()), "the page to tell")
        base.start()
        wait_for(lambda: "nodes" in json.loads(state()), "the page to recover")


if __name__ == "__main__":
    main()
