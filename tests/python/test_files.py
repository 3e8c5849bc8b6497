"""rldpctl and the Python package put and get files alike, against a scripted daemon."""

import asyncio
import base64
import hashlib
import json
import logging
import os
import tempfile
import unittest
from pathlib import Path

import rldp
from mesh import PATIENCE_S
from scripted import ALL_FEATURES, OK, ScriptedTest

PIECE = 4
MAP = b"0123456789"


def hash_of(data):
    return hashlib.blake2b(data, digest_size=32).hexdigest()


class Files:
    """A subclass has put(), which raises rldp.Error, and get(), which gives paths."""

    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.folder = self.home / "new/inbox"
        self.part = self.folder / f".rldp-{hash_of(MAP)}.part"
        self.source = self.home / "map.png"
        self.source.write_bytes(MAP)

    def offer(self, *files, damaged=(), gone=()):
        """Gets these pairs of a name and its bytes. Each is announced thrice, at first in part."""
        by_hash = {hash_of(data): data for _, data in files}
        events = [{"event": "file", "hash": hash_of(data), "name": name, "size": len(data),
                   "held": held, "piece_bytes": PIECE, "topic": "", "source": "pi"}
                  for name, data in files for held in (0, len(data), len(data))]

        def answer(request):
            if request["op"] == "files":
                return [OK, *events]
            data = by_hash[request["hash"]]
            if data in gone:
                return [{"ok": False, "error": "not_held", "message": "it has expired"}]
            piece = (data[::-1] if data in damaged else data)[request["index"] * PIECE :][:PIECE]
            return [{**OK, "data": base64.b64encode(piece).decode()}]

        paths = self.get(self.serve(answer, ALL_FEATURES), len(files) - len(damaged) - len(gone))
        self.assertEqual({path.parent for path in paths}, {self.folder})
        return [path.name for path in paths]

    def contents(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}

    def pieces(self, op):
        return [request["index"] for request in self.heard if request["op"] == op]

    def taking(self, missing, on_piece=lambda: None):
        def answer(request):
            if request["op"] == "put_piece":
                on_piece()
            return [{**OK, "seq": 1, "piece_bytes": PIECE, "missing": missing}]

        return self.serve(answer, ALL_FEATURES)

    def test_put_gives_only_what_is_missing(self):
        self.put(self.taking([[0, 0], [2, 2]]), self.source)
        put, *pieces = (request for request in self.heard if request["op"] != "status")
        self.assertEqual((put["hash"], put["size"], put["name"]), (hash_of(MAP), 10, "map.png"))
        self.assertEqual([(each["index"], base64.b64decode(each["data"])) for each in pieces],
                         [(0, b"0123"), (2, b"89")])

    def test_put_refuses_an_old_daemon_a_pipe_and_a_file_that_changes(self):
        os.mkfifo(self.home / "pipe")
        changing = self.taking([[0, 2]], lambda: self.source.write_bytes(b"short"))
        for path, source, reason in ((self.serve(lambda _: [OK]), self.source, "'files'; upgrade"),
                                     (changing, self.home / "pipe", "not a regular file"),
                                     (changing, self.source, "changed while")):
            self.assertRaisesRegex(rldp.Error, reason, self.put, path, source)

    def test_a_name_from_another_machine_stays_in_the_folder(self):
        names = {"../../up": "up", f"{self.home}/absolute": "absolute", "..": "_..", "": "_",
                 ".profile": "_.profile", "-rf": "_-rf", "a\0b\n\x1b\x9b\u202e\u2066": "a_b_____",
                 "x" + "é" * 200: "x" + "é" * 114, "grüße – 1.txt": "grüße – 1.txt"}
        files = [(name, name.encode()[:20]) for name in names]
        self.assertEqual(self.offer(*files), list(names.values()))
        self.assertEqual(self.contents(), {names[name]: data for name, data in files})
        self.assertEqual(sorted(path.name for path in self.home.iterdir()), ["map.png", "new"])

    def test_nothing_is_overwritten_and_nothing_is_written_twice(self):
        self.folder.mkdir(parents=True)
        (self.folder / "map.tar.gz").write_bytes(b"9876543210")
        (self.folder / "link").symlink_to(self.home / "target")
        mark = hash_of(MAP)[:8]
        (self.folder / f"link-{mark}").mkdir()
        for pieces in (6, 0):
            self.assertEqual(self.offer(("map.tar.gz", MAP), ("link", MAP)),
                             [f"map-{mark}.tar.gz", f"link-{mark}-2"])
            self.assertEqual(len(self.pieces("get_piece")), pieces)
        self.assertEqual(len(list(self.folder.iterdir())), 5)
        self.assertFalse((self.home / "target").exists())
        self.assertEqual((self.folder / "map.tar.gz").read_bytes(), b"9876543210")
        (self.folder / "map.tar.gz").unlink()
        self.assertEqual(self.offer(("map.tar.gz", MAP)), [f"map-{mark}.tar.gz"])

    def test_get_goes_on_from_what_was_left_unless_that_is_damaged(self):
        self.folder.mkdir(parents=True)
        for left, pieces in ((MAP[:6], [1, 2]), (b"xxxxxx", [1, 2, 0, 1, 2])):
            self.part.write_bytes(left)
            self.offer(("map", MAP))
            self.assertEqual((self.contents(), self.pieces("get_piece")), ({"map": MAP}, pieces))
            (self.folder / "map").unlink()

    def test_a_part_that_is_also_a_finished_file_is_not_written(self):
        self.folder.mkdir(parents=True)
        self.part.write_bytes(b"edited")
        os.link(self.part, self.folder / "mine")
        self.offer(("map", MAP))
        self.assertEqual(self.contents(), {"map": MAP, "mine": b"edited"})

    def test_a_file_that_is_damaged_or_gone_is_reported_and_the_next_is_written(self):
        self.offer(("bad", b"bad bytes"), ("late", b"late"), ("map", MAP),
                   damaged=[b"bad bytes"], gone=[b"late"])
        self.assertEqual(self.contents(), {"map": MAP})
        self.assertRegex(self.complaints, "(?s)bad was not .*its hash.*late was not .*expired")


