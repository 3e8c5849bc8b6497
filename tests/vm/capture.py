"""Our frames as they go on the air, from the driver's monitor of all radios."""

import socket
from dataclasses import dataclass

from testbed import run

ETH_P_ALL = 3
SO_RCVBUFFORCE = 33
OUR_PAYLOAD = b"\xaa\xaa\x03\x00\x00\x00\x88\xb5"
RADIOTAP_RATE = 17
QOS_DATA = 0x88
FOUR_ADDRESSES = 3


@dataclass(frozen=True)
class Captured:
    sender: bytes
    receiver: bytes
    mbps: float
    # The 802.1d priority, which selects the access category.
    priority: int
    size: int

    @property
    def is_broadcast(self) -> bool:
        return bool(self.receiver[0] & 1)


def parse(packet: bytes) -> Captured:
    frame = packet[int.from_bytes(packet[2:4], "little") :]
    qos = 30 if frame[1] & FOUR_ADDRESSES == FOUR_ADDRESSES else 24
    return Captured(
        sender=frame[10:16],
        receiver=frame[4:10],
        mbps=packet[RADIOTAP_RATE] / 2,
        priority=frame[qos] & 7 if frame[0] == QOS_DATA else 0,
        size=len(frame),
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

    def take(self) -> list[Captured]:
        """Those since the last call."""
        frames = []
        while True:
            try:
                packet = self._socket.recv(4096)
            except BlockingIOError:
                return frames
            if OUR_PAYLOAD in packet:
                frames.append(parse(packet))
