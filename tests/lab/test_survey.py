"""draw and survey, and the benchmark that is made of them."""

import json
import subprocess
import sys
import unittest
from pathlib import Path

from lab import LAB, LabTest

# Small scenarios, for speed. Of the wide ones, only the first has bursts.
ORDINARY, WIDE = 111, 87


class Survey(LabTest):
    def test_a_surveyed_flow_fares_the_same_when_its_file_is_run(self) -> None:
        flags = ("--family", "wide", "--seed", WIDE, "--runs", 2)
        own, flood = json.loads(self.lab("survey", *flags, "--json").stdout)["survey"]
        self.assertEqual([(each["algorithm"], each["runs"]) for each in (own, flood)],
                         [("reliable", 2), ("flood", 2)])
        worst = own["worst"][0]
        self.lab("draw", *flags, "--out", "in")
        file = self.folder / f"in/{worst['scenario']}.json"
        self.assertEqual(self.lab("draw", "--family", "wide", "--seed", worst["seed"]).stdout,
                         file.read_text())
        rows = self.results("run", file, "--seed", worst["seed"], "-a", "reliable,flood")
        self.assertEqual([flow["delivered_of_offered"] for row in rows for flow in row["flows"]
                          if flow["name"] == worst["flow"]],
                         [worst["in_time"], worst["flood_in_time"]])

    def test_a_survey_resumes_and_merges(self) -> None:
        command = ("survey", "--seed", ORDINARY, "--runs", 2, "--worst", 1, "--out", "out")
        first, *_ = self.lab(*command, "--commands").stdout.splitlines()
        subprocess.run(first, shell=True, check=True)
        done = self.lab(*command)
        self.assertIn("1 of 4 runs are done", done.stderr)
        self.assertRegex(done.stdout, r"median airtime against flood's +\d\.\d\d +1\.00\n")
        self.assertRegex(done.stdout, r"air busy %\nordinary-(\d+) +[abc] +\1 .*\n$")
        saved = json.loads((self.folder / "out/survey.json").read_text())
        merged = self.lab("merge", "out", "--survey", "--worst", 1, "--json").stdout
        self.assertEqual(json.loads(merged), saved)

    def test_mistakes_are_named(self) -> None:
        for words, status, cause in [("draw --runs 2", 1, "give --out DIR"),
                                     ("draw --family narrow", 2, "ordinary,wide"),
                                     ("survey -a relaible", 1, "no algorithm 'relaible'"),
                                     ("survey -a paper,paper", 1, "given twice"),
                                     ("survey --runs 60000", 1, "over 100,000 runs"),
                                     ("survey --commands", 2, "requires --out")]:
            self.assertIn(cause, self.lab(*words.split(), status=status).stderr)

    def test_the_benchmark_compares_with_a_lab_that_reads_only_some_scenarios(self) -> None:
        older = self.write("older-lab", f"""#!/bin/sh
            grep -q burst_messages "$2" || exec '{LAB}' "$@"
            echo "'burst_messages' is not a key here" >&2
            exit 1""")
        older.chmod(0o755)
        done = subprocess.run(
            [sys.executable, "-B", Path(__file__).parents[2] / "bench/drawn.py", "--lab", LAB,
             "--released", older, "--family", "wide", "--seed", str(WIDE), "--runs", "2"],
            cwd=self.folder, text=True, capture_output=True, check=False)
        self.assertEqual(done.returncode, int("**" in done.stdout), done.stderr)
        self.assertRegex(done.stdout, r"\| `reliable` \| 2 \|.*\(≥ 95\).* 1\.00 \(≤ 1\.2\) \|\n")
        self.assertIn("| `released` | 1 |", done.stdout)
        self.assertIn("cannot read 1 of these", done.stdout)


if __name__ == "__main__":
    unittest.main()
