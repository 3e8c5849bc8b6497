"""The man pages name every command and option that the programs' help does."""

import re
import subprocess
import unittest

from mesh import BUILD, PATIENCE_S, SOURCE


def help_of(program, *command):
    return subprocess.run([BUILD / "bin" / program, *command, "--help"], capture_output=True,
                          text=True, check=True, timeout=PATIENCE_S).stdout


def spellings_in(text):
    """Such as ["-t", "--topic"] for each option."""
    listed = re.findall(r"^ +(-[\w-]+(?:, *-[\w-]+)*)", text, re.M)
    return [re.split(", *", each) for each in listed if "--help" not in each]


class ManPages(unittest.TestCase):
    def check(self, program, page):
        words = set(re.findall(r"\*([\w-]+)\*", (SOURCE / "man" / page).read_text()))
        text = help_of(program)
        commands = re.findall(r"^  (\w+)  ", text.lower().partition("subcommands:")[2], re.M)
        named = [[command] for command in commands]
        for each in [text, *(help_of(program, command) for command in commands)]:
            named += spellings_in(each)
        self.assertGreater(len(named), 20)
        self.assertEqual({each[-1] for each in named if words.isdisjoint(each)}, set())

    def test_rldpd(self):
        self.check("rldpd", "rldpd.8.scd")

    def test_rldpctl(self):
        self.check("rldpctl", "rldpctl.1.scd")

    def test_the_lab(self):
        self.check("rldp-lab", "rldp-lab.1.scd")


if __name__ == "__main__":
    unittest.main(verbosity=2)
