"""The keys, configurations, scenarios and results that users of the released version have."""

import json
import re

from mesh import MeshTest, main, run, wait_for
from released import RELEASED, RELEASED_PREFIX, RELEASED_SOURCE, TODAY, changes

CONFIGURATION = """\
interface = ["air0", "spare0"]
key-file = ["new.key", "old.key"]
socket = "{socket}"
name = "pi 1"
mode = "paper"
tun = "rldp7"
catch-up = 12.5
log-level = "debug"
"""

SCENARIO = {
    "version": 1, "name": "stored", "base": "chain",
    "layout": {"kind": "grid", "columns": 3, "rows": 2, "spacing": 150},
    "range": 200, "loss": 0.1, "burst": 2, "delay_ms": 1, "link_mbps": 6,
    "links": [{"from": 0, "to": 1, "loss": 0.8, "one_way": True}],
    "traffic": {"from": [0, 5], "rate": 5, "bytes": [16, 1400], "together": True},
    "events": [{"at": 4, "action": "split", "nodes": [0, 3]}, {"at": 5, "action": "join"},
               {"at": 6, "action": "restart", "nodes": [2]}],
    "warm_up": 3, "duration": 4, "drain": 3, "deadline": 2,
}


def lab(programs, *arguments):
    return json.loads(run(programs / "rldp-lab", *arguments, "--json"))


class Stored(MeshTest):
    def write(self, name, text):
        path = self.mesh.folder / name
        path.touch(mode=0o600)
        path.write_text(text)
        return path

    def test_keys_and_a_configuration_mean_the_same(self):
        (node,) = self.mesh.line(1)
        for name in ("new.key", "old.key"):
            self.write(name, f"# {name}\r\n\r\n {run(RELEASED / 'rldpctl', 'keygen')}")
        path = self.write("rldpd.conf", CONFIGURATION.format(socket=node.socket))
        meanings = []
        for programs in (RELEASED, TODAY):
            daemon = self.mesh.spawn(*node.inside[:2], programs / "rldpd", "--config", path)
            wait_for(lambda: daemon.poll() is not None or node.accepts(), "the daemon")
            if daemon.poll() is not None:
                self.fail(daemon.stderr.read())
            status = node.connect().ask("status")
            meanings.append([status[field] for field in ("name", "mode", "keys", "tun")]
                            + [interface["name"] for interface in status["interfaces"]])
            daemon.terminate()
            daemon.communicate()
        self.assertEqual(changes(*meanings), [])

    def test_every_setting_of_the_released_example_is_taken(self):
        example = (RELEASED_PREFIX / "share/rldp/rldpd.conf").read_text()
        path = self.write("rldpd.conf", re.sub(r"(?m)^#(?=[a-z-]+ = )", "", example))
        self.assertIn("valid", run(TODAY / "rldpd", "--check", "--config", path))

    def test_scenarios_are_read_alike(self):
        corpus = RELEASED_SOURCE / "tests/fuzz/corpus/readers"
        files = [path for path in corpus.iterdir() if path.name != "hosts"]
        files.append(self.write("stored.json", json.dumps(SCENARIO)))
        names = re.findall(r"\n(\S+)", run(RELEASED / "rldp-lab", "list").partition("\n\n")[0])
        self.assertIn("sparse", names)
        for scenario in (*files, *names):
            with self.subTest(scenario=scenario):
                readings = (lab(programs, "inspect", scenario) for programs in (RELEASED, TODAY))
                self.assertEqual(changes(*readings), [])

    def test_the_published_modes_give_the_same_results(self):
        # Not frame for frame: hellos differ a little, which shifts the draws of loss.
        task = ("run", "chain", "-a", "paper,pdp,flood", "-n", "10")
        for released, today in zip(*(lab(each, *task)["results"] for each in (RELEASED, TODAY))):
            self.assertAlmostEqual(released["delivered"], today["delivered"], delta=0.03)
            self.assertAlmostEqual(released["frames_per_message"], today["frames_per_message"],
                                   delta=0.15)

    def test_results_open_whole(self):
        scenario, folder = self.write("stored.json", json.dumps(SCENARIO)), self.mesh.folder / "out"
        sweep = ("sweep", scenario, "-a", "reliable,flood", "--loss", "0,0.3", "-n", "2", "-o")
        stored = lab(RELEASED, *sweep, folder)
        self.assertEqual(len(stored["results"]), 4)
        columns = (folder / "results.csv").read_text().splitlines()[0].split(",")

        self.assertEqual(changes(stored["results"], lab(TODAY, "merge", folder)["results"]), [])
        merged = (folder / "results.csv").read_text().splitlines()[0].split(",")
        self.assertLessEqual(set(columns), set(merged))
        self.assertEqual(len(lab(TODAY, *sweep, folder)["results"]), 4)


if __name__ == "__main__":
    main()
