"""Runs the protocol's benchmark rows in the lab, and prints each figure beside its target."""

import argparse
import json
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

FIRST_SEED = 1001
RUNS = {"sim": 20, "ns3": 5}
FIXED_RATES = ("6", "12", "18", "24")
# Two rates deliver alike if they are this close, in percent.
DELIVERY_MARGIN = 0.5
# The point of a run's curve of delays that lies just short of 200 ms.
POINT_AT_200_MS = 33
# Airtime may be this many times that of version 0.2, which the rows below give.
AIRTIME_ALLOWANCE = 1.25
# The way of `addressed` has three hops, and each needs 1 / 0.85 tries.
BEST_PATH_FRAMES = 3 / 0.85
VIDEO_MESSAGE_BYTES = 1200
# In `reunion`: from the messages that differ to the meeting, and their airtime as 100 frames.
REUNION_WAIT_SECONDS = 60
REUNION_AIR_SECONDS = 0.26
BIG_FILE_BYTES = 40_000_000
BIG_FILE_HOPS = 3

Result = dict[str, Any]


@dataclass(frozen=True)
class Figure:
    value: float | None
    decimals: int = 1
    least: float | None = None
    most: float | None = None

    @property
    def missed(self) -> bool:
        if self.value is None:
            return self.least is not None or self.most is not None
        return ((self.least is not None and self.value < self.least)
                or (self.most is not None and self.value > self.most))

    def text(self, judged: bool) -> str:
        shown = "" if self.value is None else f"{self.value:,.{self.decimals}f}"
        sign, target = ("≥", self.least) if self.most is None else ("≤", self.most)
        if not judged or target is None:
            return shown
        shown = f"**{shown or 'none'}**" if self.missed else shown
        return f"{shown} ({sign} {round(target, self.decimals):,g})"


Line = dict[str, str | Figure]


@dataclass(frozen=True)
class Lab:
    """Runs one row in one mode. A run that this build has done before is not done again."""

    program: Path
    folder: Path
    medium: str
    mode: str
    flags: tuple[str, ...]

    def folder_for(self, words: str) -> Path:
        return self.folder / "_".join([self.mode, *words.replace("--", "").split()])

    def run(self, words: str) -> Result:
        output = subprocess.check_output([
            self.program, "sweep", *words.split(), "--medium", self.medium, "--algorithm",
            self.mode, *self.flags, "--json", "--out", self.folder_for(words)])
        result: Result = json.loads(output)["results"][0]
        return result

    def share_in_200_ms(self, words: str, result: Result) -> float:
        seeds = {(run["seed"], run["build"]) for run in result["each_run"]}
        records = [json.loads(path.read_text())
                   for path in self.folder_for(words).glob("runs/*.json")]
        return statistics.fmean(
            float(record["result"]["curve"][POINT_AT_200_MS] / record["result"]["pairs"])
            for record in records if (record["seed"], record["result"]["build"]) in seeds)


def scaled(result: Result, name: str, scale: float) -> float | None:
    return None if result[name] is None else float(result[name] * scale)


def offered_percent(result: Result) -> float:
    return float(100 * result["delivered_of_offered"])


def cost_of(result: Result, released_ms: float | None = None) -> Line:
    return {"Frames": Figure(result["frames_per_message"]),
            "Bytes": Figure(result["bytes_per_message"], 0),
            "Hellos": Figure(result["hellos_per_message"], 2),
            "Hello bytes": Figure(result["hello_bytes_per_message"], 0),
            "Airtime, ms": Figure(result["airtime_ms_per_message"], 2,
                                  most=released_ms and AIRTIME_ALLOWANCE * released_ms)}


def ordinary(scenario: str, released_ms: float | None, tail_ms: float | None,
             quick: float | None, lab: Lab) -> Iterator[Line]:
    result = lab.run(scenario)
    yield {"Scenario": f"`{scenario}`",
           "Delivered %": Figure(scaled(result, "delivered", 100), 3, least=99.99),
           "Median, ms": Figure(scaled(result, "delay_p50_s", 1000), 0),
           "99th, ms": Figure(scaled(result, "delay_p99_s", 1000), 0, most=tail_ms),
           "In 200 ms %": Figure(100 * lab.share_in_200_ms(scenario, result), least=quick),
           **cost_of(result, released_ms)}


