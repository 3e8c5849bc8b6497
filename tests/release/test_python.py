"""The released package's own tests, which are programs written against it, with today's parts."""

import os
import re
import subprocess
import sys
import unittest

from mesh import SKIPPED, SOURCE, main
from released import RELEASED, RELEASED_PREFIX, RELEASED_SOURCE, TODAY

RELEASED_PACKAGE = RELEASED_PREFIX / "lib/python3/dist-packages"
TODAYS_PACKAGE = SOURCE / "lib/python"
#: It expects that no feature is ever added.
LEFT_OUT = "test_every_report"


class ReleasedSuites(unittest.TestCase):
    def assert_pass(self, package, programs):
        environment = {
            "PATH": os.environ["PATH"],
            "PYTHONPATH": f"{package}:{RELEASED_SOURCE}/tests/e2e",
            "RLDP_BUILD": programs.parent,
        }
        for name in ("test_blocking.py", "test_asyncio_client.py"):
            suite = RELEASED_SOURCE / "tests/python" / name
            tests = set(re.findall(r"def (test_\w+)", suite.read_text())) - {LEFT_OUT}
            done = subprocess.run([sys.executable, "-B", suite, *(f"-k{test}" for test in tests)],
                                  env=environment, capture_output=True, text=True)
            if done.returncode == SKIPPED:
                self.skipTest(done.stdout)
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertIn(f"Ran {len(tests)} tests", done.stderr)

    def test_the_released_package_with_todays_daemon(self):
        self.assert_pass(RELEASED_PACKAGE, TODAY)

    def test_todays_package_with_the_released_daemon(self):
        self.assert_pass(TODAYS_PACKAGE, RELEASED)

    def test_todays_package_with_todays_daemon(self):
        self.assert_pass(TODAYS_PACKAGE, TODAY)


if __name__ == "__main__":
    main()
