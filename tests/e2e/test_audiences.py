"""Audiences and receipts on the socket, across real daemons."""

from mesh import MeshTest, main, numbered, wait_for


class Audiences(MeshTest):
    def test_only_the_named_node_delivers_and_confirms(self):
        first, middle, last = self.mesh.chain(3)
        bystander, named = middle.subscribe(), last.subscribe(topic="cmd")
        last.subscribe(ordered=True)
        last.subscribe(topic="other")
        seq = first.send(b"stop", topic="cmd", to=["n2"], receipts=True)
        self.assertEqual(named.payloads(1), [b"stop"])
        self.assertEqual(wait_for(lambda: first.control.of_kind("receipt"), "the receipt"), [
            {"event": "receipt", "seq": seq, "source": "n2", "node": last.ask("status")["node"],
             "subscribers": 2}])
        first.send(b"for all")
        self.assertEqual(bystander.payloads(1), [b"for all"])

    def test_a_stream_goes_as_far_as_its_subscribers(self):
        first, viewer, _, last = self.mesh.chain(4)

        def stream_to(subscriber):
            """Returns the bytes that the last node has heard meanwhile."""
            before = last.ask("stats")["bytes_received"]
            count = len(subscriber.of_kind("message")) + 20
            for message in numbered(20, 1000):
                first.send(message, topic="video", only_subscribers=True)
            subscriber.payloads(count)
            return last.ask("stats")["bytes_received"] - before

        near = viewer.subscribe(topic="video")
        wait_for(lambda: stream_to(near) < 5000 and stream_to(near) < 5000, "the stream to shorten")
        far = last.subscribe(topic="video")
        wait_for(lambda: stream_to(near) and far.payloads(), "the stream to reach a new viewer")


if __name__ == "__main__":
    main()
