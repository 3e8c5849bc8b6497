"""Durable messages, across real daemons that are killed and started again."""

import contextlib
import os
import random
import shutil
import signal
import threading

from mesh import MeshTest, main, numbered, payload, wait_for

# 200 for a long run.
KILLS = int(os.environ.get("RLDP_KILLS", "6"))


def restart(node):
    node.kill()
    node.start_keeping()


def backlog(node):
    """All that the node holds. A new message marks the end."""
    reader = node.subscribe(after=0)
    node.send(b"end", durable=True, to=[node.name])
    wait_for(lambda: b"end" in reader.payloads(), "the end of the backlog")
    return [data for data in reader.payloads() if data != b"end"]


class Carrying(MeshTest):
    def test_a_carrier_brings_home_what_a_source_that_has_gone_had_sent(self):
        source, carrier, base = (node.start_keeping() for node in self.mesh.lay_out(3, []))
        sent = numbered(20) + numbered(2, 30_000, "photo")
        for message in sent:
            source.send(message, durable=True, to=["n2"] if message == sent[0] else ["n1", "n2"])
        sent.append(b"for all")
        source.send(sent[-1], durable=True)
        restart(source)
        self.mesh.link([(0, 1)])
        carrier.await_kept(len(sent))
        source.kill()
        restart(carrier)
        restart(base)
        self.assertCountEqual(backlog(carrier), sent[1:])
        listeners = [base.subscribe(), base.subscribe(ordered=True), base.subscribe(after=0)]
        self.mesh.link([(1, 2)])
        for listener in listeners:
            self.assertCountEqual(listener.payloads(len(sent)), sent)
        restart(base)
        listener = base.subscribe()
        base.await_neighbors(1)
        self.assert_carries(carrier, listener, [b"nothing comes again"])
        self.assertCountEqual(backlog(base), sent)

    def test_a_restarted_node_is_the_same_node(self):
        first, last = (node.start_keeping() for node in self.mesh.line(2))
        self.mesh.await_line()
        watcher = last.subscribe(topic="battery")
        first.send(b"90%", topic="battery", latest=True)
        watcher.payloads(1)
        first.kill()
        last.send(b"come home", durable=True, to=["n0"], receipts=True)
        first.start_keeping()
        self.assertEqual(first.subscribe(topic="", after=0).payloads(1), [b"come home"])
        (receipt,) = wait_for(lambda: last.control.of_kind("receipt"), "the receipt")
        self.assertEqual(receipt["source"], "n0")
        first.send(b"80%", topic="battery", latest=True)
        watcher.payloads(2)

        def held():
            with contextlib.closing(last.subscribe(topic="battery", current=True)) as reader:
                reader.ask("status")
                return reader.payloads()

        wait_for(lambda: held() == [b"80%"], "the earlier start's value to be replaced")

    def test_clones_of_one_folder_are_two_nodes(self):
        first, clone, base = self.mesh.lay_out(3, [(0, 1), (0, 2), (1, 2)])
        first.start_keeping().send(b"shared", durable=True)
        first.kill()
        shutil.copytree(first.state, clone.state)
        for node in self.mesh.nodes:
            node.start_keeping()
        listeners = [node.subscribe(topic="", after=0) for node in self.mesh.nodes]
        values = base.subscribe(topic="name", current=True)
        for node in (first, clone):
            node.send(node.name.encode(), durable=True)
            node.send(node.name.encode(), topic="name", latest=True)
        for listener in listeners:
            self.assertCountEqual(listener.payloads(3), [b"shared", b"n0", b"n1"])
        values.payloads(2)
        held = base.subscribe(topic="name", current=True)
        self.assertCountEqual(held.payloads(2), [b"n0", b"n1"])


class Kills(MeshTest):
    def write_until_cut_off(self, client, label, acknowledged, draw):
        for number in range(100_000):
            text = f"{label} {number} ".ljust(draw.choice([20, 20, 20, 500, 3000]), ".")
            try:
                client.post("send", text=text, durable=True)
            except OSError:
                return
            if not client.reply()["ok"]:
                return
            acknowledged.append(text.encode())

    def test_no_acknowledged_message_is_lost_or_repeated(self):
        seed = int(os.environ.get("RLDP_SEED", random.randrange(1 << 32)))
        print(f"RLDP_SEED={seed}")
        draw = random.Random(seed)
        source, base = (node.start_keeping() for node in self.mesh.line(2))
        acknowledged, seen = [], []

        def resume():
            return base.subscribe(after=seen[-1]["cursor"] if seen else 0)

        for kill in range(KILLS):
            victim = draw.choice([source, source, base])
            reader, writer = resume(), source.connect()
            timer = threading.Timer(draw.uniform(0, 0.25), lambda: (
                victim.daemon.send_signal(signal.SIGKILL), writer.close()))
            timer.start()
            self.write_until_cut_off(writer, kill, acknowledged, draw)
            timer.join()
            self.assertEqual(victim.daemon.wait(), -signal.SIGKILL)
            reader.close()
            seen += reader.of_kind("message")
            victim.start_keeping()
        at_source = backlog(source)
        self.assertGreater(len(acknowledged), KILLS)
        self.assertEqual(len(set(at_source)), len(at_source))
        self.assertEqual(set(acknowledged) - set(at_source), set())
        reader = resume()

        def at_base():
            return [payload(event) for event in seen] + reader.payloads()

        wait_for(lambda: set(at_base()) >= set(acknowledged), "the base to have them all")
        self.assertEqual(len(set(at_base())), len(at_base()))
        for node in (source, base):
            self.assertNotIn("problem", node.ask("status")["state"])
        print(f"{KILLS} kills, {len(acknowledged)} acknowledged messages")


if __name__ == "__main__":
    main()
