"""The example of a search team, on ten real daemons over five lossy hops."""

import filecmp
import itertools
import os
import threading

from mesh import SOURCE, MeshTest, main, wait_for

LAYERS = [[0], [1, 2], [3, 4], [5, 6], [7, 8], [9]]
LINKS = [pair for near, far in itertools.pairwise(LAYERS)
         for pair in itertools.combinations(near + far, 2)]
LOSS_PERCENT = 10
# Ten daemons on an unlimited wire would measure only this machine's processors.
RATE = ("--link-mbps", "24")
# 40 for a long run.
MAP_BYTES = int(os.environ.get("RLDP_MAP_MB", "4")) * 1_000_000


class Member:
    """The example, running on one node."""

    def __init__(self, node, *arguments):
        self.process = node.spawn(f"PYTHONPATH={SOURCE}/lib/python", "python3", "-B",
                                  SOURCE / "examples/search_team.py", *arguments)
        self.lines = []
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def _read(self):
        for line in self.process.stdout:
            self.lines.append(line.decode().strip())

    def type(self, line):
        self.process.stdin.write(f"{line}\n".encode())

    def await_line(self, start):
        wait_for(lambda: any(line.startswith(start) for line in self.lines[:]), f"'{start}'")

    def end(self):
        self.process.kill()
        self.reader.join()


class SearchTeam(MeshTest):
    def join(self, node, *arguments):
        member = Member(node, *arguments)
        self.addCleanup(member.end)
        return member

    def link(self, links):
        self.mesh.link(set(links), LOSS_PERCENT)

    def test_the_whole_job(self):
        home, *nodes = (node.start_keeping(*RATE) for node in self.mesh.lay_out(10, []))
        scout = nodes[-1]
        folder = self.mesh.folder
        (folder / "map").write_bytes(os.urandom(MAP_BYTES))
        self.link(link for link in LINKS if 9 not in link)
        robots = {node.name: self.join(node, "robot", folder / f"{node.name}.maps",
                                       *["camera"] * (node.name == "n7")) for node in nodes}
        base = self.join(home, "base", folder / "map")

        robots["n9"].type("a cave")
        robots["n9"].await_line("kept a cave")
        robots["n9"].end()
        scout.kill()
        base.await_line("n7 is on the screen")

        self.link(LINKS)
        robots["n9"] = self.join(scout.start_keeping(*RATE), "robot", folder / "n9.maps")
        base.await_line("n9 found a cave")
        for name, robot in robots.items():
            base.await_line(f"{name} reports a load of")
            base.await_line(f"{name} has the map")
            robot.await_line("the map is")
            self.assertTrue(filecmp.cmp(folder / "map", folder / f"{name}.maps/map", shallow=False))

        base.type("n9 come home")
        base.await_line("n9 confirms come home")
        robots["n9"].await_line("obeying come home")
        self.assertEqual([name for name, robot in robots.items()
                          if "obeying come home" in robot.lines], ["n9"])
        self.assertEqual(base.lines.count("n9 found a cave"), 1)


if __name__ == "__main__":
    main()
