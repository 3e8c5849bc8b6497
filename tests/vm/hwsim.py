"""The kernel's simulated radios, driven through mac80211_hwsim's generic netlink family."""

import os
import socket
import struct
from enum import IntEnum

NETLINK_GENERIC = 16
NLMSG_ERROR = 2
NLM_F_REQUEST, NLM_F_ACK = 1, 4
CONTROLLER, GET_FAMILY, FAMILY_ID, FAMILY_NAME = 16, 3, 1, 2
STATION, IBSS, ACCESS_POINT, MESH = 1 << 2, 1 << 1, 1 << 3, 1 << 7

Attributes = dict[int, bytes]


class Command(IntEnum):
    REGISTER = 1
    FRAME = 2
    TX_INFO_FRAME = 3
    NEW_RADIO = 4
    DEL_RADIO = 5


class Attribute(IntEnum):
    RECEIVER = 1
    TRANSMITTER = 2
    FRAME = 3
    FLAGS = 4
    RX_RATE = 5
    SIGNAL = 6
    TX_INFO = 7
    COOKIE = 8
    CUSTOM_RULES = 12
    RADIO_NAME = 17
    NO_VIF = 18
    PERMANENT_ADDRESS = 22
    INTERFACE_TYPES = 23


def u32(value: int) -> bytes:
    return struct.pack("I", value & 0xFFFFFFFF)


def encode(family: int, command: int, attributes: Attributes, flags: int = 0) -> bytes:
    body = b"".join(
        struct.pack("HH", 4 + len(value), kind) + value + bytes(-len(value) % 4)
        for kind, value in attributes.items()
    )
    header = struct.pack(
        "IHHIIBBH", 20 + len(body), family, NLM_F_REQUEST | flags, 0, 0, command, 1, 0
    )
    return header + body


def decode(message: bytes) -> Attributes:
    attributes, offset = {}, 20
    while offset < len(message):
        length, kind = struct.unpack_from("HH", message, offset)
        attributes[kind] = message[offset + 4 : offset + length]
        offset += length + -length % 4
    return attributes


class Hwsim:
    """A connection to the driver, in the network namespace in which it was made."""

    def __init__(self) -> None:
        self.socket = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, NETLINK_GENERIC)
        self.socket.send(encode(CONTROLLER, GET_FAMILY, {FAMILY_NAME: b"MAC80211_HWSIM\0"}))
        (self.family,) = struct.unpack("H", decode(self.socket.recv(65536))[FAMILY_ID])

    def __enter__(self) -> "Hwsim":
        return self

    def __exit__(self, *_: object) -> None:
        self.socket.close()

    def call(self, command: Command, attributes: Attributes) -> None:
        self.socket.send(encode(self.family, command, attributes, NLM_F_ACK))
        _, kind, _, _, _, error = struct.unpack_from("IHHIIi", self.socket.recv(65536))
        if kind == NLMSG_ERROR and error < 0:
            raise OSError(-error, os.strerror(-error), command.name)
