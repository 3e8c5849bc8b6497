"""What the benchmarks of real daemons share: a mesh, its counters, and a table of verdicts."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from mesh import Mesh, Node, enter_namespace


@dataclass
class Row:
    label: str
    value: float
    limit: float
    is_floor: bool = False

    def holds(self) -> bool:
        return self.value >= self.limit if self.is_floor else self.value <= self.limit

    def __str__(self) -> str:
        bound = f"{'at least' if self.is_floor else 'at most'} {self.limit}"
        verdict = "holds" if self.holds() else "MISSED"
        return f"{self.label:<76}{self.value:7.2f}  {bound:<14}{verdict}"


@contextmanager
def fresh_mesh() -> Iterator[Mesh]:
    mesh = Mesh()
    try:
        yield mesh
    finally:
        mesh.close()


def transmitted(node: Node, unit: str) -> int:
    """The "packets" or "bytes" that left its interface, hellos and Ethernet headers included."""
    (link,) = json.loads(node.ip("-json -stats link show air0"))
    return int(link["stats64"]["tx"][unit])


def bytes_on_air(nodes: Iterable[Node]) -> int:
    return sum(transmitted(node, "bytes") for node in nodes)


def run_parts(parts: Mapping[str, Callable[[], Iterable[Row]]]) -> None:
    """Runs those that the command line names, or all, and fails if a row misses its limit."""
    parser = argparse.ArgumentParser(epilog="The programs are taken from $RLDP_BUILD/bin.")
    parser.add_argument("part", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    names = parser.parse_args().part or list(parts)
    if unknown := [name for name in names if name not in parts]:
        parser.error(f"there is no part '{unknown[0]}'; choose from {', '.join(parts)}")
    enter_namespace()
    print(f"load average at the start: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    all_hold = True
    for name in names:
        for row in parts[name]():
            print(row, flush=True)
            all_hold &= row.holds()
    sys.exit(not all_hold)
