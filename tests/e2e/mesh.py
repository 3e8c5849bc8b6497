"""Real daemons on a made-up radio channel, inside a user and network namespace of their own.

Each node has a network namespace with one interface, air0, whose other end is a port of a bridge.
nftables lets a frame through only along the links that a test asked for, with a loss drawn for
each receiver.
"""

import base64
import json
import os
import queue
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

Json = dict[str, Any]
T = TypeVar("T")

PATIENCE_S = 90
SKIPPED = 77
SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RLDP_BUILD", SOURCE / "build"))
# The sanitizers keep freed memory, so a process's size says nothing under them.
SANITIZED = os.environ.get("RLDP_SANITIZED") == "1"


def wait_for(condition: Callable[[], T], what: str) -> T:
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.02)
    return result


def run(*command: str | Path, stdin: str = "") -> str:
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=300)
    if done.returncode != 0:
        raise AssertionError(f"{command} failed: {done.stdout}{done.stderr}")
    return done.stdout


def payload(event: Json) -> bytes:
    return event["text"].encode() if "text" in event else base64.b64decode(event["data"])


class Client:
    """A connection to a daemon, which a thread reads from once start() is called."""

    def __init__(self, path: Path) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self.replies: queue.Queue[Json] = queue.Queue()
        self.events: list[Json] = []
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.socket.connect(str(path))

    def start(self) -> "Client":
        self.reader.start()
        return self

    def _read(self) -> None:
        try:
            with self.socket.makefile("rb") as lines:
                for line in lines:
                    if line.endswith(b"\n"):
                        item = json.loads(line)
                        (self.events.append if "event" in item else self.replies.put)(item)
        except OSError:
            pass
        self.replies.put({"ok": False, "error": "hung up"})

    def post(self, op: str, **fields: Any) -> None:
        self.socket.sendall(json.dumps({"op": op, **fields}).encode() + b"\n")

    def reply(self) -> Json:
        return self.replies.get(timeout=PATIENCE_S)

    def ask(self, op: str, **fields: Any) -> Json:
        self.post(op, **fields)
        reply = self.reply()
        assert reply["ok"], reply
        return reply

    def send(self, data: bytes, **fields: Any) -> int:
        return self.ask("send", data=base64.b64encode(data).decode(), **fields)["seq"]

    def of_kind(self, kind: str) -> list[Json]:
        return [event for event in self.events[:] if event["event"] == kind]

    def payloads(self, count: int = 0, skip: int = 0) -> list[bytes]:
        """All that has come after the first `skip`, once there are at least `count` in all."""
        wait_for(lambda: len(self.of_kind("message")) >= count, f"{count} messages")
        return [payload(event) for event in self.of_kind("message")[skip:]]

    def close(self) -> None:
        if self.socket.fileno() >= 0:
            self.socket.shutdown(socket.SHUT_RDWR)
        if self.reader.is_alive():
            self.reader.join()
        self.socket.close()


class Host:
    """A network namespace."""

    def __init__(self, mesh: "Mesh", *environment: str) -> None:
        self.mesh = mesh
        self.holder = mesh.spawn("unshare", "--net", "sh", "-c", "echo; exec sleep infinity")
        read_line(self.holder)
        self.inside = ("nsenter", f"--net=/proc/{self.holder.pid}/ns/net", "env", *environment)

    def ip(self, arguments: str) -> str:
        return run(*self.inside, "ip", *arguments.split())

    def spawn(self, *command: str | Path) -> subprocess.Popen[bytes]:
        return self.mesh.spawn(*self.inside, *command)


