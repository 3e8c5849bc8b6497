"""The socket's lines: requests as they are written, replies and events as they are read."""

import base64
import dataclasses
import json
from collections.abc import Collection, Iterable
from typing import Any, Literal, get_args

from ._clock import DaemonClock, now_us
from ._errors import BadRequest, Disconnected, Error, Expired, Unsupported
from ._events import Gap, Message, Progress, Receipt
from ._messages import CutShort, Incoming, Offer, Outgoing, QuotaGap

Json = dict[str, Any]
Priority = Literal["high", "normal", "low"]
Payload = bytes | bytearray | memoryview | str
#: The names or ids of nodes. None is every node.
Addressees = str | Iterable[str] | None
EventLine = Incoming | Gap | QuotaGap | Progress | Receipt | Offer
#: A reply is plain JSON.
Line = EventLine | Json

MAX_LINE_BYTES = 16 << 20
MIN_LIFETIME_S = 0.001
MAX_LIFETIME_S = 86400

_FEATURE_OF_FIELD = {
    "lifetime_ms": "lifetime",
    "priority": "priority",
    "latest": "latest",
    "current": "latest",
    "to": "to",
    "only_subscribers": "only_subscribers",
    "receipts": "receipts",
    "durable": "durable",
}
_ERROR_OF_CODE: dict[str, type[Error]] = {
    "bad_request": BadRequest,
    "expired": Expired,
    "unsupported": Unsupported,
    "too_many_clients": Disconnected,
}


def outgoing(
    topic: str,
    data: Payload,
    lifetime: float | None,
    priority: Priority,
    to: Addressees,
    **flags: bool,
) -> Outgoing:
    """Leaves defaults out, so that a daemon of version 0.1 can take it."""
    send = Outgoing(lifetime)
    payload = data.encode() if isinstance(data, str) else data
    send.request.update(op="send", topic=topic, data=base64.b64encode(payload).decode())
    send.request.update(option_fields(lifetime, priority, to, **flags))
    return send


def option_fields(
    lifetime: float | None, priority: Priority, to: Addressees, **flags: bool
) -> Json:
    """Those of a message's or a file's options that differ from a plain message's."""
    fields: Json = {name: True for name, is_set in flags.items() if is_set}
    if lifetime is not None:
        if not MIN_LIFETIME_S <= lifetime <= MAX_LIFETIME_S:
            raise BadRequest(
                f"lifetime must be from {MIN_LIFETIME_S} to {MAX_LIFETIME_S} seconds, or None"
            )
        fields["lifetime_ms"] = round(lifetime * 1000)
    if priority not in get_args(Priority):
        raise BadRequest('priority must be "high", "normal" or "low"')
    if priority != "normal":
        fields["priority"] = priority
    if to is not None:
        fields["to"] = names = [to] if isinstance(to, str) else list(to)
        if not names or not all(isinstance(name, str) and name for name in names):
            raise BadRequest("to must be one or more names or ids of nodes, or None for all")
    return fields


def subscribe_request(topic: str | None, ordered: bool, current: bool) -> Json:
    fields = {"op": "subscribe", "topic": topic, "ordered": ordered, "current": current or None}
    return {name: value for name, value in fields.items() if value is not None} | {"clock": True}


def require_features(request: Json, features: Collection[str]) -> None:
    for field, feature in _FEATURE_OF_FIELD.items():
        if field in request:
            require_feature(feature, features)


def require_feature(feature: str, features: Collection[str]) -> None:
    if feature not in features:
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


def _event(fields: Json) -> EventLine | None:
    kind = fields["event"]
    if kind == "message":
        data = fields["text"].encode() if "text" in fields else base64.b64decode(fields["data"])
        age = fields["age_ms"] / 1000 if "age_ms" in fields else None
        topic, source, node, seq = (fields[name] for name in ("topic", "source", "node", "seq"))
        cursor = fields.get("cursor")
        resume_after = fields.get("resume_after", cursor)
        message = Message(topic, source, node, seq, data, age, cursor, resume_after)
        return Incoming(message, now_us(), fields.get("born_at_us"), fields.get("lifetime_ms"))
    if kind == "gap":
        node = fields.get("node_prefix", fields["node"])
        first, last, count = fields["first"], fields["last"], fields["count"]
        gap = Gap(fields["cause"], fields["source"], node, first, last, count)
        return QuotaGap(gap, fields["topic"], fields["cursor"]) if gap.cause == "quota" else gap
    if kind == "receipt":
        return Receipt(fields["seq"], fields["source"], fields["node"], fields["subscribers"])
    if kind == "file":
        return Offer(*(fields[field.name] for field in dataclasses.fields(Offer)))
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
