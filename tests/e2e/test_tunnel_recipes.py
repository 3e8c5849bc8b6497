"""Debian's programs across three hops at 10% loss, by the manual's recipes."""

import random
import re
import time

from datagrams import DatagramTest, needs_tun
from manual import Block, Recipes
from mesh import Node, main, read_line, wait_for
from test_tunnel import await_port
from test_tunnel_load import tell

VOICE_PACKETS = 1000
# Makes 20 ms at a time, which is one packet.
MICROPHONE = (f"audiotestsrc is-live=true num-buffers={VOICE_PACKETS} samplesperbuffer=960 "
              "! audio/x-raw,rate=48000,channels=1")


@needs_tun
class ManualRecipes(DatagramTest):
    def setUp(self) -> None:
        super().setUp()
        self.first, *_, self.last = self.mesh.chain(4, "--tun", "rldp0", loss=10)

    def start_babeld(self) -> None:
        (recipe,) = Recipes("Unicast beside it").blocks
        for node in self.mesh.nodes:
            recipe.replace("wlan0", "air0").start(node)

        def has_routes(node: Node) -> bool:
            return node.ip("route show proto babel").count(" via ") == 3

        wait_for(lambda: all(map(has_routes, self.mesh.nodes)), "babeld's routes")

    def test_voice_loses_under_one_percent_to_a_jitter_buffer_of_100_ms(self) -> None:
        for node in self.mesh.nodes:
            Recipes("Setting up").blocks[0].run(node)
        registry = Block(f"export GST_REGISTRY={self.mesh.folder}/plugins\n")
        play, speak = (block.after(registry) for block in Recipes("Voice with GStreamer").blocks)
        play.replace("autoaudiosink", "audio/x-raw,rate=48000,channels=1,format=S16LE "
                     "! filesink location=sound buffer-mode=unbuffered").start(self.last)
        await_port(self.last, 5004)
        # An RTP header begins with the packet's number, so these tell its time in the network.
        spoken, received = (self.listen(node, port=5004) for node in (self.first, self.last))
        speak.replace("autoaudiosrc", MICROPHONE).run(self.first)
        time.sleep(0.5)
        # The decoder hides no loss unless asked to, so each packet played is 960 samples.
        played = (Block.folder(self.last) / "sound").stat().st_size / (2 * 960)
        # A file takes late packets too, which a loudspeaker would not.
        spoken_at = {each.number: each.heard_at for each in spoken.heard}
        delays = sorted(each.heard_at - spoken_at[each.number] for each in received.heard)
        in_time = sum(delay <= 0.1 for delay in delays)
        tell(f"of {len(spoken_at)} packets {played:.0f} played, {in_time} within 100 ms; "
             f"99% within {delays[len(delays) * 99 // 100]:.3f} s")
        self.assertAlmostEqual(played, VOICE_PACKETS, delta=VOICE_PACKETS / 100)
        self.assertGreater(in_time, 0.99 * len(spoken_at))

    def test_dds_samples_and_a_file_cross_with_babeld_beside(self) -> None:
        self.start_babeld()
        with self.subTest("ddsperf"):
            self.assert_samples_cross()
        with self.subTest("uftp"):
            self.assert_a_file_crosses()

    def carried(self) -> int:
        return self.last.ask("stats")["tunnel_packets_delivered"]

    def assert_samples_cross(self) -> None:
        setting, subscribe, publish = Recipes("Cyclone DDS and ROS 2").blocks
        subscriber = subscribe.after(setting).start(self.last)
        publisher = publish.after(setting).start(self.first)

        def totals() -> re.Match[bytes] | None:
            found = re.search(rb"size 200 total (\d+) lost (\d+)", read_line(subscriber))
            return found if found and int(found[1]) >= 100 else None

        found = wait_for(totals, "100 samples")
        self.assertEqual(found and found[2], b"0")
        self.assertGreater(self.carried(), 100, "the samples go by multicast")
        for process in (subscriber, publisher):
            process.kill()

    def assert_a_file_crosses(self) -> None:
        receive, send = Recipes("Files with uftp").blocks
        content = random.Random(1).randbytes(300_000)
        (Block.folder(self.first) / "map.tif").write_bytes(content)
        receivers = self.mesh.nodes[2:]
        for node in receivers:
            receive.start(node)
            await_port(node, 1044)
        before = self.carried()
        send.run(self.first)
        for node in receivers:
            self.assertEqual((Block.folder(node) / "map.tif").read_bytes(), content)
        self.assertGreater(self.carried() - before, len(content) / 1500)


if __name__ == "__main__":
    main()
