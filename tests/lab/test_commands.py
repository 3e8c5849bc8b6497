"""run, sweep, job, merge and inspect, on the simulator."""

import csv
import json
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

from lab import FLOWS, LAB, LabTest

SWEEP = ("chain", "--loss", "0,0.3", "--algorithm", "flood,paper", "--runs", 2, "--duration", 4)


class Commands(LabTest):
    def test_json_and_csv_agree_whatever_the_number_of_jobs(self) -> None:
        rows = self.results("run", *SWEEP, "--out", "out")
        self.assertEqual(rows, self.results("run", *SWEEP, "--jobs", 1))
        self.assertEqual([(row["algorithm"], row["settings"]["loss"]) for row in rows],
                         [("flood", 0), ("paper", 0), ("flood", 0.3), ("paper", 0.3)])
        self.assertEqual(rows[0]["delivered"], 1)
        with open(self.folder / "out/results.csv", newline="") as file:
            for row, line in zip(rows, csv.DictReader(file), strict=True):
                self.assertAlmostEqual(row["delivered_ci95"], float(line["delivered_ci95"]))
        self.assertIn("Sweep of loss", (self.folder / "out/report.html").read_text())

    def test_beliefs_are_shown_beside_the_truth(self) -> None:
        def bands(*flags):
            return json.loads(subprocess.check_output([LAB, "beliefs", *flags, "--json"]))["bands"]

        lossy = bands("voice", "--duration", "10")
        self.assertLess(lossy[0]["lacked"], 0.1)
        self.assertGreater(lossy[-1]["lacked"], 0.6)
        for band in lossy:
            self.assertLessEqual(band["believed"], band["below"])
            self.assertLessEqual(band["lacked_unaware"], band["lacked"])

    def test_each_flow_has_its_figures_and_its_plots_and_they_survive_a_merge(self) -> None:
        self.write("s.json", {"base": "chain", "loss": 0, "duration": 2, "traffic": FLOWS})
        [row] = self.results("run", "s.json", "--follow", "voice", "--out", "out")
        self.assertEqual([(flow["name"], flow["messages"], flow["delivered_of_offered"])
                          for flow in row["flows"]], [("voice", 20, 1), ("file", 1, 1)])
        self.assertEqual(self.results("merge", "out"), [row])
        with open(self.folder / "out/flows.csv", newline="") as file:
            self.assertEqual([(line["flow"], line["deadline_s"]) for line in csv.DictReader(file)],
                             [("voice", "5"), ("file", "10")])
        report = (self.folder / "out/report.html").read_text()
        for part in ("voice: Delay as the run went", "file: Delivery against delay", ">deadline<",
                     "Time since it was offered"):
            self.assertIn(part, report)

    def test_one_flow_is_swept_while_the_others_stay(self) -> None:
        self.write("s.json", {"base": "chain", "loss": 0, "duration": 2, "traffic": FLOWS})
        rows = self.results("run", "s.json", "--vary", "voice", "--rate", "5,20", "--bytes", 40,
                            "--lifetime-ms", 900, "--deadline", 1, "--out", "out")
        self.assertEqual([[(flow["messages"], flow["deadline_s"]) for flow in row["flows"]]
                          for row in rows], [[(10, 1), (1, 10)], [(40, 1), (1, 10)]])
        for path in (self.folder / "out/runs").iterdir():
            self.assertEqual([(flow["bytes"][0], flow.get("lifetime_ms"))
                              for flow in json.loads(path.read_text())["scenario"]["traffic"]],
                             [(40, 900), (20_000, None)])
        self.assertEqual(rows[0]["varied_flow"], "voice")
        self.assertEqual(self.results("merge", "out"), rows)
        self.assertIn("file: Delivered of offered (%) by rate",
                      (self.folder / "out/report.html").read_text())

    def test_the_benchmark_sets_figures_beside_their_targets(self) -> None:
        script = Path(__file__).parents[2] / "bench/targets.py"
        done = subprocess.run([sys.executable, "-B", script, "sim", "chain", "voice-clean", "--lab",
                               LAB, "--runs", "1"], cwd=self.folder, text=True, capture_output=True)
        self.assertEqual(done.returncode, int("**" in done.stdout), done.stderr)
        self.assertRegex(done.stdout, r"\| `reliable` \| `chain` \| [\d.*]+ \(≥ 99.99\) \|")
        self.assertIn("| `flood` | `voice --loss 0` | 100.00 | 5 | 6.0 |", done.stdout)

    def test_a_sweep_redoes_only_what_is_missing_or_damaged(self) -> None:
        whole = self.results("sweep", *SWEEP, "--out", "out")
        lost, damaged, kept, *_ = (self.folder / "out/runs").iterdir()
        lost.unlink()
        damaged.write_text(damaged.read_text()[:50])
        inode = kept.stat().st_ino
        again = self.lab("sweep", *SWEEP, "--out", "out", "--json")
        self.assertIn("6 of 8 runs are done", again.stderr)
        self.assertEqual(json.loads(again.stdout)["results"], whole)
        self.assertEqual(kept.stat().st_ino, inode)

    def test_runs_of_another_build_are_done_again_or_named(self) -> None:
        other = shutil.copy(LAB, self.folder / "other-lab")
        with open(other, "ab") as program:
            program.write(b"other")
        subprocess.run([other, "sweep", *map(str, SWEEP), "--out", "old"], cwd=self.folder,
                       check=True, capture_output=True)
        shutil.copytree(self.folder / "old", self.folder / "out")
        listed = self.lab("sweep", *SWEEP, "--out", "out", "--commands").stdout.splitlines()
        self.assertEqual(len(listed), 8)
        subprocess.run(listed[0], shell=True, check=True)
        self.assertIn("The runs on sim come from 2 builds", self.lab("merge", "out").stderr)

        again = self.lab("sweep", *SWEEP, "--out", "out", "--json")
        self.assertIn("7 saved runs are from another build, and are done again", again.stderr)
        self.assertEqual(json.loads(again.stdout)["results"], self.results("run", *SWEEP))
        self.assertEqual(self.lab("merge", "out").stderr, "")
        self.assertIn("8 runs are left out", self.lab("merge", "out", "old").stderr)

    def test_listed_commands_merge_to_the_same_results(self) -> None:
        out = "it's $(a) folder"
        listing = ("sweep", *SWEEP, "--out", out, "--commands")
        *first, last = self.lab(*listing).stdout.splitlines()
        subprocess.run("\n".join(first), shell=True, check=True, cwd="/")
        self.assertEqual(self.lab(*listing).stdout.splitlines(), [last])
        self.assertIn("1 runs have no result", self.lab("merge", out).stderr)
        subprocess.run(last, shell=True, check=True, cwd="/")
        self.assertCountEqual(self.results("merge", out, out), self.results("run", *SWEEP))

    def test_a_scenario_takes_its_layout_from_a_file_beside_it(self) -> None:
        (self.folder / "in").mkdir()
        self.write("in/MESH.TXT", {"links": [{"source": 1, "target": 2, "type": "wifi"},
                                             {"source": 2, "target": 3, "type": "vpn"}]})
        self.write("in/s.json", {"layout": {"path": "MESH.TXT", "link_types": ["wifi"]}})
        facts = json.loads(self.lab("inspect", "in/s.json", "--json").stdout)
        self.assertEqual((facts["nodes"], facts["links"], facts["component_sizes"]),
                         (3, 1, [2, 1]))

    def test_mistakes_are_named_before_anything_runs(self) -> None:
        self.write("bad.json", '{\n"loss": 2}')
        self.write("texts.json", {"traffic": {"texts": ["hello"]}})
        self.write("mesh.json", {"links": [{"source": 1, "target": 2}]})
        self.write("twins.json", '{"traffic": [\n{"name": "a"},\n{"name": "a"}]}')
        for arguments, cause in [
            (["twins.json"], "twins.json:3: two flows are named 'a'"),
            (["mixed", "--rate", 5], "choose one with --flow"),
            (["mixed", "--flow", "video"], "only: voice positions file"),
            (["mixed", "--vary", "video", "--rate", 5], "only: voice positions file"),
            (["voice", "--follow", "video"], "--follow takes worst"),
            (["voice", "--link-mbps", "auto"], "set radio to ofdm"),
            (["swarm", "--link-mbps", 7, "-m", "ns3"], "link_mbps is 1, 2, 5.5"),
            (["sprase"], "neither a file nor one of: sparse"),
            (["bad.json"], "bad.json:2: loss must be"),
            (["chain", "-a", "flood,relaible"], "no algorithm 'relaible'"),
            (["chain", "-m", "air"], "no medium 'air'"),
            (["chain", "-m", "netns", "-a", "gossip"], "rldpd has no mode"),
            (["chain", "--pcap", "x"], "--medium netns"),
            (["chain", "--out", "bad.json/out"], "cannot make"),
            (["texts.json", "--bytes", "16,1400"], "only to traffic without 'texts'"),
            (["chain", "-m", "netns", "--nodes", "3,1001", "-o", "out"], "at most 1,000 nodes"),
            (["mesh.json", "-m", "ns3", "-o", "out"], "needs positions"),
        ]:
            self.assertIn(cause, self.lab("run", *arguments, status=1).stderr)
        self.assertFalse((self.folder / "out").exists())

    def test_flags_that_undo_each_other_are_refused(self) -> None:
        for one, other in [("--side", "--degree"), ("--nodes", "--columns"), ("--nodes", "--rows"),
                           ("--speed", "--min-speed"), ("--speed", "--max-speed")]:
            said = self.lab("run", "sparse", one, "2,3", other, 2, status=2).stderr
            self.assertIn(f"{one} excludes {other}", said)

    def test_numbers_are_decimal_and_finite(self) -> None:
        [row] = self.results("run", "chain", "--duration", 1, "--seed", "010", "--runs", "010")
        self.assertEqual([run["seed"] for run in row["each_run"]], list(range(10, 20)))
        for words in ("calibrate --loss nan", "calibrate --burst nan", "model --phi nan"):
            self.assertIn("give a number from", self.lab(*words.split(), status=2).stderr)

    def test_results_that_cannot_be_written_fail_the_command(self) -> None:
        with open("/dev/full", "w") as full:
            done = subprocess.run([LAB, "run", "chain", "--duration", "1"], stdout=full,
                                  stderr=subprocess.PIPE, text=True, check=False)
        self.assertEqual(done.returncode, 1)
        self.assertIn("cannot write to standard output", done.stderr)

    def test_a_report_says_only_what_holds_for_every_row(self) -> None:
        done = self.lab("run", "chain", "--duration", 1, "--rate", 1e-6, "--deadline", "1,2",
                        "--counters", "--out", "out")
        self.assertRegex(done.stdout, r"\nhellos_sent +- +-\n")
        self.assertIn("own deadline", (self.folder / "out/report.html").read_text())


if __name__ == "__main__":
    unittest.main()
