"""Sends and receives messages through the local rldpd.

    with rldp.connect() as mesh:
        messages = mesh.subscribe("chat")
        mesh.send("chat", b"hello", lifetime=0.1)
        for message in messages:
            print(message.source, message.data)

rldp.aio has the same for asyncio.
"""

from . import aio
from ._blocking import Downloads, Mesh, Subscription, connect
from ._errors import BadRequest, Disconnected, Error, Expired, Timeout, Unsupported
from ._events import Event, File, Gap, Interrupted, Message, Progress, Receipt, Resumed, printable
from ._lines import Json, Priority

__version__ = "0.3.0"

__all__ = [
    "BadRequest",
    "Disconnected",
    "Downloads",
    "Error",
    "Event",
    "Expired",
    "File",
    "Gap",
    "Interrupted",
    "Json",
    "Mesh",
    "Message",
    "Priority",
    "Progress",
    "Receipt",
    "Resumed",
    "Subscription",
    "Timeout",
    "Unsupported",
    "aio",
    "connect",
    "printable",
]
