"""What the lab says of figures that would mislead, and of other programs' topology files."""

import json
import unittest

from lab import LabTest

A, B = "02:00:00:00:00:0a", "02:00:00:00:00:0b"
NEIGHBOR = {"router": A, "neighbor": B}
OLSR_EDGE = {"lastHopIP": "10.0.0.1", "destinationIP": "10.0.0.2", "linkQuality": 0.9}
OLSR_LINK = {"localIP": "10.0.0.1", "remoteIP": "10.0.0.2", "linkQuality": 0.9}
OLSR_TABLE = "Table: Topology\nDest. IP\tLast hop IP\tLQ\tNLQ\tCost\n10.0.0.2\t10.0.0.1\t1\t1\t1\n"
UNREAD = [
    ("batadv-vis", {"source_version": "2024.0", "algorithm": 4,
                    "vis": [{"primary": A, "neighbors": [{**NEIGHBOR, "metric": "1.000"}]}]}),
    ("batadv-vis", f'{{ "primary" : "{A}" }}\n{json.dumps({**NEIGHBOR, "label": "1.000"})}\n'),
    ("batadv-vis", f'digraph {{\n\tsubgraph "cluster_{A}" {{\n\t\t"{A}"\n\t}}\n}}\n'),
    ("OLSR", {"systemTime": 1, "topology": [OLSR_EDGE]}),
    ("OLSR", {"links": [OLSR_LINK]}),
    ("OLSR", OLSR_TABLE),
    ("OLSR", "HTTP/1.0 200 OK\r\nContent-type: text/plain\r\n\r\n" + OLSR_TABLE),
    ("OLSR", 'digraph topology\n{\n"10.0.0.1" -> "10.0.0.2"[label="1.000"];\n}\n'),
]
NODES = [{"id": "a", "local_addresses": ["10.0.0.1", "10.0.1.1", "10.9.9.9"]},
         {"id": "b", "local_addresses": ["10.0.0.2", "10.9.9.9", "c"]}, {"id": "c"}]


class Diagnoses(LabTest):
    def test_a_split_that_leaves_much_out_of_the_count_is_named(self) -> None:
        self.write("s.json", {"base": "chain", "loss": 0, "duration": 2, "drain": 1,
                              "events": [{"at": 0, "action": "split", "nodes": [0, 1]}]})
        done = self.lab("run", "s.json", "-a", "flood", "--out", "out")
        self.assertIn("left out of the count", done.stderr)
        self.assertRegex(done.stdout, r"left out %\nflood +100\.000 .* 80\.0\n")
        [row] = self.results("merge", "out")
        self.assertAlmostEqual(row["flows"][0]["left_out"], 0.8)
        self.assertIn("left out of the count", row["warnings"][0])

    def test_only_air_that_is_over_full_gets_a_warning(self) -> None:
        light, heavy = self.results("run", "chain", "-a", "flood", "--loss", 0, "--duration", 1,
                                    "--drain", 1, "--rate", "200,400")
        self.assertTrue(0.5 < light["air_busy"] < 1 < heavy["air_busy"])
        self.assertEqual(light["warnings"], [])
        self.assertIn("over 100% busy", " ".join(heavy["warnings"]))

    def test_batadv_vis_and_olsr_files_are_told_what_the_lab_reads(self) -> None:
        self.write("s.json", {"layout": {"path": "mesh"}})
        for writer, content in UNREAD:
            self.write("mesh", content)
            for file in ("mesh", "s.json"):
                with self.subTest(content=content, file=file):
                    self.assertRegex(self.lab("inspect", file, status=1).stderr,
                                     f"mesh: .*output of {writer}.*meshnet-lab JSON, NetJSON")

    def test_broken_netjson_that_came_from_olsr_keeps_its_own_cause(self) -> None:
        self.write("mesh", {"type": "NetworkGraph",
                            "links": [{"source": "a", "properties": OLSR_LINK}]})
        self.assertIn("lacks 'target'", self.lab("inspect", "mesh", status=1).stderr)

    def test_netjson_links_may_name_a_node_by_a_local_address(self) -> None:
        ends = [("10.0.0.1", "10.0.0.2"), ("10.0.1.1", "c")]
        self.write("mesh", {"type": "NetworkGraph", "nodes": NODES,
                            "links": [{"source": one, "target": other} for one, other in ends]})
        facts = json.loads(self.lab("inspect", "mesh", "--json").stdout)
        self.assertEqual((facts["names"], facts["links"], facts["component_sizes"]),
                         (["a", "b", "c"], 2, [3]))

    def test_an_address_of_several_nodes_is_not_guessed(self) -> None:
        self.write("mesh", {"type": "NetworkGraph", "nodes": NODES,
                            "links": [{"source": "10.9.9.9", "target": "c"}]})
        self.assertIn("several nodes have '10.9.9.9'", self.lab("inspect", "mesh", status=1).stderr)


if __name__ == "__main__":
    unittest.main()
