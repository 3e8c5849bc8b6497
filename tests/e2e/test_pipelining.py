"""A sender that does not wait for its replies, on links as fast as the processor."""

import json

from mesh import MeshTest, main, numbered, payload, wait_for

COUNT = 30_000


class Pipelining(MeshTest):
    def test_all_that_is_accepted_crosses_three_lossy_hops_without_a_gap(self) -> None:
        first, *_, last = nodes = self.mesh.chain(4, loss=10)
        subscriber, sender = last.subscribe(ordered=True), first.connect()
        messages = numbered(COUNT, size=100)
        sender.socket.sendall(b"".join(
            json.dumps({"op": "send", "text": message.decode()}).encode() + b"\n"
            for message in messages))
        self.assertTrue(all(sender.reply()["ok"] for _ in messages))

        wait_for(lambda: len(subscriber.events) >= COUNT or subscriber.of_kind("gap"), "them all")
        self.assertEqual(subscriber.of_kind("gap"), [])
        self.assertTrue([payload(event) for event in subscriber.events] == messages)
        self.assertEqual([node.ask("stats")["messages_given_up"] for node in nodes], [0] * 4)


if __name__ == "__main__":
    main()
