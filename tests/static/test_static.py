"""The static programs, from the archives in RLDP_PACKAGES. scripts/test/static.sh runs this."""

import lzma
import os
import shutil
from pathlib import Path

from mesh import BUILD, MeshTest, main, numbered, run

NATIVE = os.environ["RLDP_STATIC_NATIVE"]


def write_program(path: Path, command: str) -> Path:
    path.write_text(f'#!/bin/sh\nexec {command} "$@"\n')
    path.chmod(0o755)
    return path


class Static(MeshTest):
    def unpack(self, arch: str) -> Path:
        (archive,) = Path(os.environ["RLDP_PACKAGES"]).glob(f"rldp-static-*-{arch}.tar.gz")
        root = self.mesh.folder / arch
        root.mkdir()
        run("tar", "-xf", archive, "-C", root)
        return root

    def busybox_root(self) -> Path:
        root = self.unpack(NATIVE)
        for folder in ("bin", "dev", "proc", "run"):
            (root / folder).mkdir()
        shutil.copy(str(shutil.which("busybox")), root / "bin")
        return root

    def enter(self, root: Path) -> str:
        """A command that runs the next in the root, which shares only /dev, /proc and the folders
        of the sockets."""
        shared = self.mesh.folder
        script = root.with_suffix(".sh")
        script.write_text(f"""set -e
            mkdir -p {root}{shared}
            for folder in {shared} /dev /proc /run; do mount --rbind $folder {root}$folder; done
            exec chroot {root} /bin/busybox env "$@"
        """)
        return f"unshare --mount sh {script}"

    def test_the_demo_runs_on_daemons_in_a_root_of_busybox(self) -> None:
        # The lab takes the daemon that lies beside it.
        shutil.copy(BUILD / "bin/rldp-lab", self.mesh.folder)
        started = self.mesh.folder / "started"
        write_program(self.mesh.folder / "rldpd", f"{self.enter(self.busybox_root())} /bin/busybox "
                      f"sh -c 'echo >>{started}; exec /usr/sbin/rldpd \"$@\"' sh")
        print(run(self.mesh.folder / "rldp-lab", "demo",
                  "--out", self.mesh.folder / "demo"))
        self.assertGreaterEqual(len(started.read_text()), 24)

    def test_the_daemon_is_small_and_relays_in_little_memory(self) -> None:
        root = self.busybox_root()
        first, relay, last = self.mesh.line(3)
        relay.program = write_program(self.mesh.folder / "static",
                                      f"{self.enter(root)} /usr/sbin/rldpd")
        first.start()
        last.start()
        relay.start("--memory", "32")
        self.mesh.await_line()
        self.assert_carries(first, last.subscribe(), numbered(3000, 1000))
        # As in an OpenWrt image, whose file system is packed with xz.
        size = len(lzma.compress((root / "usr/sbin/rldpd").read_bytes()))
        print(f"{size} bytes compressed; at most {relay.memory_mib('VmHWM'):.1f} MiB")
        self.assertLess(size, 1_500_000)
        self.assertLess(relay.memory_mib("VmHWM"), 16)

    def test_a_big_endian_daemon_works_with_this_machines(self) -> None:
        root = self.unpack("mips")
        first, big, last = self.mesh.line(3, loss=10)
        big.program = write_program(self.mesh.folder / "big", f"qemu-mips {root}/usr/sbin/rldpd")
        for node in (first, big, last):
            node.start()
        self.mesh.await_line()
        messages = [*numbered(40, 300), os.urandom(60_000)]
        at_big = big.subscribe()
        self.assert_carries(first, last.subscribe(), messages)
        self.assertCountEqual(at_big.payloads(len(messages)), messages)
        self.assert_carries(big, first.subscribe(), messages)
        status = run("qemu-mips", root / "usr/bin/rldpctl", "--socket", big.socket, "neighbors")
        self.assertIn(first.name, status)


if __name__ == "__main__":
    main()
