"""Heavy multicast flows that go only towards the members of their group."""

from datagrams import GROUP, Listener, needs_tun
from lans import doctor
from mesh import main, wait_for
from pruning import PruningTest, carried


@needs_tun
class Pruning(PruningTest):
    def test_a_heavy_flow_follows_its_members_and_a_light_one_goes_to_all(self) -> None:
        source, near, _, far = self.chain(4)
        viewer = self.listen(near)
        talker = self.stream(source)
        self.await_quiet(far, viewer)
        self.assertIn("such flows now: 1", doctor(source))

        before, light = carried(far), self.talk(source, port=5001)
        for _ in range(20):
            light.send()
        wait_for(lambda: carried(far) >= before + 20, "the light flow")

        second = Listener(far, "rldp0", GROUP, 5000)
        try:
            self.await_flow(talker, second)
        finally:
            second.close()
        self.await_quiet(far, viewer)
        sent = talker.sent
        wait_for(lambda: set(viewer.numbers()) >= set(range(sent)), "all at the first viewer")


if __name__ == "__main__":
    main()