class Rldpctl(Files, ScriptedTest):
    def put(self, path, source):
        done = self.ctl(path, "put", source)
        if done.returncode != 0:
            raise rldp.Error(done.stderr)

    def get(self, path, count):
        done = self.ctl(path, "--json", "get", "--into", self.folder, "--count", str(count))
        self.complaints = done.stderr
        self.assertEqual(done.returncode, 1 if done.stderr else 0)
        return [Path(json.loads(line)["path"]) for line in done.stdout.splitlines()]

    def test_get_says_when_its_time_is_up(self):
        path = self.serve(lambda _: [OK], ALL_FEATURES)
        done = self.ctl(path, "get", "--into", self.folder, "--count", "1", "--timeout", "0.2")
        self.assertEqual(done.returncode, 4)


class Python(Files, ScriptedTest):
    def put(self, path, source):
        with rldp.connect(path) as mesh:
            mesh.put(source)

    def get(self, path, count):
        with self.assertLogs("rldp") as log:
            logging.getLogger("rldp").info("begun")
            files = self.download(path, count)
        self.complaints = "\n".join(log.output)
        return [file.path for file in files]

    def download(self, path, count):
        with rldp.connect(path) as mesh, mesh.get(self.folder) as downloads:
            return [downloads.receive(PATIENCE_S) for _ in range(count)]


class Asyncio(Python):
    def put(self, path, source):
        async def put():
            async with rldp.aio.connect(path) as mesh:
                await mesh.put(source)

        asyncio.run(put())

    def download(self, path, count):
        async def download():
            async with rldp.aio.connect(path) as mesh, await mesh.get(self.folder) as downloads:
                return [await downloads.receive(PATIENCE_S) for _ in range(count)]

        return asyncio.run(download())


if __name__ == "__main__":
    unittest.main(verbosity=2)
