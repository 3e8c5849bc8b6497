"""Debian's programs across lossy hops, and pruning at a LAN, by the manual's recipes."""

import random
import re
import time
from collections.abc import Callable

from datagrams import GROUP, GROUP6, DatagramTest, Listener, needs_tun
from lans import Lan, doctor, role
from manual import Block, Recipes
from mesh import Node, main, read_line, wait_for
from pruning import PruningTest, carried
from test_tunnel import await_port
from test_tunnel_load import tell

VOICE_PACKETS = 1000
# Makes 20 ms at a time, which is one packet.
MICROPHONE = (f"audiotestsrc is-live=true num-buffers={VOICE_PACKETS} samplesperbuffer=960 "
              "! audio/x-raw,rate=48000,channels=1")
# Snow takes all the bits that the encoder may spend.
CAMERA = "videotestsrc is-live=true pattern=snow ! video/x-raw,width=160,height=120,framerate=25/1"
THUMBNAIL = "width=16,height=12"
THUMBNAIL_BYTES = 16 * 12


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

    def assert_samples_cross(self) -> None:
        setting, subscribe, publish = Recipes("Cyclone DDS and ROS 2").blocks
        subscriber = subscribe.after(setting).start(self.last)
        publisher = publish.after(setting).start(self.first)

        def totals() -> re.Match[bytes] | None:
            found = re.search(rb"size 200 total (\d+) lost (\d+)", read_line(subscriber))
            return found if found and int(found[1]) >= 100 else None

        found = wait_for(totals, "100 samples")
        self.assertEqual(found and found[2], b"0")
        self.assertGreater(carried(self.last), 100, "the samples go by multicast")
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
        before = carried(self.last)
        send.run(self.first)
        for node in receivers:
            self.assertEqual((Block.folder(node) / "map.tif").read_bytes(), content)
        self.assertGreater(carried(self.last) - before, len(content) / 1500)


@needs_tun
class PrunedVideo(DatagramTest):
    def watch(self, node: Node, play: Block) -> Callable[[], int]:
        """Gives the count of the pictures that its decoder has put out."""
        play.replace("autovideosink", f"videoscale ! video/x-raw,format=GRAY8,{THUMBNAIL} "
                     "! filesink location=pictures buffer-mode=unbuffered").start(node)
        file = Block.folder(node) / "pictures"
        return lambda: file.stat().st_size // THUMBNAIL_BYTES if file.exists() else 0

    def test_h264_plays_at_one_viewer_and_starts_at_a_second_five_hops_away(self) -> None:
        source, near, *_, far = self.mesh.chain(6, "--tun", "rldp0", "--tun-prune", loss=3)
        for node in self.mesh.nodes:
            Recipes("Setting up").blocks[0].run(node)
        registry = Block(f"export GST_REGISTRY={self.mesh.folder}/plugins\n")
        play, film = (block.after(registry) for block in Recipes("Video with GStreamer").blocks)
        shown_near = self.watch(near, play)
        await_port(near, 5006)
        film.replace("v4l2src", CAMERA).start(source)
        wait_for(lambda: shown_near() > 125, "five seconds of pictures")

        packets, pictures = (carried(near), carried(far)), shown_near()
        wait_for(lambda: shown_near() > pictures + 100, "four seconds more")
        at_near, at_far = carried(near) - packets[0], carried(far) - packets[1]
        self.assertLess(at_far, at_near / 20)

        shown_far = self.watch(far, play)
        wait_for(lambda: "239.1.2.4" in far.ip("maddress show dev rldp0"), "the second to join")
        joined_at = time.monotonic()
        wait_for(shown_far, "a picture at the second viewer")
        seconds = time.monotonic() - joined_at
        tell(f"{at_near} packets at the viewer and {at_far} five hops away; "
             f"a viewer there had its first picture after {seconds:.2f} s")
        self.assertLess(seconds, 3)
        wait_for(lambda: shown_far() > 50, "the pictures to go on")


@needs_tun
class PrunedLan(PruningTest):
    def test_a_bridged_host_that_joined_before_its_node_was_bridged_is_served(self) -> None:
        source, near, far = self.chain(3)
        lan = Lan(self, 1)
        behind = self.listen(lan.host, "eth0", GROUP6)
        viewer = self.listen(near, group=GROUP6)
        talker = self.stream(source, GROUP6)
        self.await_quiet(far, viewer)
        lan.bridge(far)
        wait_for(lambda: role(far), "the bridge to be noticed")
        self.await_flow(talker, behind)
        self.assertIn("heard no querier", doctor(far))

    def test_a_lan_with_a_querier_gets_a_flow_only_while_a_host_is_a_member(self) -> None:
        source, near, far = self.chain(3)
        lan = Lan(self, 1)
        lan.bridge(far)
        wait_for(lambda: role(far), "the bridge to be noticed")
        far.ip("link set br0 type bridge mcast_startup_query_interval 100 "
               "mcast_query_interval 500 mcast_query_response_interval 100")
        (recipe,) = Recipes("Sending heavy flows only to their members").blocks
        recipe.run(far)
        wait_for(lambda: "has a querier" in doctor(far), "the querier to be trusted")
        viewer = self.listen(near)
        talker = self.stream(source)
        self.await_quiet(far, viewer)
        behind = Listener(lan.host, "eth0", GROUP, 5000)
        try:
            self.await_flow(talker, behind)
        finally:
            behind.close()
        self.await_quiet(far, viewer)


if __name__ == "__main__":
    main()
