"""Interfaces that come, go, change, loop and fill up."""

import random
import re
import time

from mesh import BUILD, MeshTest, Node, main, numbered, run, wait_for

STEPPED_CLOCK = (f"LD_PRELOAD={BUILD}/tests/libstepped_clock.so",
                 "ASAN_OPTIONS=verify_asan_link_order=0")


def await_state(node: Node, state: str) -> None:
    wait_for(lambda: node.ask("status")["interfaces"][0]["state"] == state, f"air0 to be {state}")


class Changes(MeshTest):
    def test_an_adapter_is_pulled_and_returns(self) -> None:
        first, middle, last = self.mesh.chain(3)
        subscribers = [middle.subscribe(), last.subscribe()]
        for turn in range(1, 3):
            middle.unplug()
            await_state(middle, "missing")
            first.send(b"meanwhile %d" % turn)
            middle.plug()
            first.send(b"after %d" % turn)
            for subscriber in subscribers:
                self.assertCountEqual(subscriber.payloads(2 * turn)[-2:],
                                      [b"meanwhile %d" % turn, b"after %d" % turn])

    def test_the_daemon_waits_for_its_interface_and_says_why(self) -> None:
        first, last = self.mesh.line(2)
        last.unplug()
        first.start()
        last.start()
        self.assertIn("waiting for air0, which does not exist", last.ctl("status"))
        last.plug()
        await_state(last, "up")
        last.ip("link set air0 down")
        await_state(last, "down")
        self.assertIn("ip link set air0 up", last.ctl("status"))
        run("ip", "link", "set", last.port, "down")
        last.ip("link set air0 up")
        await_state(last, "no_carrier")
        run("ip", "link", "set", last.port, "up")
        self.mesh.await_line()
        self.assertEqual(last.ask("status")["warnings"], [])
        self.assert_carries(first, last.subscribe(), [b"at last"])

    def test_an_address_changes_during_traffic(self) -> None:
        first, middle, last = self.mesh.chain(3)
        subscriber = last.subscribe()
        messages = numbered(60)
        for i, message in enumerate(messages):
            first.send(message)
            if i % 20 == 10:
                for node in (first, middle):
                    node.ip(f"link set air0 address 02:00:00:00:0{node.name[1]}:{i}")
        self.assertCountEqual(subscriber.payloads(len(messages)), messages)
        wait_for(lambda: [each["address"] for each in last.ask("neighbors")["neighbors"]]
                 == ["02:00:00:00:01:50"], "the new address")

    def test_the_date_steps_by_years(self) -> None:
        first, last = self.mesh.line(2)
        offset = self.mesh.folder / "offset"
        first.start()
        last.start(env=[*STEPPED_CLOCK, f"CLOCK_STEP={offset}"])
        self.mesh.await_line()
        there, back = last.subscribe(topic=""), first.subscribe(topic="back")
        for turn, years in enumerate((8, -30), 1):
            with offset.open("wb") as file:
                file.truncate(100 + years)
            hellos = last.ask("stats")["hellos_sent"]
            self.assert_carries(first, there, numbered(5))
            last.send(b"back", topic="back")
            back.payloads(turn)
            wait_for(lambda: last.ask("stats")["hellos_sent"] > hellos, "a hello")
            self.assertTrue(0 < last.ask("status")["uptime_s"] < 3600)
        # The log's dates show that the step did reach the daemon.
        last.stop()
        self.assertLess(int(last.log.read_text().splitlines()[-1][:4]), time.gmtime().tm_year - 28)

    def test_time_spent_suspended_counts_and_traffic_resumes(self) -> None:
        first, last = self.mesh.line(2)
        hours = self.mesh.folder / "hours"
        first.start()
        last.start(env=[*STEPPED_CLOCK, f"CLOCK_SLEEP={hours}"])
        self.mesh.await_line()
        subscriber = last.subscribe()
        hours.write_bytes(b"..")
        self.assertGreater(last.ask("status")["uptime_s"], 7200)
        self.mesh.await_line()
        self.assert_carries(first, subscriber, numbered(5))
        # With no request to wake it, only its own timer can send these.
        heard = first.ask("stats")["frames_received"]
        wait_for(lambda: first.ask("stats")["frames_received"] >= heard + 3, "hellos")


