"""The library for C as it is installed under $RLDP_PREFIX, from outside the checkout."""

import os
import re
import shutil
from pathlib import Path

from mesh import PATIENCE_S, SOURCE, MeshTest, main, run

PREFIX = Path(os.environ["RLDP_PREFIX"])


class Installed(MeshTest):
    def setUp(self):
        super().setUp()
        (self.library,) = PREFIX.rglob("librldp.so.1")

    def test_it_exports_its_header_and_nothing_else_under_a_version(self):
        header = (PREFIX / "include/rldp/client.h").read_text()
        declared = {f"{name}@@RLDP_1.0" for name in re.findall(r"(rldp_\w+)\(", header)}
        symbols = run("nm", "--dynamic", "--defined-only", self.library)
        self.assertEqual(set(re.findall(r"\S+$", symbols, re.M)), declared | {"RLDP_1.0"})

    def test_a_c_program_sends_a_confirmed_message(self):
        source = shutil.copy(SOURCE / "examples/command.c", self.mesh.folder)
        program = self.mesh.folder / "command"
        flags = run("env", f"PKG_CONFIG_LIBDIR={self.library.parent}/pkgconfig", "pkg-config",
                    "--cflags", "--libs", "librldp").split()
        run("cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", source, "-o", program,
            *flags)

        for node in self.mesh.line(3):
            node.program = PREFIX / "sbin/rldpd"
            node.start()
        self.mesh.await_line()
        base, _, robot = self.mesh.nodes
        subscriber = robot.subscribe(topic="command")
        command = base.spawn(f"LD_LIBRARY_PATH={self.library.parent}", program, robot.name, "stop")
        self.assertEqual(command.communicate(timeout=PATIENCE_S),
                         (b"n2 has it; subscribers there: 1\n", b""))
        self.assertEqual((command.returncode, subscriber.payloads(1)), (0, [b"stop"]))


if __name__ == "__main__":
    main()
