#!/usr/bin/env python3
"""Shows every node's last position, also from before this node started.

Usage: positions.py [POSITION], such as "52.52 13.40", which is given out as this node's own.
"""

import asyncio
import sys
import time

import rldp


async def announce(mesh: rldp.aio.Mesh, position: str) -> None:
    while position:
        await mesh.send("position", position, latest=True, lifetime=60)
        await asyncio.sleep(20)


async def show(mesh: rldp.aio.Mesh) -> None:
    # Each name's newest, since a node that restarted also has a value under its earlier id.
    newest: dict[str, tuple[float, str]] = {}
    async for message in await mesh.subscribe("position", current=True):
        name = rldp.printable(message.source)
        report = (time.monotonic() - (message.age or 0), rldp.printable(message.data))
        newest[name] = max(report, newest.get(name, report))
        rows = [f"{name:20} {position}" for name, (_, position) in sorted(newest.items())]
        print(f"{'NODE':20} POSITION", *rows, "", sep="\n", flush=True)


async def main() -> None:
    async with rldp.aio.connect() as mesh:
        await asyncio.gather(announce(mesh, " ".join(sys.argv[1:])), show(mesh))


try:
    asyncio.run(main())
except rldp.Error as error:
    sys.exit(str(error))
except KeyboardInterrupt:
    pass