def live(words: str, percent: float, released_ms: float, lab: Lab) -> Iterator[Line]:
    result = lab.run(words)
    yield {"Scenario": f"`{words}`",
           "In time %": Figure(offered_percent(result), 2, least=percent),
           "99th, ms": Figure(scaled(result, "delay_p99_s", 1000), 0),
           **cost_of(result, released_ms),
           "Air busy %": Figure(scaled(result, "air_busy", 100), 0)}


def mixed(lab: Lab) -> Iterator[Line]:
    result = lab.run("mixed")
    voice, positions, file = result["flows"]
    alone = lab.run("mixed --flow file")["delay_max_s"]
    yield {"Voice in time %": Figure(offered_percent(voice), 2, least=98),
           "Positions in time %": Figure(offered_percent(positions), 2, least=99),
           "File delivered %": Figure(offered_percent(file), least=100),
           "File, s": Figure(file["delay_max_s"], most=2 * alone if alone else None),
           "File alone, s": Figure(alone),
           "Air busy %": Figure(scaled(result, "air_busy", 100), 0)}


def rate_line(scenario: str, rate: str, result: Result, least: float | None = None,
              most: float | None = None) -> Line:
    return {"Scenario": f"`{scenario}`", "Mbit/s": rate,
            "Delivered %": Figure(offered_percent(result), 2, least=least),
            **cost_of(result),
            "Airtime, ms": Figure(result["airtime_ms_per_message"], 2, most=most)}


def chosen_rate(scenario: str, rates: tuple[str, ...], factor: float, lab: Lab) -> Iterator[Line]:
    """The best fixed rate is the cheapest of those that deliver about the most."""
    fixed = {rate: lab.run(f"{scenario} --radio ofdm --link-mbps {rate}") for rate in rates}
    enough = max(map(offered_percent, fixed.values())) - DELIVERY_MARGIN
    cheapest = min(result["airtime_ms_per_message"] for result in fixed.values()
                   if offered_percent(result) >= enough)
    yield from (rate_line(scenario, rate, result) for rate, result in fixed.items())
    yield rate_line(scenario, "auto", lab.run(f"{scenario} --radio ofdm --link-mbps auto"), enough,
                    factor * cheapest)


def bulk_line(words: str, result: Result, seconds: float | None = None) -> Line:
    return {"Scenario": f"`{words}`",
            "Delivered %": Figure(offered_percent(result), least=100 if seconds else None),
            "Last node, s": Figure(result["delay_max_s"], most=seconds),
            "Frames": Figure(result["frames_per_message"], 0),
            "Airtime, s": Figure(scaled(result, "airtime_ms_per_message", 1e-3))}


def bulk(lab: Lab) -> Iterator[Line]:
    yield bulk_line("bulk", lab.run("bulk"), 19)


def bulk_far(lab: Lab) -> Iterator[Line]:
    words = "bulk --nodes 40 --loss 0.2"
    yield bulk_line(words, lab.run(words), 30)


def bulk_by_unicast(lab: Lab) -> Iterator[Line]:
    without = lab.run("bulk --radio pi --unicast false")
    yield bulk_line("bulk --radio pi --unicast false", without)
    if lab.mode == "reliable":  # The others keep to broadcast.
        seconds = without["delay_max_s"]
        yield bulk_line("bulk --radio pi", lab.run("bulk --radio pi"), seconds and seconds / 4)


def room(lab: Lab) -> Iterator[Line]:
    result = lab.run("room")
    yield {"Delivered %": Figure(offered_percent(result)),
           "Frames": Figure(result["frames_per_message"]),
           "Hellos, kbit/s": Figure(result["hello_kbps"], 0, most=100)}


def load_line(load: str, result: Result, rival: float | None = None) -> Line:
    return {"Messages a second from each source": load,
            "Held back %": Figure(scaled(result, "refused", 100)),
            "Delivered, of sent %": Figure(scaled(result, "delivered", 100), 2, least=99.9),
            "Of offered %": Figure(offered_percent(result), least=rival),
            "Frames": Figure(result["frames_per_message"]),
            "99th, ms": Figure(scaled(result, "delay_p99_s", 1000), 0)}


def overload(rate: int, lab: Lab) -> Iterator[Line]:
    words = f"sparse --rate {rate}"
    paper = replace(lab, mode="paper").run(words)
    yield load_line(str(rate), lab.run(words), max(offered_percent(paper), 80 if rate == 4 else 0))


def recovery(lab: Lab) -> Iterator[Line]:
    yield load_line("1, from 10 s after 10 s at 8", lab.run("sparse --surge 8 --duration 10"))


