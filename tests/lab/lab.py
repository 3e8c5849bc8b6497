"""What the tests of rldp-lab's commands share."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
import unittest
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

BIN = Path(os.environ["RLDP_BIN_DIR"])
LAB = str(BIN / "rldp-lab")
SKIPPED = 77
# Their deadlines allow for a loaded machine.
FLOWS = [{"name": "voice", "from": [0], "rate": 10, "bytes": 100, "lifetime_ms": 5000,
          "priority": "high", "deadline": 5},
         {"name": "file", "from": [0], "count": 1, "bytes": 20_000, "priority": "low"}]
# Between them they have every option that only the mode `reliable` has.
AUDIENCE_FLOWS = [
    {"name": "order", "from": [0], "to": [2], "count": 3, "receipts": True},
    {"name": "video", "from": [0], "listeners": [1], "only_subscribers": True, "count": 3},
    {"name": "finding", "from": [2], "count": 3, "durable": True, "receipts": True}]
Row = dict[str, Any]


def skip_without_namespaces() -> None:
    if subprocess.run(["unshare", "-Urnm", "true"], check=False).returncode != 0:
        print("skipped: this system does not allow user namespaces")
        sys.exit(SKIPPED)


def wait_for(condition: Callable[[], Any], what: str) -> None:
    deadline = time.monotonic() + 90
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"still waiting for {what}")
        time.sleep(0.05)


@contextlib.contextmanager
def running(*command: Any, **options: Any) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen([str(word) for word in command], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class LabTest(unittest.TestCase):
    """Runs rldp-lab in a folder of its own."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def lab(self, *arguments: Any, status: int = 0) -> "subprocess.CompletedProcess[str]":
        done = subprocess.run([LAB, *map(str, arguments)], cwd=self.folder, text=True,
                              capture_output=True, check=False, timeout=500)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def results(self, *arguments: Any) -> list[Row]:
        rows: list[Row] = json.loads(self.lab(*arguments, "--json").stdout)["results"]
        return rows

    def write(self, name: str, content: Any) -> Path:
        path = self.folder / name
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return path
