"""rldpctl decode, on the lab's captures and on the same frames in other formats."""

import json
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from lab import BIN, LAB, LabTest, skip_without_namespaces

TEXT = "hello \x1b[31m"
ETHERNET, IEEE802_11, LINUX_SLL, RADIOTAP, LINUX_SLL2 = 1, 105, 113, 127, 276


def frames_in(capture):
    at = 24
    while at < len(capture):
        length = struct.unpack_from("I", capture, at + 8)[0]
        yield capture[at + 16:at + 16 + length]
        at += 16 + length


def pcap(frames, link_type=ETHERNET, snapshot=65535):
    return struct.pack(">IHHQII", 0xA1B2C3D4, 2, 4, 0, snapshot, link_type) + b"".join(
        struct.pack(">IIII", 1, 0, len(frame[:snapshot]), len(frame)) + frame[:snapshot]
        for frame in frames)


def wireless(frame, mesh_header=b""):
    return (b"\x88\0\0\0" + frame[:12] + bytes(10) + mesh_header + b"\xaa\xaa\x03\0\0\0"
            + frame[12:])


class Decode(LabTest):
    @classmethod
    def setUpClass(cls):
        made = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        (made / "s.json").write_text(json.dumps({
            "layout": {"kind": "chain", "nodes": 3}, "loss": 0.2, "warm_up": 2, "duration": 1,
            "drain": 2, "traffic": [{"name": "chat", "from": [0], "rate": 20, "texts": [TEXT]},
                                    {"name": "map", "from": [2], "count": 1, "bytes": 5000}]}))
        subprocess.run([LAB, "run", "s.json", "-m", "netns", "--pcap", "air.pcap"], cwd=made,
                       check=True, capture_output=True)
        cls.path = made / "air.pcap"
        cls.key = made / "air.pcap.key"
        cls.capture = cls.path.read_bytes()
        cls.frames = list(frames_in(cls.capture))

    def decode(self, capture, *flags, status=0):
        (self.folder / "given").write_bytes(capture)
        done = subprocess.run([BIN / "rldpctl", "decode", self.folder / "given",
                               *(flags or ("--json", "--key-file", self.key))],
                              capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def parts(self, capture):
        return [json.loads(line)["parts"] for line in self.decode(capture).stdout.splitlines()]

    def test_every_frame_of_the_lab_opens_with_the_key_beside_it(self):
        done = subprocess.run([BIN / "rldpctl", "decode", self.path], capture_output=True,
                              text=True, check=True)
        self.assertEqual(done.stderr, "")
        # The lab puts each message's number before its text.
        self.assertRegex(done.stdout, r'\n +message source=0 seq=1 age_ms=\d+ .*'
                                      r'text="\\x01\\x00\\x00\\x00hello \\x1b\[31m"')
        self.assertNotIn("\x1b", done.stdout)
        parts = self.parts(self.capture)
        self.assertEqual(len(parts), len(self.frames))
        self.assertLessEqual({"hello", "message", "manifest", "piece"},
                             {part["type"] for frame in parts for part in frame})

    def test_other_link_types_give_the_same(self):
        expected = self.parts(self.capture)
        radiotap = struct.pack("<HHIQB", 0, 17, 3, 0, 0x10)
        for link_type, wrap in (
            (ETHERNET, lambda frame: frame[:12] + b"\x81\0\0\x07" + frame[12:]),
            (LINUX_SLL, lambda frame: b"\0\1\0\1\0\6" + frame[6:12] + b"\0\0" + frame[12:]),
            (LINUX_SLL2,
             lambda frame: frame[12:14] + bytes(10) + frame[6:12] + b"\0\0" + frame[14:]),
            (IEEE802_11, wireless),
            (RADIOTAP, lambda frame: radiotap + wireless(frame, b"\0\1\0\0\0\0") + b"FCS!"),
        ):
            with self.subTest(link_type):
                self.assertEqual(self.parts(pcap(map(wrap, self.frames), link_type)), expected)

    def test_frames_before_their_senders_first_hello_open_too(self):
        first_data = next(i for i, frame in enumerate(self.frames) if not frame[14] & 1)
        rest = self.frames[first_data:]
        self.assertEqual(len(self.parts(pcap(rest))), len(rest))

    def test_it_says_what_is_wrong(self):
        self.assertIn("the key is wrong", self.decode(self.capture, "--open", status=1).stderr)
        cut = self.decode(self.capture[:-5], status=1)
        self.assertIn(f"cut short after frame {len(self.frames) - 1}", cut.stderr)
        self.assertEqual(cut.stdout.count("\n"), len(self.frames) - 1)
        for capture, words in ((self.capture[:10], "cut short before"), (b"", "cut short before"),
                               (b"no capture at all, but a text", "cannot be read"),
                               (pcap([bytes(60)]), "none of the capture's 1 frames"),
                               (pcap([], link_type=9), "frames of the kind PPP"),
                               (pcap(self.frames, snapshot=40), "tcpdump -s 0")):
            with self.subTest(words):
                self.assertIn(words, self.decode(capture, status=1).stderr)


if __name__ == "__main__":
    skip_without_namespaces()
    unittest.main()
