"""rldpctl's receipts, cursors and files, with real daemons."""

import json
import os
import pty
import random

from mesh import PATIENCE_S, MeshTest, main, read_line, stream


class Confirmed(MeshTest):
    def test_a_command_is_confirmed_by_its_node_and_a_typo_is_named(self) -> None:
        base, relay, robot = self.mesh.chain(3)
        passed, reached = relay.subscribe(), robot.subscribe()
        self.assertRegex(base.ctl("send", "--to", "n2", "--confirm", str(PATIENCE_S), "stop"),
                         r"^n2#\w{4} has it and gave it to 1 subscriber\n$")
        self.assertEqual(reached.payloads(1), [b"stop"])
        typo = base.spawn("rldpctl", "send", "--to", "n9", "--confirm", "0.2", "stop")
        self.assert_fails(typo, 4, "n9 has not confirmed: no node answers")
        self.assertEqual(passed.payloads(), [])

    def test_a_line_is_confirmed_while_the_input_is_still_open(self) -> None:
        base, robot = self.mesh.chain(2)
        sender = base.spawn("rldpctl", "send", "--confirm", str(PATIENCE_S))
        stream(sender.stdin).write(b"stop\n")
        self.assertRegex(read_line(sender), rb"^n1#\w{4} has it\n$")
        self.assertEqual((sender.communicate(timeout=PATIENCE_S)[1], sender.returncode), (b"", 0))

    def test_without_a_state_folder_the_cure_is_named(self) -> None:
        (node,) = self.mesh.chain(1)
        for command in (("send", "--durable", "x"), ("listen", "--after", "0"), ("put", __file__),
                        ("get", "--into", self.mesh.folder / "inbox")):
            self.assert_fails(node.spawn("rldpctl", *command), 1, "--state")


class Kept(MeshTest):
    def setUp(self) -> None:
        super().setUp()
        self.near, self.far = (node.start_keeping() for node in self.mesh.line(2))
        self.mesh.await_line()

    def test_listen_goes_on_after_a_restart(self) -> None:
        def listen(after):
            return json.loads(self.far.ctl("--json", "listen", "--after", str(after), "-n", "1"))

        self.near.ctl("send", "--durable", "first")
        first = listen(0)
        self.far.kill()
        self.near.ctl("send", "--durable", "second")
        self.far.start_keeping()
        self.assertEqual((first["text"], listen(first["cursor"])["text"]), ("first", "second"))

    def test_a_file_crosses_once_however_often_it_is_put_and_got(self) -> None:
        source, inbox = self.mesh.folder / "map.bin", self.mesh.folder / "inbox"
        source.write_bytes(random.Random(1).randbytes(700_000))
        for whence in ("from n0", "already here"):
            self.assertRegex(self.near.ctl("put", source, "--to", "n1", "--confirm", "200"),
                             "^n1#.* has it")
            self.assertEqual(self.far.ctl("get", "--into", inbox, "--count", "1"),
                             f"{inbox}/map.bin (683.6 KiB, {whence})\n")
        self.assertEqual([path.read_bytes() for path in inbox.iterdir()], [source.read_bytes()])

    def test_a_terminal_is_shown_the_progress_of_a_file(self) -> None:
        source = self.mesh.folder / "map.bin"
        source.write_bytes(bytes(300_000))
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        for command in (("put", source), ("get", "--into", self.mesh.folder / "inbox", "-n", "1")):
            process = self.mesh.spawn(*self.near.inside, "rldpctl", *command, stderr=terminal)
            self.assertEqual(process.wait(PATIENCE_S), 0)
        os.set_blocking(screen, False)
        self.assertRegex(os.read(screen, 4096), rb"(?s)100% of 292 KiB storing.*100% .* map.bin")


if __name__ == "__main__":
    main()
