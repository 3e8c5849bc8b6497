"""The air between simulated radios, taken over from the driver to delay, lose and count frames.

It lies below the 802.11 stack, so it treats 802.11s's own forwarding like any other frame. A radio
waits while one in its range sends. There are no collisions.
"""

import random
import select
import socket
import threading
import time
from collections import deque
from dataclasses import dataclass, field

from hwsim import NLMSG_ERROR, Attribute, Command, Hwsim, decode, encode, u32

BEACON = 0x80
ACKNOWLEDGED = 4
UNICAST_ATTEMPTS = 7
SIGNAL_DBM = -50
SO_RCVBUFFORCE = 33

# 802.11b at 2 Mbit/s, with the long preamble.
MBPS = 2
PREAMBLE_US = 192
CHECKSUM_BYTES = 4
ACKNOWLEDGEMENT_US = 10 + PREAMBLE_US + 14 * 8 // MBPS
MEAN_CONTENTION_US = 50 + 310


@dataclass
class Tally:
    """What some radios have sent, beacons apart."""

    frames: int = 0
    airtime_s: float = 0

    def clear(self) -> None:
        self.frames, self.airtime_s = 0, 0


@dataclass
class Radio:
    heard_by: list[bytes]
    tally: Tally
    waiting: deque[dict[int, bytes]] = field(default_factory=deque)
    busy_until: float = 0
    # What the driver is told when the frame on the air ends.
    outcome: bytes = b""
    ends_at: float = 0


def airtime_s(frame: bytes, is_unicast: bool) -> float:
    on_air_us = PREAMBLE_US + (len(frame) + CHECKSUM_BYTES) * 8 / MBPS
    return (MEAN_CONTENTION_US + on_air_us + is_unicast * ACKNOWLEDGEMENT_US) / 1e6


class Air:
    def __init__(self, seed: int) -> None:
        self.loss = 0.0
        self._random = random.Random(seed)
        self._radios: dict[bytes, Radio] = {}
        self._active: list[Radio] = []
        self._driver = Hwsim()
        self._driver.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
        self._driver.call(Command.REGISTER, {})
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def place(self, radio: bytes, heard_by: list[bytes], tally: Tally) -> None:
        self._radios[radio] = Radio(heard_by, tally)

    def is_alive(self) -> bool:
        """False once it has overflowed, after which no count can be trusted."""
        return self._thread.is_alive()

    def _carry(self) -> None:
        while True:
            times = [radio.ends_at if radio.outcome else radio.busy_until for radio in self._active]
            wait_s = max(0, min(times) - time.monotonic()) if times else None
            if select.select([self._driver.socket], [], [], wait_s)[0]:
                self._take(self._driver.socket.recv(1 << 16))
            self._advance(time.monotonic())

    def _take(self, message: bytes) -> None:
        # The driver answers with an error for a receiver that is not listening yet.
        if int.from_bytes(message[4:6], "little") == NLMSG_ERROR or message[16] != Command.FRAME:
            return
        sent = decode(message)
        radio = self._radios.get(sent[Attribute.TRANSMITTER])
        if radio is None:
            self._driver.socket.send(self._outcome(sent, [], 0))
        elif sent[Attribute.FRAME][0] == BEACON:
            self._driver.socket.send(self._outcome(sent, self._survivors(radio.heard_by), 0))
        else:
            if not radio.waiting and not radio.outcome:
                self._active.append(radio)
            radio.waiting.append(sent)

    def _advance(self, now: float) -> None:
        self._random.shuffle(self._active)
        for radio in self._active:
            if radio.outcome and radio.ends_at <= now:
                self._driver.socket.send(radio.outcome)
                radio.outcome = b""
            if radio.waiting and radio.busy_until <= now:
                self._transmit(radio, now)
        self._active = [radio for radio in self._active if radio.waiting or radio.outcome]

    def _survivors(self, radios: list[bytes]) -> list[bytes]:
        return [radio for radio in radios if self._random.random() >= self.loss]

    def _transmit(self, radio: Radio, now: float) -> None:
        sent = radio.waiting.popleft()
        frame = sent[Attribute.FRAME]
        destination = frame[4:10]
        is_unicast = not destination[0] & 1
        addressed = [each for each in radio.heard_by if not is_unicast or each == destination]
        for attempts in range(1, UNICAST_ATTEMPTS + 1):
            if (receivers := self._survivors(addressed)) or not is_unicast:
                break
        taken_s = attempts * airtime_s(frame, is_unicast)
        radio.tally.frames += attempts
        radio.tally.airtime_s += taken_s

        flags = ACKNOWLEDGED if is_unicast and receivers else 0
        radio.outcome, radio.ends_at = self._outcome(sent, receivers, flags), now + taken_s
        for near in (radio, *(self._radios.get(each, radio) for each in radio.heard_by)):
            near.busy_until = max(near.busy_until, radio.ends_at)

    def _outcome(self, sent: dict[int, bytes], receivers: list[bytes], flags: int) -> bytes:
        family = self._driver.family
        heard: dict[int, bytes] = {
            Attribute.FRAME: sent[Attribute.FRAME],
            Attribute.RX_RATE: u32(0),
            Attribute.SIGNAL: u32(SIGNAL_DBM),
        }
        report: dict[int, bytes] = {
            kind: sent[kind]
            for kind in (Attribute.TRANSMITTER, Attribute.COOKIE, Attribute.TX_INFO)
        }
        report[Attribute.FLAGS] = u32(flags)
        report[Attribute.SIGNAL] = u32(SIGNAL_DBM)
        return b"".join(
            encode(family, Command.FRAME, {Attribute.RECEIVER: radio, **heard})
            for radio in receivers
        ) + encode(family, Command.TX_INFO_FRAME, report)