def audience_line(words: str, result: Result, percent: float | None = 99.9) -> Line:
    asks = result["receipts"] is not None
    return {"Scenario": f"`{words}`",
            "In time %": Figure(offered_percent(result), 2, least=percent),
            "Receipts %": Figure(scaled(result, "receipts", 100), 2, least=99.9 if asks else None),
            "99th, ms": Figure(scaled(result, "delay_p99_s", 1000), 0),
            **cost_of(result)}


def within_frames(words: str, frames: float, lab: Lab) -> Iterator[Line]:
    result = lab.run(words)
    yield {**audience_line(words, result),
           "Frames": Figure(result["frames_per_message"], most=frames)}


def viewer(lab: Lab) -> Iterator[Line]:
    result = lab.run("viewer")
    yield {**audience_line("viewer", result, 99),
           "Bytes": Figure(result["bytes_per_message"], 0, most=1.5 * VIDEO_MESSAGE_BYTES)}


def talk_group(lab: Lab) -> Iterator[Line]:
    words = "talk-group --only-subscribers false"
    to_all, result = lab.run(words), lab.run("talk-group")
    yield audience_line(words, to_all, None)
    yield {**audience_line("talk-group", result, 99),
           "Airtime, ms": Figure(result["airtime_ms_per_message"], 2,
                                 most=to_all["airtime_ms_per_message"] / 2)}


def keeping_line(scenario: str, result: Result) -> Line:
    return {"Scenario": f"`{scenario}`",
            "Delivered %": Figure(offered_percent(result), 2, least=100),
            "Last node, s": Figure(result["delay_max_s"])}


def carrier(lab: Lab) -> Iterator[Line]:
    yield keeping_line("carrier", lab.run("carrier"))


def reunion(lab: Lab) -> Iterator[Line]:
    result = lab.run("reunion")
    last = result["flows"][1]["delay_max_s"]
    yield {**keeping_line("reunion", result),
           "Last node, s": Figure(last and last - REUNION_WAIT_SECONDS, 2,
                                  most=1.5 * REUNION_AIR_SECONDS + 1)}


def big_file(lab: Lab) -> Iterator[Line]:
    result = lab.run("big-file")
    yield {**keeping_line("big-file", result),
           "Bytes a hop for each byte": Figure(
               scaled(result, "bytes_per_message", 1 / (BIG_FILE_BYTES * BIG_FILE_HOPS)), 2,
               most=1.5)}


@dataclass(frozen=True)
class Row:
    name: str
    medium: str
    table: str
    measure: Callable[[Lab], Iterator[Line]]
    modes: tuple[str, ...] = ("reliable", "paper", "flood")


def ordinary_row(scenario: str, medium: str, released_ms: float, tail_ms: float | None = None,
                 quick: float | None = None) -> Row:
    return Row(scenario, medium, "ordinary",
               partial(ordinary, scenario, released_ms, tail_ms, quick))


def live_row(name: str, medium: str, words: str, percent: float, released_ms: float) -> Row:
    return Row(name, medium, "live", partial(live, words, percent, released_ms))


def rate_row(scenario: str, rates: tuple[str, ...] = FIXED_RATES, factor: float = 1.15) -> Row:
    return Row(f"{scenario}-auto", "ns3", "rates", partial(chosen_rate, scenario, rates, factor),
               ("reliable",))


def audience_rows(medium: str) -> list[Row]:
    measures: dict[str, Callable[[Lab], Iterator[Line]]] = {
        "addressed": partial(within_frames, "addressed", 2 * BEST_PATH_FRAMES),
        "addressed-receipts": partial(within_frames, "addressed --receipts true", 13),
        "viewer": viewer,
        "talk-group": talk_group,
        "roll-call": partial(within_frames, "roll-call", 400)}
    return [Row(name, medium, "audiences", measure, ("reliable",))
            for name, measure in measures.items()]


