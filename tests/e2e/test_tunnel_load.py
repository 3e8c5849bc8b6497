"""The virtual interface under large datagrams, overload and a long split."""

import statistics
import sys
import time

from datagrams import DatagramTest, needs_tun
from mesh import main, run, wait_for
from test_tunnel import give_addresses


def tell(figures: str) -> None:
    print(figures, end=" ... ", file=sys.stderr)


@needs_tun
class TunnelLoad(DatagramTest):
    def test_large_datagrams_all_cross_two_lossy_hops(self) -> None:
        first, _, last = nodes = self.mesh.chain(3, "--tun", "rldp0", loss=10)
        give_addresses(nodes)
        listener = self.listen(last)
        self.talk(first).start(count=120, size=30000, rate=8)
        listener.assert_all_in_order(120)
        self.assertEqual({each.size for each in listener.heard}, {30000})
        tell(f"median delay {statistics.median(listener.delays()):.3f} s")

    def test_a_heartbeat_passes_a_flow_that_overfills_the_air(self) -> None:
        first, last = nodes = self.mesh.chain(2, "--tun", "rldp0")
        give_addresses(nodes)
        for node in nodes:
            run(*node.inside, *"tc qdisc add dev air0 root tbf rate 1mbit burst 3200 limit 400000"
                .split())
        beats, bulk = self.listen(last, port=1), self.listen(last, port=2)
        heart, flood = self.talk(first, port=1), self.talk(first, port=2)
        heart.start(count=150, size=50, rate=10)
        flood.start(count=2340, size=1200, rate=156)
        flood.finish()
        self.assertIn("more into rldp0 than the air carries", str(first.ask("status")["warnings"]))
        beats.assert_all_in_order(150)

        settled = [each for each in bulk.heard[:] if each.number >= 1000]
        rate = sum(8 * each.size for each in settled) / (settled[-1].heard_at - settled[0].heard_at)
        wait = statistics.median(each.heard_at - each.sent_at for each in settled)
        beat = statistics.median(beats.delays())
        tell(f"heartbeat's median {beat:.3f} s; bulk {rate / 1000:.0f} kbit/s, {wait:.3f} s late")
        self.assertLess(beat, 0.1)
        self.assertGreater(rate, 650_000)
        self.assertLess(wait, 1)

    def test_no_command_is_older_than_its_lifetime_after_a_long_split(self) -> None:
        first, _, last = nodes = self.mesh.chain(3, "--tun", "rldp0", "--tun-lifetime", "500")
        give_addresses(nodes)
        listener, talker = self.listen(last), self.talk(first)
        talker.start(count=260, size=50, rate=10)
        wait_for(lambda: listener.heard, "the first command")
        self.mesh.link([(0, 1)])
        time.sleep(20)
        self.mesh.link([(0, 1), (1, 2)])
        talker.finish()
        talker.reach(listener)
        tell(f"the oldest of {len(listener.heard)} was {max(listener.delays()):.3f} s old")
        # Time in the kernel, before a daemon reads a packet or a frame, is known to no node.
        self.assertLess(max(listener.delays()), 0.6)


if __name__ == "__main__":
    main()
