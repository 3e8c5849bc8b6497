"""A real daemon whose state folder is full, read-only, damaged, in use or too new."""

import contextlib
import sqlite3
from pathlib import Path

from mesh import MeshTest, main, numbered, read_line, wait_for


class BadDisks(MeshTest):
    def setUp(self):
        super().setUp()
        self.first, self.middle, self.last = self.mesh.line(3)

    def start_on_own_disk(self, options):
        """Gives the middle node a small disk, and returns a path to it from here."""
        self.middle.state.mkdir()
        holder = self.mesh.spawn(
            "unshare", "--mount", "sh", "-ec",
            f"mount -t tmpfs -o {options} disk {self.middle.state}; echo; exec sleep infinity")
        read_line(holder)
        self.middle.start_keeping(env=["nsenter", f"--mount=/proc/{holder.pid}/ns/mnt"])
        return Path(f"/proc/{holder.pid}/root{self.middle.state}")

    def assert_relays(self):
        self.first.start_keeping()
        self.last.start_keeping()
        self.mesh.await_line()
        here, far = self.middle.subscribe(), self.last.subscribe()
        self.first.send(b"plain")
        self.first.send(b"durable", durable=True)
        for listener in (here, far):
            self.assertCountEqual(listener.payloads(2), [b"plain", b"durable"])

    def assert_says(self, words):
        self.assertRegex(self.middle.ask("status")["state"]["problem"], words)
        self.assertRegex(self.middle.ctl("status"), words)
        self.assertRegex(self.middle.log.read_text(), words)

    def try_durable(self):
        self.middle.control.post("send", text="try", durable=True, to=["n1"])
        return self.middle.control.reply()

    def test_a_full_disk_refuses_until_there_is_room(self):
        filler = self.start_on_own_disk("size=4m") / "filler"
        self.middle.send(b"before", durable=True, to=["n1"])
        with contextlib.suppress(OSError):
            filler.write_bytes(bytes(5 << 20))
        for _ in range(2):
            reply = self.try_durable()
            self.assertEqual(reply.get("error"), "disk_error", reply)
            self.assertIn("is full", reply["message"])
        self.assert_says("is full.*free some space")
        self.assert_relays()
        filler.unlink()
        self.middle.send(b"after", durable=True, to=["n1"])
        self.assertNotIn("problem", self.middle.ask("status")["state"])
        reader = self.middle.subscribe(after=0)
        wait_for(lambda: {b"before", b"after"} <= set(reader.payloads()), "both to be listed")

    def test_a_read_only_disk_refuses_with_the_cure(self):
        self.start_on_own_disk("ro")
        reply = self.try_durable()
        self.assertEqual(reply["error"], "no_state")
        self.assertIn("make it writable", reply["message"])
        self.assert_says("cannot be written")
        self.assert_relays()

    def test_a_damaged_store_is_set_aside(self):
        self.middle.start_keeping()
        for message in numbered(20, 500):
            self.middle.send(message, durable=True)
        last_cursor = self.middle.ask("status")["state"]["cursor"]
        self.middle.stop()
        store = self.middle.state / "store.sqlite"
        whole = store.read_bytes()
        damaged = whole[:8192] + b"\xa5" * (len(whole) - 8192)
        store.write_bytes(damaged)
        self.middle.start_keeping()
        self.assert_says("damaged.*set aside")
        self.assertEqual((self.middle.state / "damaged-1/store.sqlite").read_bytes(), damaged)
        self.assert_relays()
        self.assertEqual(self.middle.subscribe(after=last_cursor).payloads(1), [b"durable"])

    def test_a_folder_in_use_or_from_a_newer_version_stops_the_start(self):
        self.middle.start_keeping()
        command = self.first.command("--state", str(self.middle.state))
        self.assert_fails(self.first.spawn(*command), 1, "another rldpd is using the state folder")
        self.middle.stop()
        with contextlib.closing(sqlite3.connect(self.middle.state / "store.sqlite")) as store:
            store.execute("PRAGMA user_version = 2")
        self.assert_fails(self.first.spawn(*command), 2, "format 2.*upgrade rldpd")


if __name__ == "__main__":
    main()