ROWS = [
    ordinary_row("sparse", "sim", 34, 300),
    ordinary_row("sparse-loss20", "sim", 52, 500, 90),
    ordinary_row("sparse-loss40", "sim", 71, 1000),
    ordinary_row("chain", "sim", 19, 400),
    Row("chain-fast", "ns3", "ordinary",
        partial(ordinary, "chain --loss 0 --radio ofdm", None, 300, None), ("reliable",)),
    ordinary_row("sparse", "ns3", 38),
    ordinary_row("dense", "ns3", 23),
    ordinary_row("sparse-fast", "ns3", 42),
    ordinary_row("sparse-busy", "ns3", 36, 1000),
    live_row("voice-clean", "sim", "voice --loss 0", 100, 5.0),
    live_row("voice", "sim", "voice", 99, 9.0),
    live_row("voice-loss30", "sim", "voice --loss 0.3", 99, 11.3),
    live_row("voice-bursts", "sim", "voice --burst 4", 95, 9.2),
    live_row("voice", "ns3", "voice", 99, 9.0),
    live_row("voice-field", "ns3", "voice-field", 98, 14.3),
    live_row("swarm", "ns3", "swarm", 99, 0.8),
    live_row("swarm-paper", "ns3", "swarm --radio paper", 75, 3.9),
    live_row("voice-pi", "ns3", "voice --loss 0 --radio pi", 99, 3.3),
    Row("mixed", "ns3", "mixed", mixed),
    *map(rate_row, ("sparse", "swarm", "mixed")),
    rate_row("sparse-quiet", ("1",), 0.5),
    Row("bulk", "ns3", "bulk", bulk),
    Row("bulk-pi", "ns3", "bulk", bulk_by_unicast),
    Row("bulk-far", "sim", "bulk", bulk_far, ("reliable",)),
    Row("room", "sim", "room", room),
    *(Row(f"overload-{rate}", "ns3", "overload", partial(overload, rate), ("reliable", "paper"))
      for rate in (2, 4, 8)),
    Row("recovery", "ns3", "overload", recovery, ("reliable",)),
    *audience_rows("sim"),
    *audience_rows("ns3"),
    Row("carrier", "sim", "keeping", carrier, ("reliable",)),
    Row("reunion", "sim", "keeping", reunion, ("reliable",)),
    Row("big-file", "sim", "keeping", big_file, ("reliable",)),
]


def markdown(lines: list[tuple[str, Line]]) -> str:
    headings = list(dict.fromkeys(heading for _, line in lines for heading in line))
    table = [["Mode", *headings]]
    for mode, line in lines:
        cells = [line.get(heading, "") for heading in headings]
        table.append([f"`{mode}`", *(cell if isinstance(cell, str)
                                     else cell.text(mode == "reliable") for cell in cells)])
    head, *body = (f"| {' | '.join(cells)} |" for cells in table)
    return "\n".join([head, "|---" * len(table[0]) + "|", *body])


def read_arguments() -> tuple[argparse.Namespace, list[Row]]:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("medium", choices=RUNS)
    parser.add_argument("rows", nargs="*", help="names of rows or of tables (default: all)")
    parser.add_argument("--lab", type=Path, default=Path("build/bin/rldp-lab"))
    parser.add_argument("--out", type=Path, default=Path("build/bench"))
    parser.add_argument("-a", "--modes", default="reliable,paper,flood", metavar="A,B")
    parser.add_argument("-n", "--runs", type=int, help="default: 20 on sim, 5 on ns3")
    parser.add_argument("-j", "--jobs", type=int, help="default: one a core")
    parser.add_argument("--seed", type=int, default=FIRST_SEED)
    asked = parser.parse_intermixed_args()
    asked.runs = asked.runs or RUNS[asked.medium]
    rows = [row for row in ROWS if row.medium == asked.medium]
    known = dict.fromkeys(name for row in rows for name in (row.table, row.name))
    for name in asked.rows:
        if name not in known:
            parser.error(f"there is no row '{name}' on {asked.medium}, only: {' '.join(known)}")
    return asked, [row for row in rows if not asked.rows or {row.name, row.table} & {*asked.rows}]


def main() -> int:
    asked, rows = read_arguments()
    flags = ("--seed", str(asked.seed), "--runs", str(asked.runs),
             *(("--jobs", str(asked.jobs)) if asked.jobs else ()))
    print(f"On {asked.medium}, seeds {asked.seed} to {asked.seed + asked.runs - 1}. Costs are for "
          "each message. Targets are in brackets, and misses in bold.")
    missed = False
    for table in dict.fromkeys(row.table for row in rows):
        lines = [(mode, line) for row in rows if row.table == table
                 for mode in row.modes if mode in asked.modes.split(",")
                 for line in row.measure(
                     Lab(asked.lab, asked.out / asked.medium, asked.medium, mode, flags))]
        if lines:
            print(f"\n{table}\n\n{markdown(lines)}", flush=True)
        missed |= any(isinstance(cell, Figure) and cell.missed for mode, line in lines
                      if mode == "reliable" for cell in line.values())
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
