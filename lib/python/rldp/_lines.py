"""The socket's lines: requests as they are written, replies and events as they are read."""

import base64
import json
from collections.abc import Collection
from typing import Any, Literal, get_args

from ._clock import DaemonClock, now_us
from ._errors import BadRequest, Disconnected, Error, Expired, Unsupported
from ._events import Gap, Message, Progress
from ._messages import CutShort, Incoming, Outgoing

Json = dict[str, Any]
Priority = Literal["high", "normal", "low"]
Payload = bytes | bytearray | memoryview | str
#: A reply is plain JSON.
Line = Incoming | Gap | Progress | Json

MAX_LINE_BYTES = 16 << 20
MIN_LIFETIME_S = 0.001
MAX_LIFETIME_S = 86400

_FEATURE_OF_FIELD = {
    "lifetime_ms": "lifetime",
    "priority": "priority",
    "latest": "latest",
    "current": "latest",
}
_ERROR_OF_CODE: dict[str, type[Error]] = {
    "bad_request": BadRequest,
    "expired": Expired,
    "too_many_clients": Disconnected,
}


def outgoing(
    topic: str, data: Payload, lifetime: float | None, priority: Priority, latest: bool
) -> Outgoing:
    """Leaves defaults out, so that a daemon of version 0.1 can take it."""
    send = Outgoing(lifetime)
    payload = data.encode() if isinstance(data, str) else data
    request = send.request
    request.update(op="send", topic=topic, data=base64.b64encode(payload).decode())
    if lifetime is not None:
        if not MIN_LIFETIME_S <= lifetime <= MAX_LIFETIME_S:
            raise BadRequest(
                f"lifetime must be from {MIN_LIFETIME_S} to {MAX_LIFETIME_S} seconds, or None"
            )
        request["lifetime_ms"] = round(lifetime * 1000)
    if priority not in get_args(Priority):
        raise BadRequest('priority must be "high", "normal" or "low"')
    if priority != "normal":
        request["priority"] = priority
    if latest:
        request["latest"] = True
    return send


def subscribe_request(topic: str | None, ordered: bool, current: bool) -> Json:
    fields = {"op": "subscribe", "topic": topic, "ordered": ordered, "current": current or None}
    return {name: value for name, value in fields.items() if value is not None} | {"clock": True}


def require_features(request: Json, features: Collection[str]) -> None:
    for field, feature in _FEATURE_OF_FIELD.items():
        if field in request and feature not in features:
            raise Unsupported(
                f"this rldpd lacks the feature '{feature}'; upgrade it, or do without the option"
            )


def clock_in(status: Json, asked_at_us: int) -> DaemonClock | None:
    """For a reply to `status` that has just been read."""
    if "clock" not in status.get("features", ()):
        return None
    return DaemonClock(asked_at_us, status["now_us"], now_us())


def encode(request: Json) -> bytes:
    return json.dumps(request, separators=(",", ":")).encode() + b"\n"


def decode(line: bytes | bytearray) -> Line | None:
    """Gives None for a kind of event that a later version added."""
    try:
        fields: Json = json.loads(line)
        if "ok" in fields.keys():
            return fields
        return _event(fields)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise Disconnected("the program behind the socket does not answer as rldpd does") from error


def _event(fields: Json) -> Incoming | Gap | Progress | None:
    kind = fields["event"]
    if kind == "message":
        data = fields["text"].encode() if "text" in fields else base64.b64decode(fields["data"])
        age = fields["age_ms"] / 1000 if "age_ms" in fields else None
        topic, source, node, seq = (fields[name] for name in ("topic", "source", "node", "seq"))
        message = Message(topic, source, node, seq, data, age)
        return Incoming(message, now_us(), fields.get("born_at_us"), fields.get("lifetime_ms"))
    if kind == "gap":
        node = fields.get("node_prefix", fields["node"])
        first, last, count = fields["first"], fields["last"], fields["count"]
        return Gap(fields["cause"], fields["source"], node, first, last, count)
    if kind == "progress" and fields.get("error") == "expired":
        return CutShort(fields["seq"], fields["sent"], fields["sent"] + fields["unsent"])
    if kind == "progress":
        return Progress(fields["seq"], fields["sent"], fields["total"])
    return None


def accepted(reply: Json) -> Json:
    """The reply's own fields. Raises a refusal."""
    if not reply["ok"]:
        raise _ERROR_OF_CODE.get(reply["error"], Error)(reply["message"], reply["error"])
    return {name: value for name, value in reply.items() if name != "ok"}
