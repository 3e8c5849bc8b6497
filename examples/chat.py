#!/usr/bin/env python3
"""Sends each line of standard input on the topic "chat", and prints what all nodes say there."""

import sys
import threading

import rldp


def show(messages: rldp.Subscription) -> None:
    for message in messages:
        print(rldp.printable(f"{message.source}: {message.text}"), flush=True)


try:
    with rldp.connect() as mesh:
        threading.Thread(target=show, args=[mesh.subscribe("chat", ordered=True)]).start()
        for line in sys.stdin:
            mesh.send("chat", line.rstrip("\n"))
except rldp.Error as error:
    sys.exit(str(error))
except KeyboardInterrupt:
    pass
