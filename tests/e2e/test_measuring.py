"""`rldpctl doctor --measure` between real daemons."""

import json
import signal

from mesh import MeshTest, main, run, wait_for


class Measuring(MeshTest):
    def test_finds_a_slow_queue_and_a_link_that_drops_long_frames(self) -> None:
        first, last = self.mesh.chain(2)
        # Both faults are in the switch, where neither daemon can see them.
        run(*f"tc qdisc add dev {last.port} root tbf rate 2mbit burst 2k limit 1m".split())
        run(*f"ip link set {last.port} mtu 1200".split())
        subscriber = last.subscribe()
        output = first.ctl("doctor", "--measure", "--json")
        report = json.loads(output)
        (air,) = report["measurement"]["interfaces"]
        # A loaded machine can make the link seem slower, but not much faster.
        self.assertLess(air["broadcasts"][0]["throughput_mbps"], 3)
        self.assertGreater(air["broadcasts"][0]["throughput_mbps"], 0.5)
        # A bridge leaves four bytes for the tag of a VLAN.
        self.assertIn(air["frame_limit"], (1200, 1204))
        self.assertLessEqual({"slow_queue", "long_frames"},
                             {finding["code"] for finding in report["findings"]})
        self.assertRegex(report["recommended"][0], r'^link-mbps = \["air0=[\d.]+"\]$')
        self.assertNotIn(self.mesh.key.strip(), output)
        self.assertEqual(subscriber.events, [])
        self.assert_carries(first, subscriber, [b"afterwards"])

    def test_warns_first_refuses_a_second_and_stops_with_its_client(self) -> None:
        first, last = self.mesh.chain(2)
        # A neighbour that does not answer keeps the measurement waiting.
        last.daemon.send_signal(signal.SIGSTOP)
        self.addCleanup(last.daemon.send_signal, signal.SIGCONT)
        clients = [first.connect(), first.connect()]
        for client in clients:
            client.post("measure")
        refused = wait_for(lambda: [each for each in clients if not each.replies.empty()], "one")[0]
        self.assertEqual(refused.reply()["error"], "measuring")
        for client in clients:
            client.close()
        first.ask("status")
        last.daemon.send_signal(signal.SIGCONT)
        first.await_neighbors(1)
        output, warning = first.spawn("rldpctl", "doctor", "--measure").communicate()
        self.assertIn(b"fills the air", warning)
        self.assertRegex(output.decode(), r"(?s)Measured on air0.*to n1#.*\nRecommended")


if __name__ == "__main__":
    main()
