"""Numbered UDP datagrams, sent and heard through the kernel's own stack in a host's namespace."""

import contextlib
import ctypes
import os
import socket
import struct
import threading
import time
import unittest
from typing import Any, NamedTuple

from mesh import Host, MeshTest, wait_for

GROUP = "239.1.2.3"
GROUP6 = "ff05::123"
CLONE_NEWNET = 0x40000000
SO_TIMESTAMPNS = 35
# A datagram's number, and when it was sent.
HEADER = struct.Struct("!Id")

needs_tun = unittest.skipUnless(os.access("/dev/net/tun", os.R_OK | os.W_OK),
                                "this user may not open /dev/net/tun")


def enter(namespace: Any) -> None:
    if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "setns")


def open_socket(host: Host, device: str, family: int, kind: int,
                protocol: int = 0) -> tuple[socket.socket, int]:
    """Gives the device's index too."""
    with open("/proc/thread-self/ns/net") as ours, open(f"/proc/{host.holder.pid}/ns/net") as its:
        enter(its)
        try:
            made = socket.socket(family, kind, protocol)
            made.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, device.encode())
            return made, socket.if_nametoindex(device)
        finally:
            enter(ours)


def family_of(group: str) -> int:
    return socket.AF_INET6 if ":" in group else socket.AF_INET


class Heard(NamedTuple):
    number: int
    size: int
    sent_at: float
    # By the kernel's stamp, so that this program's own delays do not count.
    heard_at: float


class Listener:
    def __init__(self, host: Host, device: str, group: str, port: int) -> None:
        family = family_of(group)
        self.socket, index = open_socket(host, device, family, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        # The reader may get no processor for a while. The kernel caps this at its own limit.
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        self.socket.bind(("", port))
        address = socket.inet_pton(family, group)
        if family == socket.AF_INET6:
            self.socket.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                                   struct.pack("16si", address, index))
        elif group != "255.255.255.255":
            self.socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                                   struct.pack("4s4xi", address, index))
        self.heard: list[Heard] = []
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def _read(self) -> None:
        while (received := self.socket.recvmsg(65535, 64))[0]:
            data, ((_, _, stamp),), _, _ = received
            seconds, nanoseconds = struct.unpack("ll", stamp)
            number, sent_at = HEADER.unpack_from(data)
            self.heard.append(Heard(number, len(data), sent_at, seconds + nanoseconds / 1e9))

    def numbers(self) -> list[int]:
        return [each.number for each in self.heard[:]]

    def delays(self) -> list[float]:
        return [each.heard_at - each.sent_at for each in self.heard[:]]

    def assert_all_in_order(self, count: int) -> None:
        """Only a datagram that took longer to mend than others are held may be overtaken."""
        wait_for(lambda: len(self.heard) >= count, f"{count} datagrams")
        assert sorted(self.numbers()) == list(range(count)), self.numbers()
        timely = [number for number, delay in zip(self.numbers(), self.delays()) if delay < 1]
        assert timely and timely == sorted(timely), timely

    def close(self) -> None:
        # It is not connected, but this wakes the reader all the same.
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_RD)
        self.reader.join()
        self.socket.close()


class Talker:
    def __init__(self, host: Host, device: str, group: str, port: int) -> None:
        self.socket, _ = open_socket(host, device, family_of(group), socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self.to = (group, port)
        self.sent = 0
        self.thread: threading.Thread | None = None

    def send(self, size: int = 100) -> int:
        self.socket.sendto(HEADER.pack(self.sent, time.time()).ljust(size, b"."), self.to)
        self.sent += 1
        return self.sent - 1

    def reach(self, *listeners: Listener) -> None:
        """Sends until each of them hears."""
        first = self.sent

        def heard() -> bool:
            self.send()
            time.sleep(0.08)
            return all(max(each.numbers(), default=-1) >= first for each in listeners)

        wait_for(heard, f"datagrams to {self.to} to cross")

    def start(self, count: int, size: int, rate: float) -> None:
        def talk() -> None:
            begun = time.monotonic()
            for i in range(count):
                time.sleep(max(0, begun + i / rate - time.monotonic()))
                self.send(size)

        self.thread = threading.Thread(target=talk, daemon=True)
        self.thread.start()

    def finish(self) -> None:
        if self.thread:
            self.thread.join()

    def close(self) -> None:
        self.finish()
        self.socket.close()


class DatagramTest(MeshTest):
    def listen(self, host: Host, device: str = "rldp0", group: str = GROUP,
               port: int = 5000) -> Listener:
        listener = Listener(host, device, group, port)
        self.addCleanup(listener.close)
        return listener

    def talk(self, host: Host, device: str = "rldp0", group: str = GROUP,
             port: int = 5000) -> Talker:
        talker = Talker(host, device, group, port)
        self.addCleanup(talker.close)
        return talker
