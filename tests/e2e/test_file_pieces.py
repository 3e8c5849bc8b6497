"""Files through the socket's own requests, across real daemons."""

import base64
import hashlib
import os
import random

from mesh import MeshTest, main, wait_for

# For a long run, such as 40.
FILE_BYTES = int(float(os.environ.get("RLDP_FILE_MB", "0.6")) * 1e6)


class FilePieces(MeshTest):
    def setUp(self):
        super().setUp()
        draw = random.Random(1)
        self.content = b"".join(draw.randbytes(1000) for _ in range(FILE_BYTES // 1000))
        self.hash = hashlib.blake2b(self.content, digest_size=32).hexdigest()

    def put(self, node, most=None):
        """Returns the connection, and how many pieces were missing."""
        client = node.connect()
        reply = client.ask("put", hash=self.hash, size=FILE_BYTES, name="map", receipts=True)
        size = reply["piece_bytes"]
        missing = [index for first, last in reply["missing"] for index in range(first, last + 1)]
        for index in missing[:most]:
            data = base64.b64encode(self.content[index * size:(index + 1) * size]).decode()
            client.ask("put_piece", hash=self.hash, index=index, data=data)
        return client, len(missing)

    def await_held(self, node, least):
        watcher = node.connect()
        watcher.ask("files")
        return wait_for(lambda: [each for each in watcher.of_kind("file") if each["held"] >= least],
                        f"{node.name} to hold {least} bytes")[-1]

    def assert_confirmed(self, client):
        wait_for(lambda: len(client.of_kind("receipt")) >= 2, "the receipts")
        self.assertCountEqual([each["source"] for each in client.of_kind("receipt")], ["n1", "n2"])

    def test_a_file_resumes_at_every_node_and_is_confirmed_only_when_whole(self):
        first, _, last = (node.start_keeping() for node in self.mesh.line(3, loss=10))
        self.mesh.await_line()
        client, pieces = self.put(first, most=2)
        piece_bytes = self.await_held(last, 1)["piece_bytes"]
        self.assertEqual(client.of_kind("receipt"), [])
        for node in self.mesh.nodes:
            node.kill()
            node.start_keeping()
        listener = last.subscribe(after=0)
        client, missing = self.put(first)
        self.assertEqual(missing, pieces - 2)
        self.assert_confirmed(client)
        self.assertEqual(self.await_held(last, FILE_BYTES)["name"], "map")
        for index in range(pieces):
            data = base64.b64decode(last.ask("get_piece", hash=self.hash, index=index)["data"])
            self.assertEqual(data, self.content[index * piece_bytes:(index + 1) * piece_bytes])
        client, missing = self.put(first)
        self.assertEqual(missing, 0)
        self.assert_confirmed(client)
        self.assertEqual(listener.of_kind("message"), [])


if __name__ == "__main__":
    main()
