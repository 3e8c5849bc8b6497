#!/usr/bin/env python3
"""Sends each line of standard input on the topic "chat", and prints what all nodes say there."""

import json
import os
import socket
import sys
import threading

daemon = socket.socket(socket.AF_UNIX)
path = os.environ.get("RLDP_SOCKET", "/run/rldp/rldp.sock")
try:
    daemon.connect(path)
except OSError as error:
    sys.exit(f"cannot reach rldpd at {path}: {error.strerror}; start it, or set RLDP_SOCKET")


def request(**fields: str) -> None:
    daemon.sendall(json.dumps(fields).encode() + b"\n")


def show_events() -> None:
    for line in daemon.makefile("rb"):
        event = json.loads(line)
        if event.get("event") == "message":
            said = f"{event['source']}: {event.get('text', '(not text)')}"
            print("".join(c if c.isprintable() else "?" for c in said), flush=True)
        elif event.get("ok") is False:
            print(event["message"], file=sys.stderr)


reader = threading.Thread(target=show_events, daemon=True)
reader.start()
request(op="subscribe", topic="chat")
for typed in sys.stdin:
    request(op="send", topic="chat", text=typed.rstrip("\n"))
# Once it has answered everything, rldpd hangs up on a client that has no subscription.
request(op="unsubscribe")
daemon.shutdown(socket.SHUT_WR)
reader.join()
