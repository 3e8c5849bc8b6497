"""Nodes with simulated radios and real daemons, inside the virtual machine."""

import ctypes
import itertools
import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import hwsim
from hwsim import Attribute, Command, Hwsim

# In the machine's own time, which a loaded host does not eat into.
PATIENCE_S = 30.0
SSID, FREQUENCY = "field", "2437"

Json = dict[str, Any]
T = TypeVar("T")

_libc = ctypes.CDLL(None, use_errno=True)
_serial = itertools.count(1)


def run(*command: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
    result = subprocess.run(
        command, capture_output=True, text=True, stdin=subprocess.DEVNULL, check=False
    )
    if check and result.returncode != 0:
        raise AssertionError(
            f"{command} exited with {result.returncode}: {result.stdout}{result.stderr}"
        )
    return result


def wait_for(what: str, condition: Callable[[], T | None], seconds: float = PATIENCE_S) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {seconds} s for {what}")
        time.sleep(0.2)
    return result


def joining(mode: str, ssid: str = SSID) -> list[str]:
    return ["--join", mode, "--ssid", ssid, "--frequency", FREQUENCY]


def released_daemon(version: str) -> Path:
    if "RLDP_RELEASES" not in os.environ:
        raise unittest.SkipTest("RLDP_RELEASES names no folder of released builds")
    return Path(os.environ["RLDP_RELEASES"]) / version / "bin/rldpd"


class Client:
    """An application on a daemon's socket."""

    def __init__(self, path: Path) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self._unread = b""
        self.texts: list[str] = []
        try:
            self.socket.connect(str(path))
        except OSError:
            self.socket.close()
            raise

    def read(self, seconds: float) -> list[Json]:
        """Takes the lines that come first, and notes the messages among them."""
        self.socket.settimeout(seconds)
        try:
            data = self.socket.recv(1 << 16)
        except TimeoutError:
            return []
        if not data:
            raise AssertionError("the daemon closed the connection")
        *lines, self._unread = (self._unread + data).split(b"\n")
        objects = [json.loads(line) for line in lines]
        self.texts += [each["text"] for each in objects if each.get("event") == "message"]
        return objects

    def request(self, op: str, **fields: object) -> Json:
        self.socket.sendall(json.dumps({"op": op, **fields}).encode() + b"\n")
        reply = wait_for(
            f"a reply to {op}", lambda: next((r for r in self.read(5) if "ok" in r), None)
        )
        if not reply["ok"]:
            raise AssertionError(f"{op} failed: {reply}")
        return reply

    def expect(self, text: str) -> None:
        def has_come() -> bool:
            if text not in self.texts:
                self.read(1)
            return text in self.texts

        wait_for(f"the message {text[:40]!r}", has_come)


class Node:
    """A network namespace. The machine's own, if `isolated` is false."""

    def __init__(self, testbed: "Testbed", isolated: bool = True) -> None:
        self.testbed = testbed
        self.name = f"node{next(_serial)}"
        self.socket_path = testbed.folder / f"{self.name}.sock"
        self.log = Path("/out") / f"{self.name}.log"
        self.addresses: dict[str, bytes] = {}
        self._radios: dict[str, str] = {}
        self._prefix = ["ip", "netns", "exec", self.name] if isolated else []
        if isolated:
            run("ip", "netns", "add", self.name)
            testbed.cleanup.callback(run, "ip", "netns", "delete", self.name)
        testbed.cleanup.callback(lambda: [self.unplug(each) for each in list(self._radios)])

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets made and programs run meanwhile belong to the node."""
        if not self._prefix:
            yield
            return
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.name}") as there:
            if _libc.setns(there.fileno(), 0) != 0:
                raise OSError(ctypes.get_errno(), "setns")
            try:
                yield
            finally:
                _libc.setns(home.fileno(), 0)

    def sh(self, line: str) -> str:
        return run(*self._prefix, "sh", "-ec", line).stdout

    def plug(
        self,
        links: int = 1,
        interface: str = "wlan0",
        types: int = hwsim.IBSS | hwsim.MESH,
        has_channel_14: bool = False,
    ) -> None:
        """Adds a radio, which hears those whose `links` share a bit with its own."""
        serial = next(_serial)
        radio, address = f"radio{serial}", bytes([2, 0, 0, 0]) + serial.to_bytes(2)
        with Hwsim() as driver:
            driver.call(
                Command.NEW_RADIO,
                {
                    Attribute.RADIO_NAME: radio.encode(),
                    Attribute.NO_VIF: b"",
                    Attribute.PERMANENT_ADDRESS: address,
                    Attribute.INTERFACE_TYPES: hwsim.u32(hwsim.STATION | types),
                    **({Attribute.CUSTOM_RULES: hwsim.u32(0)} if has_channel_14 else {}),
                },
            )
        self._radios[interface], self.addresses[interface] = radio, address
        self.move(links, interface)
        if self._prefix:
            run("iw", "phy", radio, "set", "netns", "name", self.name)
        self.sh(f"iw phy {radio} interface add {interface} type managed")

    def move(self, links: int, interface: str = "wlan0") -> None:
        radio = self._radios[interface]
        Path(f"/sys/kernel/debug/ieee80211/{radio}/hwsim/group").write_text(str(links))

    def unplug(self, interface: str = "wlan0") -> None:
        with self.entered(), Hwsim() as driver:
            driver.call(
                Command.DEL_RADIO, {Attribute.RADIO_NAME: self._radios.pop(interface).encode()}
            )

    def spawn(self, *command: str | Path) -> subprocess.Popen[bytes]:
        with self.log.open("a") as log:
            process = subprocess.Popen(
                [*self._prefix, *command], stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        self.testbed.cleanup.callback(stop, process)
        return process

    def start(
        self,
        *options: str | Path,
        key: Path | None = None,
        name: str | None = None,
        program: str | Path = "rldpd",
        wrapper: tuple[str, ...] = (),
    ) -> None:
        """Starts the daemon on wlan0, and subscribes to everything."""
        self.daemon = self.spawn(
            *(*wrapper, program, "--config", "/dev/null", "--interface", "wlan0"),
            *("--name", name or self.name, "--socket", self.socket_path),
            *("--key-file", key or self.testbed.key, *options),
        )
        self.attach()

    def attach(self) -> None:
        def connect() -> Client | None:
            with suppress(FileNotFoundError, ConnectionRefusedError):
                return Client(self.socket_path)
            return None

        self.client = wait_for(f"the daemon of {self.name}", connect)
        self.testbed.cleanup.callback(self.client.socket.close)
        self.client.request("subscribe")

    def status(self) -> Json:
        return self.client.request("status")

    def await_neighbors(self, count: int) -> None:
        wait_for(f"{count} neighbours of {self.name}", lambda: self.status()["neighbors"] >= count)

    def await_log(self, text: str) -> None:
        wait_for(f"{text!r} in {self.log}", lambda: text in self.log.read_text())

    def reaches(self, *others: "Node", size: int = 0, **options: object) -> None:
        text = f"message {next(_serial)} ".ljust(size, "x")
        self.client.request("send", topic="test", text=text, **options)
        for other in others:
            other.client.expect(text)

    def ctl(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        return run(*self._prefix, "rldpctl", "--socket", self.socket_path, *arguments, check=False)

    def own_warnings(self) -> list[str]:
        """A neighbour's troubles in joining are reported here until its next word has come."""
        return [each for each in self.status()["warnings"] if not each.startswith("reported by ")]

    def doctor(self, *options: str | Path) -> dict[str, str]:
        """The findings about this node itself, as cause and cure by code."""
        findings = self._all_findings(*options)
        findings.pop("far_fault", None)
        return findings

    def _all_findings(self, *options: str | Path) -> dict[str, str]:
        result = self.ctl("doctor", "--json", *options)
        if not result.stdout:
            raise AssertionError(result.stderr)
        findings = json.loads(result.stdout)["findings"]
        return {each["code"]: f"{each['cause']}; {each['cure']}" for each in findings}

    def settled_doctor(self) -> dict[str, str]:
        """All findings, once those about other nodes have had time to clear."""
        deadline = time.monotonic() + PATIENCE_S
        while "far_fault" in (findings := self._all_findings()) and time.monotonic() < deadline:
            time.sleep(0.5)
        return findings


def stop(process: subprocess.Popen[bytes]) -> int:
    process.terminate()
    return process.wait(PATIENCE_S)


class Testbed:
    """Makes nodes, and takes everything away again when closed."""

    def __init__(self) -> None:
        if not os.path.exists("/sys/module/mac80211_hwsim"):
            run("modprobe", "mac80211_hwsim", "radios=0")
        self.cleanup = ExitStack()
        self.folder = Path(tempfile.mkdtemp())
        self.cleanup.callback(shutil.rmtree, self.folder)
        self.key = self.new_key()

    def new_key(self) -> Path:
        path = self.folder / f"key{next(_serial)}"
        path.touch(0o600)
        path.write_text(run("rldpctl", "keygen").stdout)
        return path

    def node(self, links: int = 1) -> Node:
        node = Node(self)
        node.plug(links)
        return node

    def chain(self, length: int, *options: str) -> list[Node]:
        """Running daemons in a line, in which each hears only the next."""
        nodes = [self.node(3 << place) for place in range(length)]
        for node in nodes:
            node.start(*options)
        for node in nodes:
            node.await_neighbors(1 if node in (nodes[0], nodes[-1]) else 2)
        return nodes

    def close(self) -> None:
        self.cleanup.close()
