"""What a file costs along four real daemons at 10% loss: bytes, time and memory."""

import filecmp
import os
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from measuring import Row, bytes_on_air, fresh_mesh, run_parts
from mesh import Node, wait_for

NODES = 4
LOSS_PERCENT = 10
MB = 1_000_000
LONGEST_S = 1200
# Repairs that are still sent after the file is whole count too.
SETTLE_S = 3
COUNTERS = ("bytes_sent", "originals_sent", "relays_sent", "repairs_sent", "parities_sent",
            "requests_sent", "rows_innovative", "rows_redundant", "kept_fetched")


@dataclass
class Transfer:
    seconds: float
    bytes_a_hop: float
    memory_mib: float
    counters: dict[str, Counter[str]]


def counters_of(node: Node) -> Counter[str]:
    stats = node.ask("stats")
    return Counter({name: stats[name] for name in COUNTERS})


def kill_halfway(relay: Node, size: int) -> Counter[str]:
    """Starts it again at once, and gives the counters that it lost."""
    watcher = relay.connect()
    watcher.ask("files")
    wait_for(lambda: any(each["held"] >= size / 2 for each in watcher.of_kind("file")),
             f"{relay.name} to hold half of the file")
    counters = counters_of(relay)
    relay.kill()
    relay.start_keeping()
    return counters


def transfer(megabytes: int, kills_relay: bool) -> Transfer:
    """Timed from the start of `rldpctl put` until `rldpctl get` has written it at the far end."""
    with fresh_mesh() as mesh:
        first, relay, *_, last = nodes = [node.start_keeping()
                                          for node in mesh.line(NODES, LOSS_PERCENT)]
        mesh.await_line()
        original, into = mesh.folder / "map", mesh.folder / "received"
        with original.open("wb") as file:
            file.writelines(os.urandom(MB) for _ in range(megabytes))

        before, start = bytes_on_air(nodes), time.monotonic()
        get = last.spawn("rldpctl", "get", "--into", into, "--count", "1", "--timeout",
                         str(LONGEST_S))
        put = first.spawn("rldpctl", "put", original)
        earlier = kill_halfway(relay, megabytes * MB) if kills_relay else Counter[str]()
        for process in (put, get):
            complaint = process.communicate(timeout=LONGEST_S)[1]
            assert process.returncode == 0, complaint
        seconds = time.monotonic() - start
        assert filecmp.cmp(original, into / original.name, shallow=False)

        time.sleep(SETTLE_S)
        counters = {node.name: counters_of(node) for node in nodes}
        counters[relay.name] += earlier
        return Transfer(seconds, (bytes_on_air(nodes) - before) / (NODES - 1) / (megabytes * MB),
                        max(node.memory_mib("VmHWM") for node in nodes), counters)


def killed_relay_rows() -> Iterator[Row]:
    done = transfer(40, kills_relay=True)
    print(" " * 16, *(f"{name:>10}" for name in done.counters))
    for counter in COUNTERS:
        print(f"{counter:<16}", *(f"{each[counter]:>10}" for each in done.counters.values()))
    yield Row(f"40 MB in {done.seconds:.1f} s, n1 killed halfway: bytes a hop for each byte",
              done.bytes_a_hop, 1.5)


# No relay is killed, as that would cost both files the same and so flatter the larger.
def tenfold_rows() -> Iterator[Row]:
    small, large = transfer(40, kills_relay=False), transfer(400, kills_relay=False)
    # Two runs of one size differ too, so a tenth more counts as the same memory.
    yield Row(f"Peak memory for 400 MB: {large.memory_mib:.1f} MiB, for 40 MB "
              f"{small.memory_mib:.1f} MiB; ratio", large.memory_mib / small.memory_mib, 1.1)
    yield Row(f"Time for 400 MB: {large.seconds:.1f} s, for 40 MB {small.seconds:.1f} s; ratio",
              large.seconds / small.seconds, 10)


if __name__ == "__main__":
    run_parts({"killed-relay": killed_relay_rows, "tenfold": tenfold_rows})
