"""Twenty daemons under loss, killed and restarted at random. RLDP_SOAK_SECONDS sets how long."""

import hashlib
import os
import random
import time

from mesh import Client, MeshTest, Node, main, payload, wait_for

SECONDS = float(os.environ.get("RLDP_SOAK_SECONDS", 10))
SEED = int(os.environ.get("RLDP_SOAK_SEED", 1))
COLUMNS, ROWS = 5, 4
MESSAGES_A_SECOND = 20


class Soak(MeshTest):
    def setUp(self) -> None:
        super().setUp()
        self.random = random.Random(SEED)
        self.sent: dict[tuple[str, int], bytes] = {}
        self.ids: dict[Node, str] = {}
        self.subscribers: dict[Node, Client] = {}
        self.deliveries = 0

    def start(self, node: Node) -> None:
        self.subscribers[node] = node.start().subscribe()
        self.ids[node] = node.ask("status")["node"]

    def send(self, node: Node) -> tuple[str, int]:
        data = self.random.randbytes(self.random.choice((0, 16, 256, 256, 1400, 5000)))
        key = (self.ids[node], node.send(data))
        self.sent[key] = hashlib.sha256(data).digest()
        return key

    def received(self, node: Node) -> list[tuple[str, int]]:
        return [(each["node"], each["seq"]) for each in self.subscribers[node].of_kind("message")]

    def audit(self, node: Node) -> None:
        """In this run of its daemon, nothing came wrong or twice."""
        self.subscribers[node].close()
        keys = self.received(node)
        self.assertEqual(len(keys), len(set(keys)), f"{node.name} delivered a message twice")
        for key, event in zip(keys, self.subscribers.pop(node).of_kind("message")):
            self.assertEqual(hashlib.sha256(payload(event)).digest(), self.sent[key], key)
        self.deliveries += len(keys)

    def test_nothing_is_wrong_or_twice_and_all_arrives_after_the_last_restart(self) -> None:
        count = COLUMNS * ROWS
        links = [(i, i + 1) for i in range(count) if (i + 1) % COLUMNS]
        links += [(i, i + COLUMNS) for i in range(count - COLUMNS)]
        nodes = self.mesh.lay_out(count, links, loss=20)
        for node in nodes:
            self.start(node)
        kills = 0
        end = time.monotonic() + SECONDS
        while time.monotonic() < end:
            running = [node for node in nodes if node.running]
            self.send(self.random.choice(running))
            if self.random.random() < 0.1 and len(running) > count - 4:
                victim = self.random.choice(running)
                victim.kill()
                self.audit(victim)
                kills += 1
            for node in nodes:
                if not node.running and self.random.random() < 0.1:
                    self.start(node)
            time.sleep(1 / MESSAGES_A_SECOND)

        for node in nodes:
            if not node.running:
                self.start(node)
        final = {self.send(node) for node in nodes * 3}
        for node in nodes:
            wait_for(lambda: final <= set(self.received(node)), f"all to reach {node.name}")
        for node in nodes:
            self.audit(node)
        self.assertGreater(kills, 0)
        print(f"seed {SEED}: {kills} kills, {len(self.sent)} sent, {self.deliveries} deliveries")


if __name__ == "__main__":
    main()
