"""The recipes of docs/ip.md, run as they stand there."""

import re
import subprocess
from pathlib import Path

from mesh import SOURCE, Node, run

# The tests are root in their namespaces already. Daemons get a /run and a /var/lib of their own,
# and end with the shell that started them.
PRELUDE = """sudo() { "$@"; }
mount -t tmpfs none /run
mount -t tmpfs none /var/lib
"""
APART = ("unshare", "--mount", "--pid", "--fork", "--kill-child")


class Block:
    def __init__(self, lines: str) -> None:
        self.lines = lines

    def replace(self, old: str, new: str) -> "Block":
        """For what a test's machine lacks, such as a radio or a microphone."""
        assert old in self.lines, self.lines
        return Block(self.lines.replace(old, new))

    def after(self, other: "Block") -> "Block":
        return Block(other.lines + self.lines)

    @staticmethod
    def folder(node: Node) -> Path:
        folder = node.mesh.folder / f"{node.name}-home"
        folder.mkdir(exist_ok=True)
        return folder

    def command(self, node: Node, ending: str = "") -> tuple[str, ...]:
        return (*node.inside, "env", "-C", str(self.folder(node)),
                f"N={node.mesh.nodes.index(node) + 1}", *APART, "sh", "-ec",
                PRELUDE + self.lines + ending)

    def run(self, node: Node) -> str:
        return run(*self.command(node))

    def start(self, node: Node) -> subprocess.Popen[bytes]:
        """Whatever it puts in the background runs until the test ends."""
        return node.mesh.spawn(*self.command(node, "sleep infinity"), stderr=subprocess.STDOUT)


class Recipes:
    def __init__(self, heading: str) -> None:
        page = (SOURCE / "docs/ip.md").read_text()
        section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
        self.blocks = [Block(lines) for lines in re.findall(r"(?s)```sh\n(.*?)```", section)]
