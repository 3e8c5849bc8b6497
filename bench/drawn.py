"""Surveys drawn scenarios, and prints the figures beside flood's, the released version's and the
targets."""

import argparse
import json
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from targets import FIRST_SEED, Figure, Line, Result, markdown, scaled

FAMILIES = {"sim": ("ordinary", "wide", "audiences", "far"),
            "ns3": ("ordinary", "wide", "audiences")}
SCENARIOS = {"sim": 200, "ns3": 60}
AIRTIME_ALLOWANCE = 1.2
# How a lab refuses a scenario that uses a later version's keys.
UNKNOWN_KEY = "is not a key here"


@dataclass(frozen=True)
class Draws:
    """One family's scenarios on one medium. A run that a build has done is not done again."""

    lab: Path
    family: str
    medium: str
    seeds: range
    jobs: int
    out: Path

    @property
    def folder(self) -> Path:
        return self.out / self.medium / f"{self.family}_{self.seeds[0]}-{self.seeds[-1]}"

    @property
    def flags(self) -> list[str]:
        return ["--family", self.family, "--seed", str(self.seeds[0]),
                "--runs", str(len(self.seeds))]

    def surveys_by(self, *words: str | Path) -> dict[str, Result]:
        output = subprocess.check_output([self.lab, *words, "--json"])
        return {survey["algorithm"]: survey for survey in json.loads(output)["survey"]}

    def survey(self) -> dict[str, Result]:
        return self.surveys_by("survey", *self.flags, "--medium", self.medium,
                               "--jobs", str(self.jobs), "--out", self.folder / "today")

    def run_released(self, released: Path, seed: int) -> bool:
        """False if it cannot read the scenario. Listing its runs first spares a report."""
        listed = subprocess.run(
            [released, "sweep", self.folder / f"scenarios/{self.family}-{seed}.json",
             "--seed", str(seed), "--algorithm", "reliable,flood", "--medium", self.medium,
             "--out", self.folder / "released", "--commands"],
            capture_output=True, text=True, check=False)
        if UNKNOWN_KEY in listed.stderr:
            return False
        if listed.returncode != 0:
            sys.exit(f"{released} failed: {listed.stderr.strip()}")
        subprocess.run(["sh", "-ec", listed.stdout], check=True)
        return True

    def survey_released(self, released: Path) -> Result | None:
        subprocess.check_call([self.lab, "draw", *self.flags, "--out", self.folder / "scenarios"])
        with ThreadPoolExecutor(self.jobs) as pool:
            read = list(pool.map(lambda seed: self.run_released(released, seed), self.seeds))
        if not any(read):
            return None
        return self.surveys_by("merge", self.folder / "released", "--survey")["reliable"]


def airtime_ratio(today: Result, released: Result) -> float | None:
    """Of the two medians against flood's, on the seeds that both ran. Both are set against today's
    flood, so that a change to flooding cannot move the ratio."""
    before = {run["seed"]: run["airtime_ms_per_message"] for run in released["each_run"]}
    runs = [(run["airtime_ms_per_message"], before.get(run["seed"]),
             run["flood_airtime_ms_per_message"]) for run in today["each_run"]]
    shared = [run for run in runs if all(run)]
    if not shared:
        return None
    return float(statistics.median(now / flood for now, _, flood in shared)
                 / statistics.median(then / flood for _, then, flood in shared))


def survey_line(survey: Result) -> Line:
    return {"Scenarios": str(survey["runs"]), "Flows": str(survey["flows"]),
            "99% in time, % of flows": Figure(scaled(survey, "with_99_percent", 100), least=95),
            "Under 95%": Figure(scaled(survey, "under_95_percent", 100), most=1),
            "Better by `flood`": Figure(scaled(survey, "served_better_by_flood", 100), most=3),
            "Median airtime against `flood`'s": Figure(survey["median_airtime_against_flood"], 2)}


def flow_line(flow: Result) -> Line:
    return {"Seed": str(flow["seed"]), "Flow": flow["flow"],
            "In time %": Figure(scaled(flow, "in_time", 100), 2),
            "By `flood`": Figure(scaled(flow, "flood_in_time", 100), 2),
            "Air busy %": Figure(scaled(flow, "air_busy", 100), 0)}


def report(draws: Draws, released_lab: Path) -> bool:
    """Returns whether a target was missed."""
    today = draws.survey()
    released = draws.survey_released(released_lab)
    line = survey_line(today["reliable"])
    lines = [("reliable", line), ("flood", survey_line(today["flood"]))]
    if released:
        line["Against the released"] = Figure(airtime_ratio(today["reliable"], released), 2,
                                              most=AIRTIME_ALLOWANCE)
        lines.append(("released", survey_line(released)))
    print(f"\n{draws.family}\n\n{markdown(lines)}")
    if unread := len(draws.seeds) - (released["runs"] if released else 0):
        print(f"\nThe released version cannot read {unread} of these scenarios.")
    worst = [("reliable", flow_line(flow)) for flow in today["reliable"]["worst"]]
    print(f"\nThe worst flows\n\n{markdown(worst)}", flush=True)
    return any(isinstance(cell, Figure) and cell.missed for cell in line.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=FAMILIES["sim"], help="default: all of the medium's")
    parser.add_argument("--medium", choices=SCENARIOS, default="sim")
    parser.add_argument("--lab", type=Path, default=Path("build/bin/rldp-lab"))
    parser.add_argument("--released", type=Path, help="the released version's rldp-lab",
                        default=Path("build/bench/released/build/bin/rldp-lab"))
    parser.add_argument("--out", type=Path, default=Path("build/bench/drawn"))
    parser.add_argument("-n", "--runs", type=int, help="default: 200 on sim, 60 on ns3")
    parser.add_argument("-j", "--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--seed", type=int, default=FIRST_SEED)
    asked = parser.parse_args()
    for program in (asked.lab, asked.released):
        if not program.is_file():
            parser.error(f"there is no {program}; `./run bench drawn` builds both labs")
    families = FAMILIES[asked.medium]
    if asked.family not in (None, *families):
        parser.error(f"the family {asked.family} needs --medium sim")
    seeds = range(asked.seed,
                  asked.seed + (SCENARIOS[asked.medium] if asked.runs is None else asked.runs))
    if not seeds or asked.jobs < 1:
        parser.error("give --runs and --jobs of 1 or more")
    print(f"On {asked.medium}, seeds {seeds[0]} to {seeds[-1]}. Targets are in brackets, and "
          "misses in bold.")
    missed = [report(Draws(asked.lab, family, asked.medium, seeds, asked.jobs, asked.out),
                     asked.released) for family in families if asked.family in (None, family)]
    return int(any(missed))


if __name__ == "__main__":
    sys.exit(main())
