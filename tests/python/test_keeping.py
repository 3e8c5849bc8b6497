"""Receipts, durable messages and files in the Python package, with real daemons."""

import random

import rldp
from mesh import PATIENCE_S, MeshTest, main


class Keeping(MeshTest):
    def setUp(self):
        super().setUp()
        nodes = [node.start_keeping() for node in self.mesh.line(2)]
        self.mesh.await_line()
        self.near, self.far = (self.enterContext(rldp.connect(node.socket)) for node in nodes)

    def test_a_message_for_one_node_is_confirmed(self):
        commands = self.far.subscribe("command")
        seq = self.near.send("command", "stop", to="n1", receipts=True)
        self.assertEqual(self.near.next_receipt(seq, PATIENCE_S),
                         rldp.Receipt(seq, "n1", self.far.status()["node"], 1))
        self.assertEqual(commands.receive(PATIENCE_S).text, "stop")

    def test_a_subscriber_misses_no_durable_message_when_its_daemon_restarts(self):
        def send_until_stored(text):
            self.near.next_receipt(self.near.send("t", text, durable=True, receipts=True),
                                   PATIENCE_S)

        send_until_stored("before the subscription")
        findings = self.far.subscribe("t")
        # It cannot subscribe again until the next message is in the store.
        far = self.mesh.nodes[1]
        far.kill()
        far.socket, socket = far.socket.with_name("elsewhere.sock"), far.socket
        far.start_keeping("--socket", str(far.socket))
        send_until_stored("while it was away")
        far.kill()
        far.socket = socket
        far.start_keeping()
        with self.assertLogs("rldp"):
            self.assertEqual(findings.receive(PATIENCE_S).text, "while it was away")
        self.near.send("t", "afterwards", durable=True)
        self.assertEqual(findings.receive(PATIENCE_S).text, "afterwards")

    def test_files_go_on_coming_after_a_restart(self):
        downloads = self.far.get(self.mesh.folder / "inbox", topic="map")
        for name, size in (("empty", 0), ("map.bin", 400_000)):
            source, stored = self.mesh.folder / name, []
            source.write_bytes(random.Random(1).randbytes(size))
            seq = self.near.put(source, topic="map", receipts=True, progress=stored.append)
            self.assertEqual(stored[-1], rldp.Progress(seq, size, size))
            self.assertEqual(self.near.next_receipt(seq, PATIENCE_S).source, "n1")
            self.mesh.nodes[1].kill()
            self.mesh.nodes[1].start_keeping()
            file = downloads.receive(PATIENCE_S)
            self.assertEqual((file.name, file.source, file.is_new), (name, "n0", True))
            self.assertEqual(file.path.read_bytes(), source.read_bytes())


if __name__ == "__main__":
    main()
