"""A released version's programs and files, and what it means to keep what they gave."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mesh import BUILD, SKIPPED, Node

if "RLDP_RELEASED" not in os.environ:
    print("skipped: this needs the released versions; use ./run test --tiers release")
    sys.exit(SKIPPED)

RELEASED = Path(os.environ["RLDP_RELEASED"])
TODAY = BUILD / "bin"
RELEASED_SOURCE = RELEASED.parent / "source"
RELEASED_PREFIX = RELEASED.parent / "root/usr"
RELEASED_VERSION = RELEASED.parent.name
VERSION_0_1, VERSION_0_2 = (RELEASED.parents[1] / each / "bin" for each in ("0.1.0", "0.2.0"))
#: Lifetimes, priorities and latest values.
HAS_OPTIONS = RELEASED != VERSION_0_1


def start(node: Node, programs: Path, *flags: str) -> Node:
    node.start(*flags, env=[f"PATH={programs}:{os.environ['PATH']}"])
    running = Path(f"/proc/{node.daemon.pid}/exe")
    assert running.samefile(programs / "rldpd"), f"{programs} gave {running.resolve()}"
    return node


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each plain value in a JSON document, under its path."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from leaves(member, f"{path}.{key}")
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from leaves(item, f"{path}[{index}]")
    else:
        yield path, value


def shape(value: Any, path: str = "") -> set[str]:
    """Each field's path and type, whatever its value and its place in a list."""
    if isinstance(value, dict):
        return {each for key, member in value.items() for each in shape(member, f"{path}.{key}")}
    if isinstance(value, list):
        return {f"{path}: list"}.union(*(shape(item, f"{path}[]") for item in value))
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def changes(released: Any, today: Any) -> list[str]:
    """The released document's values that today's lacks or has otherwise. It may have more."""
    values = dict(leaves(today))
    return [
        f"{path}: {value!r} became {values.get(path, 'nothing')!r}"
        for path, value in leaves(released)
        if path not in values or values[path] != value
    ]
