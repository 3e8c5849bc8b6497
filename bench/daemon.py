"""What a daemon costs: processor time beside a bare relay, delay, memory and wake-ups."""

import json
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from measuring import Row, fresh_mesh, run_parts, transmitted
from mesh import BUILD, Mesh, Node, run, wait_for

MESSAGE_BYTES = 256
ROUNDS = 9
ROUND_S = 2
# A relay keeps 30 s of traffic for nodes that catch up, so its memory is level only after that.
FILL_S = 35


def processor_us(process: subprocess.Popen[bytes]) -> float:
    return int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0]) / 1000


def wake_ups(process: subprocess.Popen[bytes]) -> int:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.findall(r"^voluntary_ctxt_switches:\s+(\d+)", status, re.M)[0])


def send_steadily(node: Node, rate: int, seconds: float) -> int:
    line = json.dumps({"op": "send", "text": "x" * MESSAGE_BYTES}).encode() + b"\n"
    count = round(rate * seconds)
    start = time.monotonic()
    for i in range(count):
        time.sleep(max(0, start + i / rate - time.monotonic()))
        node.control.socket.sendall(line)
    assert all(node.control.reply()["ok"] for _ in range(count))
    assert time.monotonic() - start < 1.2 * seconds, f"the source could not send {rate} a second"
    return count


def trio(mesh: Mesh, bridge: str) -> list[Node]:
    """A relay between two nodes. A frame's trip over the bridge is charged to its sender, so the
    ends are kept apart in the cheapest way, and no filter is called."""
    for switch in Path("/proc/sys/net/bridge").glob("bridge-nf-call-*"):
        switch.write_text("0")
    run("ip", "link", "add", bridge, "up", "type", "bridge")
    nodes = [Node(mesh, len(mesh.nodes) + i) for i in range(3)]
    mesh.nodes += nodes
    for node in nodes:
        run("ip", "link", "set", node.port, "master", bridge)
        run(*node.inside, "tee", "/proc/sys/net/ipv6/conf/air0/disable_ipv6", stdin="1")
    for end in (nodes[0], nodes[2]):
        run("bridge", "link", "set", "dev", end.port, "isolated", "on")
    return nodes


@dataclass
class RelayCost:
    daemon_us: float
    bare_us: float
    ratio: float
    memory_mib: float


def cost_per_frame(process: subprocess.Popen[bytes], traffic: Callable[[], int]) -> float:
    before = processor_us(process)
    frames = traffic()
    return (processor_us(process) - before) / frames


def measure_relay(rate: int) -> RelayCost:
    with fresh_mesh() as mesh:
        source, relay, sink = nodes = trio(mesh, f"ours{rate}")
        for node in nodes:
            node.start()
        mesh.await_line()
        sent = send_steadily(source, rate, FILL_S)
        wait_for(lambda: int(sink.ask("stats")["messages_delivered"]) == sent, "all to arrive")
        stats = relay.ask("stats")
        frame_bytes = str(stats["bytes_sent"] // stats["frames_sent"])
        memory_mib = relay.memory_mib("VmHWM")

        bare_source, bare_relay, bare_sink = trio(mesh, f"bare{rate}")
        program = BUILD / "bench/bare_relay"
        bare_sink.spawn(program, "sink", "air0", frame_bytes)
        bare = bare_relay.spawn(program, "relay", "air0", frame_bytes)

        def bare_traffic() -> int:
            before = transmitted(bare_relay, "packets")
            subprocess.run((*bare_source.inside, "timeout", str(ROUND_S), program, "source", "air0",
                            frame_bytes, str(rate)))
            return transmitted(bare_relay, "packets") - before

        # In turns, so that both meet the same noise from the rest of the machine.
        rounds = [(cost_per_frame(relay.daemon, lambda: send_steadily(source, rate, ROUND_S)),
                   cost_per_frame(bare, bare_traffic)) for _ in range(ROUNDS)]
        return RelayCost(statistics.median(ours for ours, _ in rounds),
                         statistics.median(least for _, least in rounds),
                         statistics.median(ours / least for ours, least in rounds), memory_mib)


def measure_idle_chain() -> tuple[float, float]:
    """The median delay for each hop in ms, and a middle node's wake-ups a second."""
    with fresh_mesh() as mesh:
        first, _, middle, *_, last = nodes = mesh.chain(6)
        time.sleep(10)
        before = wake_ups(middle.daemon)
        time.sleep(20)
        idle_rate = (wake_ups(middle.daemon) - before) / 20

        subscriber = last.connect(reading=False)
        subscriber.post("subscribe")
        delays = []
        with subscriber.socket.makefile("rb") as lines:
            lines.readline()
            for _ in range(50):
                time.sleep(0.2)
                start = time.monotonic()
                first.control.post("send", text="x" * MESSAGE_BYTES)
                assert json.loads(lines.readline())["event"] == "message"
                delays.append(time.monotonic() - start)
        return 1000 * statistics.median(delays) / (len(nodes) - 1), idle_rate


def relay_rows() -> Iterator[Row]:
    light, heavy = measure_relay(200), measure_relay(2000)
    for rate, cost in ((200, light), (2000, heavy)):
        yield Row(f"Time for a relayed frame at {rate}/s: {cost.daemon_us:.1f} us, bare loop "
                  f"{cost.bare_us:.1f} us; ratio", cost.ratio, 2.3)
    yield Row("A relay's peak memory at 200/s with its store full, MiB", light.memory_mib, 12)
    yield Row(f"Memory at 2000/s ({heavy.memory_mib:.1f} MiB) over that at 200/s",
              heavy.memory_mib / light.memory_mib, 10)
    yield Row("Processor time at 2000/s over that at 200/s",
              10 * heavy.daemon_us / light.daemon_us, 10)


def idle_rows() -> Iterator[Row]:
    delay_ms, idle_rate = measure_idle_chain()
    yield Row("Median delay for each hop of an idle chain, ms", delay_ms, 5)
    yield Row("Wake-ups a second, idle with two neighbours", idle_rate, 5)


if __name__ == "__main__":
    run_parts({"relay": relay_rows, "idle": idle_rows})
