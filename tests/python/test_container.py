"""A program that reaches the daemon through a mount of its folder, while the service restarts.

The test plays systemd's part by the unit's own settings. tests/vm does the same under systemd.
"""

import re
import shutil

import rldp
from mesh import PATIENCE_S, SOURCE, MeshTest, main, read_line, run

UNIT = (SOURCE / "systemd/rldpd.service").read_text()


class Container(MeshTest):
    def setUp(self):
        super().setUp()
        (self.node,) = self.mesh.line(1)
        self.folder = self.mesh.folder / "rldp"
        self.node.socket = self.folder / "rldp.sock"
        self.start_service()

    def start_service(self):
        self.node.start("--socket", str(self.node.socket))

    def stop_service(self):
        self.node.stop()
        for command in re.findall(r"(?m)^ExecStopPost=(.*)", UNIT):
            run(*command.replace("%t", str(self.mesh.folder)).split())
        if "\nRuntimeDirectoryPreserve=yes\n" not in UNIT:
            shutil.rmtree(self.folder)

    def test_it_sees_the_socket_again(self):
        volume = self.mesh.folder / "volume"
        volume.mkdir()
        container = self.mesh.spawn("unshare", "--mount", "sh", "-ec",
                                    'mount --bind "$0" "$1"; echo; exec sleep infinity',
                                    self.folder, volume)
        read_line(container)
        with rldp.connect(f"/proc/{container.pid}/root{volume}/rldp.sock") as mesh:
            messages = mesh.subscribe()
            self.stop_service()
            self.start_service()
            mesh.send("t", b"after")
            with self.assertLogs("rldp"):
                self.assertEqual(messages.receive(PATIENCE_S).data, b"after")

    def test_the_key_that_a_reload_copied_does_not_stay_to_hide_a_newer_one(self):
        (copy,) = re.findall(r"of=%t/(\S+)", UNIT)
        shutil.copy(self.node.key_file, self.mesh.folder / copy)
        self.stop_service()
        self.assertFalse((self.mesh.folder / copy).exists())


if __name__ == "__main__":
    main()
