"""The examples in Python, as their users run them."""

import signal

from mesh import PATIENCE_S, SOURCE, MeshTest, main, read_line, stream


class ChatTest(MeshTest):
    def assert_two_can_chat(self, *command):
        chats = [node.spawn(*command) for node in self.mesh.chain(2)]
        # Its own line coming back shows that a chat has subscribed.
        stream(chats[1].stdin).write(b"anyone?\n")
        self.assertEqual(read_line(chats[1]), b"n1: anyone?\n")
        stream(chats[0].stdin).write("grüß dich\x1b\n".encode())
        self.assertEqual(read_line(chats[1]).decode(), "n0: grüß dich\\x1b\n")
        for chat in chats:
            self.assertEqual((chat.communicate(timeout=PATIENCE_S)[1], chat.returncode), (b"", 0))


class Examples(ChatTest):
    def test_chat(self):
        self.assert_two_can_chat(SOURCE / "examples/chat.py")

    def test_positions_shows_a_node_that_set_its_own_before_this_one_started(self):
        early, late = self.mesh.line(2)
        first = early.start().spawn(SOURCE / "examples/positions.py", "52.52", "13.40")
        read_line(first)
        second = late.start().spawn(SOURCE / "examples/positions.py", "48.85 2.35")
        table = []
        while len(table) < 3:
            table = [line.split() for line in iter(lambda: read_line(second), b"\n")]
        self.assertEqual(table[1:], [[b"n0", b"52.52", b"13.40"], [b"n1", b"48.85", b"2.35"]])
        second.send_signal(signal.SIGINT)
        self.assertEqual(second.communicate(timeout=PATIENCE_S)[1], b"")

    def test_without_a_daemon_each_says_so_in_one_line(self):
        (node,) = self.mesh.line(1)
        for example in ("chat.py", "positions.py"):
            self.assert_fails(node.spawn(SOURCE / "examples" / example), 1, "not running")


if __name__ == "__main__":
    main()
