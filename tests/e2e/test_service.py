"""Starting, stopping, keys and systemd's protocol."""

import base64
import json
import re
import signal
import socket
import stat
from pathlib import Path

from mesh import PATIENCE_S, SANITIZED, MeshTest, Node, main, numbered, run, wait_for


def reload(node: Node, keys: str) -> None:
    def reloads() -> int:
        return len(re.findall("reloaded|stay in use", node.log.read_text()))

    before = reloads()
    node.key_file.write_text(keys)
    node.daemon.send_signal(signal.SIGHUP)
    wait_for(lambda: reloads() > before, "the reload")


def memory_holds(node: Node, secret: bytes) -> bool:
    process = Path(f"/proc/{node.daemon.pid}")
    with (process / "mem").open("rb", buffering=0) as memory:
        for region in re.finditer(r"^(\w+)-(\w+) rw", (process / "maps").read_text(), re.M):
            start, end = (int(address, 16) for address in region.groups())
            memory.seek(start)
            if secret in memory.read(end - start):
                return True
    return False


class Starting(MeshTest):
    def test_a_dead_daemons_socket_is_replaced_and_a_live_ones_is_not(self) -> None:
        (node,) = self.mesh.line(1)
        self.assertFalse(node.socket.parent.exists())
        node.start().kill()
        self.assertTrue(node.socket.exists())
        node.start()
        self.assertEqual(stat.S_IMODE(node.socket.stat().st_mode), 0o660)
        self.assert_fails(node.spawn(*node.command()), 1, "already running")
        self.assertIn("n0", node.ctl("status"))
        node.stop()
        self.assertFalse(node.socket.exists())

        node.socket.write_text("precious")
        self.assert_fails(node.spawn(*node.command()), 1, "not a socket")
        self.assertEqual(node.socket.read_text(), "precious")

    def test_each_fault_gets_one_line(self) -> None:
        (node,) = self.mesh.line(1)
        self.assert_fails(node.spawn("setpriv", "--bounding-set=-net_raw", *node.command()), 1,
                          "CAP_NET_RAW.*sudo")
        self.assert_fails(node.spawn(*node.command("--mode", "fast")), 2, "one of: reliable")
        self.assert_fails(node.spawn(*node.command("--fast")), 2, "--fast.*--help")
        node.key_file.write_text("hunter2")
        self.assert_fails(node.spawn(*node.command()), 2, "not a key.*rldpctl keygen")
        self.assert_fails(node.spawn(*node.command("--check")), 2, "not a key")

    def test_a_file_configures_it_and_a_flag_overrides(self) -> None:
        (node,) = self.mesh.line(1)
        config = self.mesh.folder / "rldpd.conf"
        config.write_text('interface = "air0"\nopen = true\nname = "file"\nmode = "pdp"\n')
        self.assertIn("valid", run("rldpd", "--config", config, "--check"))
        node.spawn("rldpd", "--config", config, "--name", "flag")
        wait_for(node.accepts, "the socket")
        self.assertRegex(node.ctl("status"), r"(?s)name +flag\n.*mode +pdp\n.*network is open")

    def test_systemd_hears_of_readiness_life_and_the_end(self) -> None:
        (node,) = self.mesh.line(1)
        path = self.mesh.folder / "notify"
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
            systemd.bind(str(path))
            systemd.settimeout(PATIENCE_S)
            node.unplug()
            node.start(env=[f"NOTIFY_SOCKET={path}", "WATCHDOG_USEC=400000"])
            self.assertIn(b"STATUS=waiting for air0", systemd.recv(4096))
            for word in (b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1", b"STOPPING=1"):
                if word == b"STOPPING=1":
                    node.daemon.terminate()
                wait_for(lambda: systemd.recv(4096) == word, word.decode())
            node.daemon.wait(PATIENCE_S)


class Keys(MeshTest):
    def test_a_running_network_changes_its_key_and_loses_nothing(self) -> None:
        first, _, last = nodes = self.mesh.chain(3)
        subscriber = last.subscribe()
        old, new = self.mesh.key, run("rldpctl", "keygen")
        for step, keys in enumerate((old + new, new + old, new)):
            for node in nodes:
                reload(node, keys)
                self.assertEqual(node.ask("status")["keys"], keys.count("\n"))
                self.assert_carries(first, subscriber, numbered(5, label=f"{step} {node.name}"))
        self.assertEqual(subscriber.of_kind("gap"), [])
        self.assertNotIn(old.strip(), last.log.read_text())
        if not SANITIZED:
            self.assertTrue(memory_holds(last, base64.b64decode(new)))
            for gone in (base64.b64decode(old), old.strip().encode(), new.strip().encode()):
                self.assertFalse(memory_holds(last, gone))

    def test_a_bad_reload_keeps_the_old_key(self) -> None:
        first, last = self.mesh.chain(2)
        reload(last, "half a k")
        self.assertIn("old keys stay in use", last.ctl("status"))
        self.assert_carries(first, last.subscribe(), [b"still here"])

    def test_a_node_with_another_key_is_counted_and_logged_once(self) -> None:
        first, stranger = self.mesh.line(2)
        stranger.key_file.write_text(run("rldpctl", "keygen"))
        subscriber = first.start().subscribe()
        stranger.start().send(b"let me in")
        wait_for(lambda: first.ask("stats")["dropped_other_key"] >= 3, "its hellos")
        self.assertEqual(first.ask("neighbors")["neighbors"], [])
        self.assertEqual(subscriber.events, [])
        self.assertEqual(first.log.read_text().count("another key"), 1)

    def test_doctor_finds_an_idle_node_of_another_mode_with_or_without_the_daemon(self) -> None:
        ours, theirs = self.mesh.lay_out(2, [(0, 1)])
        ours.start()
        theirs.start("--mode", "paper")
        config = self.mesh.folder / "ours.conf"
        config.write_text(f'interface = "air0"\nkey-file = "{ours.key_file}"\n'
                          f'socket = "{ours.socket}"\n')

        def findings(*flags: str) -> list[str]:
            doctor = ours.spawn("env", "-u", "RLDP_SOCKET", "rldpctl", "--json", "doctor",
                                "--config", config, *flags)
            report = json.loads(doctor.communicate(timeout=PATIENCE_S)[0])
            return [finding["code"] for finding in report["findings"]]

        self.assertEqual(findings(), ["other_mode"])
        ours.stop()
        self.assertEqual(findings(), ["no_daemon", "other_mode"])
        self.assertEqual(findings("--mode", "paper"), ["no_daemon"])


if __name__ == "__main__":
    main()
