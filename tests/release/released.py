"""The released version's programs and files, and what it means to keep what they gave."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mesh import BUILD, SKIPPED, Node

if "RLDP_RELEASED" not in os.environ:
    print("skipped: this needs the released version; use ./run test --tiers release")
    sys.exit(SKIPPED)

RELEASED = Path(os.environ["RLDP_RELEASED"])
TODAY = BUILD / "bin"
RELEASED_SOURCE = RELEASED.parent / "source"
RELEASED_PREFIX = RELEASED.parent / "root/usr"
RELEASED_VERSION = "0.1.0"


def start(node: Node, programs: Path, *flags: str) -> Node:
    node.start(*flags, env=[f"PATH={programs}:{os.environ['PATH']}"])
    version = node.ask("status")["version"]
    assert (version == RELEASED_VERSION) == (programs == RELEASED), f"{programs} gave {version}"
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
