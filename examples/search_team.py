#!/usr/bin/env python3
"""A search team's whole job, with no retries, chunks or outbox. Every node needs a state folder.

Usage: search_team.py base MAP              Type "ROBOT COMMAND" to command one robot.
       search_team.py robot FOLDER [camera] Type a finding to report it. Maps land in FOLDER.
"""

import os
import sys
import threading
import time
from collections.abc import Callable

import rldp

PICTURES_A_SECOND = 25


def say(*words: object) -> None:
    """Names and texts come from other machines, so they are made safe for a terminal."""
    print(rldp.printable(" ".join(map(str, words))) + "\n", end="", flush=True)


def in_background(*jobs: Callable[[], None]) -> None:
    for job in jobs:
        threading.Thread(target=job, daemon=True).start()


def base(mesh: rldp.Mesh, map_path: str) -> None:
    def share_map() -> None:
        seq = mesh.put(map_path, topic="map", receipts=True)
        for receipt in mesh.receipts(seq, wait=3600):
            say(receipt.source, "has the map")

    def show_telemetry() -> None:
        for message in mesh.subscribe("telemetry", current=True):
            say(message.source, "reports", message.text)

    def show_findings() -> None:
        for message in mesh.subscribe("finding", after=0):
            say(message.source, "found", message.text)

    def watch_video() -> None:
        for count, message in enumerate(mesh.subscribe("video"), 1):
            if count % PICTURES_A_SECOND == 0:
                say(message.source, "is on the screen")

    in_background(share_map, show_telemetry, show_findings, watch_video)
    for line in sys.stdin:
        name, _, command = line.strip().partition(" ")
        seq = mesh.send("command", command, to=name, receipts=True, priority="high", lifetime=5)
        receipt = next(mesh.receipts(seq, wait=6), None)
        say(name, "confirms" if receipt and receipt.subscribers else "does not confirm", command)


def robot(mesh: rldp.Mesh, folder: str, has_camera: bool) -> None:
    commands = mesh.subscribe("command")

    def obey() -> None:
        for message in commands:
            say("obeying", message.text)

    def fetch_maps() -> None:
        for file in mesh.get(folder, topic="map"):
            say("the map is", file.path)

    def send_telemetry() -> None:
        while True:
            mesh.send("telemetry", f"a load of {os.getloadavg()[0]:.1f}", latest=True)
            time.sleep(1)

    def send_video() -> None:
        while has_camera:
            try:
                mesh.send("video", os.urandom(2500), only_subscribers=True, lifetime=0.5)
            except rldp.Expired:
                say("the air had no room for a picture")
            time.sleep(1 / PICTURES_A_SECOND)

    in_background(obey, fetch_maps, send_telemetry, send_video)
    for line in sys.stdin:
        mesh.send("finding", line.strip(), durable=True)
        say("kept", line.strip())


try:
    match sys.argv[1:]:
        case ["base", path]:
            base(rldp.connect(), path)
        case ["robot", path, *camera] if camera in ([], ["camera"]):
            robot(rldp.connect(), path, bool(camera))
        case _:
            sys.exit(__doc__)
except rldp.Error as error:
    sys.exit(str(error))
except KeyboardInterrupt:
    pass
