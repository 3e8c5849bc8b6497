"""The client's waits beside real daemons: a frozen one, a full air and a slow reader."""

import contextlib
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import rldp
from mesh import PATIENCE_S, MeshTest, main, run, wait_for


class Frozen(MeshTest):
    def setUp(self):
        super().setUp()
        (self.node,) = self.mesh.chain(1)

    def connect(self, **options):
        return self.enterContext(rldp.connect(self.node.socket, **options))

    @contextlib.contextmanager
    def frozen(self):
        """Gives threads for the calls, so that one which never ends fails the test."""
        self.node.daemon.send_signal(signal.SIGSTOP)
        with ThreadPoolExecutor(8) as pool:
            try:
                yield pool
            finally:
                self.node.daemon.send_signal(signal.SIGCONT)

    def test_every_call_ends_with_its_patience(self):
        mesh = self.connect(patience=3)
        with self.frozen() as pool:
            calls = [pool.submit(mesh.send, "t", bytes(size)) for size in (1 << 20, 1, 1)]
            calls += [pool.submit(mesh.send, "t", b"", progress=print), pool.submit(mesh.ping, 60),
                      pool.submit(mesh.subscribe),
                      pool.submit(rldp.connect, self.node.socket, patience=0)]
            for call in calls:
                self.assertIsInstance(call.exception(PATIENCE_S), rldp.Timeout)
                self.assertIn("has not answered for", str(call.exception()))
        self.assertEqual(mesh.status()["name"], "n0")

    def test_a_send_ends_with_its_lifetime_and_does_not_come_out_later(self):
        mesh = self.connect(patience=10 * PATIENCE_S)
        witness = self.node.subscribe()
        with self.frozen() as pool:
            sending = pool.submit(mesh.send, "t", b"stale", lifetime=0.2)
            self.assertIsInstance(sending.exception(PATIENCE_S), rldp.Expired)
        mesh.send("t", b"fresh")
        self.assertEqual(witness.payloads(1), [b"fresh"])

    def test_a_slow_reader_gets_true_ages_and_nothing_that_has_expired(self):
        mesh = self.connect()
        messages = mesh.subscribe()
        self.node.send(b"stale", lifetime_ms=2000)
        self.node.send(b"lasting")
        time.sleep(2.1)
        message = messages.receive(PATIENCE_S)
        self.assertEqual(message.data, b"lasting")
        self.assertGreaterEqual(message.age, 2.1)

    def test_a_container_with_a_clock_of_its_own_sends_and_reads_in_time(self):
        program = """if True:
            import rldp, sys
            with rldp.connect(sys.argv[1]) as mesh:
                messages = mesh.subscribe()
                mesh.send("t", b"", lifetime=600)
                print(messages.receive(60).age)"""
        # Its clock is behind the daemon's, and then ahead of it.
        self.node.stop()
        self.node.start(env=["unshare", "--time", "--boottime", "3600"])
        for ahead_s in (0, 7200):
            age = run("unshare", "--time", "--boottime", str(ahead_s), sys.executable, "-c",
                      program, self.node.socket)
            self.assertLess(float(age), 600)


class FullAir(MeshTest):
    def test_commands_that_wait_behind_photos_expire_and_do_not_come_late(self):
        first, last = self.mesh.chain(2)
        run(*first.inside, *"tc qdisc add dev air0 root tbf rate 1mbit burst 4k limit 1m".split())
        witness = last.subscribe(topic="command")
        with ThreadPoolExecutor(8) as pool, rldp.connect(first.socket) as mesh:
            photos = [pool.submit(mesh.send, "photo", bytes(1 << 20)) for _ in range(8)]
            wait_for(lambda: last.ask("stats")["bytes_received"] > 200_000, "the air to fill")
            self.assertRaises(rldp.Expired, mesh.send, "command", b"stale", lifetime=0.2)
            self.assertFalse(all(photo.done() for photo in photos))
            mesh.send("command", b"urgent", priority="high")
            self.assertEqual(witness.payloads(1), [b"urgent"])
        first.kill()  # It need not hand the photos on.


if __name__ == "__main__":
    main()