class Shapes(MeshTest):
    def test_every_size_crosses_a_hop_with_the_least_mtu(self) -> None:
        first, middle, last = self.mesh.line(3)
        first.ip("link set air0 mtu 9000")
        middle.ip("link set air0 mtu 256")
        run("ip", "link", "set", middle.port, "mtu", "256")
        for node in (first, middle, last):
            node.start()
        self.mesh.await_line()
        sizes = (0, 1, 200, 256, 257, 1200, 1400, 1500, 1501, 20_000)
        self.assert_carries(first, last.subscribe(), [random.Random(n).randbytes(n) for n in sizes])

    def test_a_lower_mtu_is_refused_clearly(self) -> None:
        (node,) = self.mesh.chain(1)
        node.ip("link set air0 mtu 255")
        await_state(node, "unusable")
        self.assertIn("MTU of 255, below the least of 256", node.ctl("status"))
        node.stop()
        self.assert_fails(node.spawn(*node.command()), 1, "MTU of 255.*ip link set air0 mtu")

    def test_looped_frames_make_no_storm_duplicate_or_neighbor(self) -> None:
        first, last = self.mesh.line(2)
        first.ip("link add loop0 up type veth peer name loop1")
        first.ip("link set loop1 up")
        # A second link to the same neighbour, beside two interfaces that hear each other.
        first.ip(f"link add wire up type veth peer name wire netns {last.holder.pid}")
        last.ip("link set wire up")
        first.start("-i", "loop0", "-i", "loop1", "-i", "wire")
        last.start("-i", "wire")
        self.mesh.await_line()
        own, far = first.subscribe(), last.subscribe()
        self.assert_carries(first, far, numbered(50))
        hellos = first.ask("stats")["hellos_sent"]
        wait_for(lambda: first.ask("stats")["hellos_sent"] > hellos, "a hello")
        self.assertEqual((len(own.events), len(far.events)), (50, 50))
        self.assertEqual([each["name"] for each in first.ask("neighbors")["neighbors"]], ["n1"])
        self.assertGreater(first.ask("stats")["dropped_looped"], 0)
        self.assertLess(sum(node.ask("stats")["frames_sent"] for node in (first, last)), 150)

    def test_a_bridge_port_is_flagged(self) -> None:
        (node,) = self.mesh.chain(1)
        node.ip("link add br0 up type bridge")
        node.ip("link set air0 master br0")
        wait_for(lambda: "port of a bridge" in node.ctl("status"), "the warning")

    def test_clones_of_one_card_work_and_can_be_told_apart(self) -> None:
        first, middle, last = self.mesh.line(3)
        for clone in (first, last):
            clone.ip("link set air0 address 02:00:00:00:00:01")
            clone.start(name="raspberrypi")
        middle.start()
        self.mesh.await_line()
        subscriber = middle.subscribe()
        self.assert_carries(first, subscriber, [b"one"])
        self.assert_carries(last, subscriber, [b"two"])
        self.assertEqual(len({event["node"] for event in subscriber.events}), 2)
        self.assertEqual(len(set(re.findall(r"raspberrypi +(\w+)", middle.ctl("neighbors")))), 2)


class FullAir(MeshTest):
    def test_a_fast_sender_is_slowed_and_hellos_still_get_out(self) -> None:
        first, last = self.mesh.chain(2)
        # This queue would hold all the messages, so only the daemon can make the sender wait.
        run(*first.inside, *"tc qdisc add dev air0 root tbf rate 200kbit burst 2k limit 1m".split())
        subscriber = last.subscribe()
        before = first.ask("stats")
        messages = numbered(120, size=1000)
        sender = first.connect()
        for message in messages:
            sender.send(message)
        after = first.ask("stats")
        self.assertGreater(last.ask("stats")["messages_delivered"], len(messages) / 2)
        self.assertGreater(after["link_waits"], 0)
        self.assertGreaterEqual(after["hellos_sent"] - before["hellos_sent"], 2)
        self.assertCountEqual(subscriber.payloads(len(messages)), messages)
        self.assertEqual(first.ask("stats")["link_send_errors"], 0)

    def test_a_frame_that_the_driver_keeps_does_not_stop_the_others(self) -> None:
        first, last = self.mesh.chain(2, "--mode", "flood")
        # As mt76 keeps a frame that tried a new rate. Only a frame of over 1,300 bytes matches.
        for command in ("qdisc add dev air0 root handle 1: htb default 1",
                        "class add dev air0 parent 1: classid 1:1 htb rate 2mbit quantum 1500",
                        "class add dev air0 parent 1: classid 1:2 htb rate 2mbit quantum 1500",
                        "filter add dev air0 parent 1: u32 match u32 0 0 at 1300 classid 1:2",
                        "qdisc add dev air0 parent 1:2 tbf rate 8bit burst 1500 limit 1m"):
            run(*first.inside, "tc", *command.split())
        subscriber = last.subscribe()
        self.assert_carries(first, subscriber, [bytes(1300)])
        first.send(bytes(1300))
        self.assert_carries(first, subscriber, numbered(40, size=1000))
        self.assertRegex(run(*first.inside, *"tc -s qdisc show dev air0 parent 1:2".split()),
                         r"backlog \d+b 1p")

    def test_a_stuck_interface_does_not_silence_another(self) -> None:
        first, last = self.mesh.line(2)
        first.ip("link add stuck up type veth peer name far")
        first.ip("link set far up")
        run(*first.inside, *"tc qdisc add dev stuck root tbf rate 8bit burst 2k limit 10m".split())
        first.start("-i", "stuck")
        last.start()
        self.mesh.await_line()
        self.assert_carries(first, last.subscribe(), numbered(100, size=1000))
        self.assertGreater(first.ask("stats")["link_waits"], 0)


if __name__ == "__main__":
    main()