class Node(Host):
    """A host on the channel, and the daemon that may be running in it."""

    def __init__(self, mesh: "Mesh", number: int) -> None:
        self.name = f"n{number}"
        self.port = f"port{number}"
        self.socket = mesh.folder / self.name / "rldp.sock"
        self.log = mesh.folder / f"{self.name}.log"
        self.state = mesh.folder / f"{self.name}.state"
        self.key_file = mesh.folder / f"{self.name}.key"
        self.key_file.touch(mode=0o600)
        self.key_file.write_text(mesh.key)
        self.running = False
        self.program: str | Path = "rldpd"
        super().__init__(mesh, f"RLDP_SOCKET={self.socket}")
        self.plug()

    def plug(self) -> None:
        run("ip", "link", "add", self.port, "up", "master", "air", "type", "veth", "peer", "name",
            "air0", "netns", str(self.holder.pid))
        self.ip("link set air0 up")

    def unplug(self) -> None:
        run("ip", "link", "del", self.port)

    def command(self, *flags: str) -> list[str]:
        return [str(self.program), "--config", "/dev/null", "--interface", "air0", "--key-file",
                str(self.key_file), *flags]

    def start(self, *flags: str, name: str = "", env: Iterable[str] = ()) -> "Node":
        with self.log.open("ab") as log:
            self.daemon = self.mesh.spawn(*self.inside, *env,
                                          *self.command("--name", name or self.name, *flags),
                                          stderr=log.fileno())
        self.running = True
        wait_for(self._listens, f"{self.name} to start")
        self.control = self.connect()
        return self

    def start_keeping(self, *flags: str, env: Iterable[str] = ()) -> "Node":
        """Starts it with its state folder."""
        return self.start("--state", str(self.state), *flags, env=env)

    def await_kept(self, count: int) -> None:
        wait_for(lambda: self.ask("status")["state"]["messages"] >= count,
                 f"{self.name} to keep {count} messages")

    def _listens(self) -> bool:
        assert self.daemon.poll() is None, self.log.read_text()
        return self.accepts()

    def accepts(self) -> bool:
        """The socket's file is there a moment before this holds."""
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(str(self.socket)) == 0

    def stop(self) -> None:
        self.running = False
        self.daemon.terminate()
        assert self.daemon.wait(PATIENCE_S) == 0, self.log.read_text()

    def kill(self) -> None:
        assert self.daemon.poll() is None, self.log.read_text()
        self.running = False
        self.daemon.kill()
        self.daemon.wait()
        self.control.close()

    def connect(self, reading: bool = True) -> Client:
        client = Client(self.socket)
        self.mesh.clients.append(client)
        return client.start() if reading else client

    def subscribe(self, **fields: Any) -> Client:
        client = self.connect()
        client.ask("subscribe", **fields)
        return client

    def ask(self, op: str, **fields: Any) -> Json:
        return self.control.ask(op, **fields)

    def send(self, data: bytes, **fields: Any) -> int:
        return self.control.send(data, **fields)

    def await_neighbors(self, count: int) -> None:
        wait_for(lambda: self.ask("status")["neighbors"] == count,
                 f"{self.name} to have {count} neighbours")

    def ctl(self, *arguments: str | Path, stdin: str = "") -> str:
        return run("rldpctl", "--socket", self.socket, *arguments, stdin=stdin)

    def listening(self, *command: str | Path) -> subprocess.Popen[bytes]:
        """Starts a program that subscribes to "ready" among its topics, and waits until it has."""
        process = self.spawn(*command)
        output = stream(process.stdout).fileno()
        os.set_blocking(output, False)

        def answers() -> bool:
            self.send(b"ready", topic="ready")
            return bool(stream(process.stdout).read(1))

        wait_for(answers, f"{command} to subscribe")
        os.set_blocking(output, True)
        self.send(b"set", topic="ready")
        while b"set" not in read_line(process):
            pass
        return process

    def memory_mib(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.daemon.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024


def stream(pipe: T | None) -> T:
    assert pipe is not None
    return pipe


def read_line(process: subprocess.Popen[bytes]) -> bytes:
    """Ends the process, rather than wait for ever."""
    watchdog = threading.Timer(PATIENCE_S, process.kill)
    watchdog.start()
    line = stream(process.stdout).readline()
    watchdog.cancel()
    assert line, f"{process.args!r} ended or fell silent"
    return line


class Mesh:
    """The channel, and all that was started on it."""

    def __init__(self) -> None:
        self.temporary = tempfile.TemporaryDirectory(prefix="rldp-")
        self.folder = Path(self.temporary.name)
        self.key = run("rldpctl", "keygen")
        self.nodes: list[Node] = []
        self.clients: list[Client] = []
        self.processes: list[subprocess.Popen[bytes]] = []
        run(*"ip link add air up type bridge ageing_time 0 mcast_snooping 0".split())

    def spawn(self, *command: str | Path, stderr: int = subprocess.PIPE) -> subprocess.Popen[bytes]:
        process = subprocess.Popen(("setpriv", "--pdeathsig", "KILL", *command), bufsize=0,
                                   stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr)
        self.processes.append(process)
        return process

    def lay_out(self, count: int, links: Iterable[tuple[int, int]], loss: int = 0) -> list[Node]:
        """No daemon is started."""
        self.nodes = [Node(self, number) for number in range(count)]
        self.link(links, loss)
        return self.nodes

    def link(self, links: Iterable[tuple[int, int]], loss: int = 0) -> None:
        """Replaces the links. `loss` is in percent."""
        pairs = ", ".join(f"port{a} . port{b}, port{b} . port{a}" for a, b in links)
        rule = f"iifname . oifname {{ {pairs} }} numgen random mod 100 >= {loss} accept;"
        run("nft", "-f", "-", stdin="flush ruleset\ntable bridge air { chain links { type filter "
            f"hook forward priority 0; policy drop; {rule if pairs else ''} }}; }}\n")

    def line(self, count: int, loss: int = 0) -> list[Node]:
        return self.lay_out(count, [(i, i + 1) for i in range(count - 1)], loss)

    def chain(self, count: int, *flags: str, loss: int = 0) -> list[Node]:
        """A line of running daemons that have found each other."""
        for node in self.line(count, loss):
            node.start(*flags)
        self.await_line()
        return self.nodes

    def await_line(self) -> None:
        for i, node in enumerate(self.nodes):
            node.await_neighbors((i > 0) + (i < len(self.nodes) - 1))

    def close(self) -> None:
        """Fails unless every daemon ends cleanly, which under the sanitizers means with no leak."""
        try:
            running = [node for node in self.nodes if node.running]
            # A second signal spares a daemon the wait to hand on its messages. It could kill one of
            # a released version as that exits.
            for node in running:
                if Path(f"/proc/{node.daemon.pid}/exe").resolve().parent == BUILD.resolve() / "bin":
                    node.daemon.send_signal(signal.SIGINT)
            for node in running:
                node.stop()
        finally:
            for client in self.clients:
                client.close()
            for node in self.nodes:
                subprocess.run(("ip", "link", "del", node.port), capture_output=True)
            for process in self.processes:
                with process:
                    process.kill()
            run("ip", "link", "del", "air")
            self.temporary.cleanup()


class MeshTest(unittest.TestCase):
    def setUp(self) -> None:
        self.mesh = Mesh()
        self.addCleanup(self.mesh.close)

    def assert_carries(self, sender: Node, subscriber: Client, messages: list[bytes]) -> None:
        """Each message arrives, once, and nothing else does."""
        before = len(subscriber.of_kind("message"))
        for message in messages:
            sender.send(message)
        self.assertCountEqual(subscriber.payloads(before + len(messages), before), messages)

    def assert_fails(self, process: subprocess.Popen[bytes], status: int, reason: str) -> None:
        """It ends with this status, and one line that matches `reason`."""
        error = process.communicate(timeout=PATIENCE_S)[1].decode()
        self.assertEqual(process.returncode, status, error)
        self.assertRegex(error, reason)
        self.assertEqual(error.count("\n"), 1, error)


def numbered(count: int, size: int = 0, label: str = "message") -> list[bytes]:
    return [f"{label} {i} ".encode().ljust(size, b".") for i in range(count)]


def enter_namespace() -> None:
    """Runs this program again as root of new namespaces, so that no frame reaches a real link."""
    if os.environ.get("RLDP_NAMESPACE") == os.readlink("/proc/self/ns/net"):
        return
    unshare = ["unshare", "--user", "--map-root-user", "--net"]
    if subprocess.run([*unshare, "ip", "link", "add", "air", "type", "bridge"],
                      env={"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}).returncode != 0:
        print("skipped: this system does not let users make network namespaces")
        sys.exit(SKIPPED)
    os.environ["PATH"] = f"{BUILD}/bin:{os.environ['PATH']}:/usr/sbin:/sbin"
    for inherited in ("NOTIFY_SOCKET", "CREDENTIALS_DIRECTORY", "RLDP_SOCKET"):
        os.environ.pop(inherited, None)
    marked = 'RLDP_NAMESPACE=$(readlink /proc/self/ns/net) exec "$@"'
    os.execvp("unshare", [*unshare, "sh", "-c", marked, "sh", sys.executable, "-B", *sys.argv])


def main() -> None:
    enter_namespace()
    result = unittest.main(verbosity=2, exit=False).result
    sys.exit(1 if not result.wasSuccessful() else SKIPPED if result.skipped else 0)
