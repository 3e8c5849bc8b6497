"""Our frames as they go on the air, from the driver's monitor of all radios."""

import socket
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from testbed import run

ETH_P_ALL = 3
SO_RCVBUFFORCE = 33
OUR_PAYLOAD = b"\xaa\xaa\x03\x00\x00\x00\x88\xb5"
RADIOTAP_RATE = 17
BEACON, QOS_DATA = 0x80, 0x88
FOUR_ADDRESSES = 3
BEACON_ELEMENTS, HT_OPERATION = 36, 61


@dataclass(frozen=True)
class Captured:
    is_beacon: bool
    sender: bytes
    receiver: bytes
    # The monitor has no field for HT: MCS n reads as the nth older rate, or as 0 beyond those.
    mbps: float
    # The 802.1d priority, which selects the access category.
    priority: int
    size: int
    # Whether it is a beacon that announces a channel with HT.
    offers_ht: bool

    @property
    def is_broadcast(self) -> bool:
        return bool(self.receiver[0] & 1)


def element_ids(elements: bytes) -> Iterator[int]:
    while len(elements) >= 2:
        yield elements[0]
        elements = elements[2 + elements[1] :]


def parse(packet: bytes) -> Captured:
    frame = packet[int.from_bytes(packet[2:4], "little") :]
    qos = 30 if frame[1] & FOUR_ADDRESSES == FOUR_ADDRESSES else 24
    return Captured(
        is_beacon=frame[0] == BEACON,
        sender=frame[10:16],
        receiver=frame[4:10],
        mbps=packet[RADIOTAP_RATE] / 2,
        priority=frame[qos] & 7 if frame[0] == QOS_DATA else 0,
        size=len(frame),
        offers_ht=frame[0] == BEACON and HT_OPERATION in element_ids(frame[BEACON_ELEMENTS:]),
    )


class Capture:
    def __enter__(self) -> "Capture":
        run("ip", "link", "set", "hwsim0", "up")
        self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
        self._socket.bind(("hwsim0", ETH_P_ALL))
        self._socket.setblocking(False)
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()
        run("ip", "link", "set", "hwsim0", "down")

    def _packets(self) -> Iterator[bytes]:
        with suppress(BlockingIOError):
            while True:
                yield self._socket.recv(4096)

    def take(self) -> list[Captured]:
        """Our frames since the last call of this or take_beacons()."""
        return [parse(packet) for packet in self._packets() if OUR_PAYLOAD in packet]

    def take_beacons(self) -> list[Captured]:
        return [frame for frame in map(parse, self._packets()) if frame.is_beacon]
