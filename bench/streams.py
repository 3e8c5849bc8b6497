"""What real daemons carry: video, voice and a surge through rldp0, and the largest messages."""

import base64
import json
import os
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from datagrams import GROUP, Listener, Talker
from measuring import Row, bytes_on_air, fresh_mesh, run_parts
from mesh import PATIENCE_S, Node, payload, read_line, run

PACKET_BYTES = 1200
PORT = 5000
# Long enough for the hellos to slow down.
IDLE_S = 10
# A packet that has not come this long after the last was sent counts as lost.
DRAIN_S = 5

PICTURES = 500
PICTURES_A_SECOND = 25
KEYFRAME_EVERY = 50
KEYFRAME_PACKETS = 80
PICTURE_PACKETS = 4

SURGE_BITS_A_SECOND = 20e6
SURGE_S = 5

VOICE_PACKETS_A_SECOND = 50
VOICE_PACKET_BYTES = 100
BULK_PACKETS_A_SECOND = 400
VOICE_S = 20

LARGEST_BYTES = 8 << 20
LARGEST_A_ROUND = 8
ROUNDS = 3
# The most that a frame of 1,500 bytes holds.
DATAGRAM_BYTES = 1472


@contextmanager
def two_hops(loss: int, rate: str | None = None) -> Iterator[tuple[list[Node], Talker, Listener]]:
    """An idle chain of three, with a talker on rldp0 at one end and a listener at the other."""
    with fresh_mesh() as mesh:
        first, _, last = nodes = mesh.chain(3, "--tun", "rldp0", loss=loss)
        for host, node in enumerate(nodes, 1):
            node.ip(f"address add 10.77.0.{host}/24 dev rldp0")
            if rate:
                run(*node.inside,
                    *f"tc qdisc add dev air0 root tbf rate {rate} burst 3200 limit 400000".split())
        with (closing(Listener(last, "rldp0", GROUP, PORT)) as listener,
              closing(Talker(first, "rldp0", GROUP, PORT)) as talker):
            time.sleep(IDLE_S)
            yield nodes, talker, listener


def arrivals(talker: Talker, listener: Listener) -> dict[int, float]:
    """When each packet was heard, by its number."""
    deadline = time.monotonic() + DRAIN_S
    while len(listener.heard) < talker.sent and time.monotonic() < deadline:
        time.sleep(0.1)
    return {each.number: each.heard_at for each in listener.heard[:]}


def video_rows() -> Iterator[Row]:
    with two_hops(loss=3, rate="12mbit") as (nodes, talker, listener):
        before = bytes_on_air(nodes)
        start = time.monotonic()
        pictures = []
        for i in range(PICTURES):
            time.sleep(max(0, start + i / PICTURES_A_SECOND - time.monotonic()))
            packets = PICTURE_PACKETS if i % KEYFRAME_EVERY else KEYFRAME_PACKETS
            pictures.append((time.time(), [talker.send(PACKET_BYTES) for _ in range(packets)]))
        heard_at = arrivals(talker, listener)
        cost = (bytes_on_air(nodes) - before) / 2 / (talker.sent * PACKET_BYTES)
    delays = [max(heard_at.get(number, float("inf")) for number in numbers) - taken_at
              for taken_at, numbers in pictures]
    yield Row(f"Video: pictures whole in 300 ms (the slowest took {1000 * max(delays):.0f}), %",
              100 * sum(delay <= 0.3 for delay in delays) / PICTURES, 99, is_floor=True)
    yield Row("Video: bytes a hop for each byte sent", cost, 1.35)


def surge_rows() -> Iterator[Row]:
    rate = SURGE_BITS_A_SECOND / 8 / PACKET_BYTES
    count = round(rate * SURGE_S)
    with two_hops(loss=5) as (_, talker, listener):
        start = time.monotonic()
        talker.start(count, PACKET_BYTES, rate)
        talker.finish()
        assert time.monotonic() - start < 1.05 * SURGE_S, "the talker could not keep its rate"
        lost = count - len(arrivals(talker, listener))
        timely = {each.number for each in listener.heard[:] if each.heard_at - each.sent_at <= 0.5}
    yield Row(f"20 Mbit/s from idle: packets lost of {count}", lost, 0)
    yield Row("20 Mbit/s from idle: packets in 500 ms, %", 100 * len(timely) / count, 99,
              is_floor=True)


def voice_rows() -> Iterator[Row]:
    count = VOICE_PACKETS_A_SECOND * VOICE_S
    with (two_hops(loss=5, rate="2mbit") as (nodes, talker, listener),
          closing(Listener(nodes[-1], "rldp0", GROUP, PORT + 1)) as bulk_listener,
          closing(Talker(nodes[0], "rldp0", GROUP, PORT + 1)) as bulk):
        bulk.start(BULK_PACKETS_A_SECOND * VOICE_S, PACKET_BYTES, BULK_PACKETS_A_SECOND)
        talker.start(count, VOICE_PACKET_BYTES, VOICE_PACKETS_A_SECOND)
        talker.finish()
        bulk_mbps = 8 * PACKET_BYTES * len(bulk_listener.heard) / VOICE_S / 1e6
        lost = count - len(arrivals(talker, listener))
        timely = sum(delay <= 0.1 for delay in listener.delays())
    label = f"Voice beside an overfull flow, which got {bulk_mbps:.1f} Mbit/s"
    yield Row(f"{label}: lost of {count}", lost, 0)
    yield Row(f"{label}: in 100 ms, %", 100 * timely / count, 99, is_floor=True)


def plain_udp_mbps(sender: Node, receiver: Node, address: str) -> float:
    """What arrives of all that one process can send."""
    server = receiver.spawn("iperf3", "--server", "--one-off", "--forceflush", "--bind", address)
    while b"listening" not in read_line(server):
        pass
    report = run(*sender.inside, "iperf3", "--client", address, "--udp", "--bitrate", "0",
                 "--length", str(DATAGRAM_BYTES), "--time", "2", "--json")
    server.wait(PATIENCE_S)
    return float(json.loads(report)["end"]["sum_received"]["bits_per_second"]) / 1e6


def largest_messages_mbps(sender: Node, receiver: Node) -> float:
    """From one program's socket to the other's. Their own encoding and decoding is not timed."""
    data = os.urandom(LARGEST_BYTES)
    request = json.dumps({"op": "send", "data": base64.b64encode(data).decode()}).encode() + b"\n"

    def send_all() -> None:
        for _ in range(LARGEST_A_ROUND):
            sender.control.socket.sendall(request)
            assert sender.control.reply()["ok"]

    with (closing(receiver.connect(reading=False)) as subscriber,
          subscriber.socket.makefile("rb", buffering=1 << 20) as lines,
          ThreadPoolExecutor() as pool):
        subscriber.socket.settimeout(PATIENCE_S)
        subscriber.post("subscribe")
        lines.readline()
        start = time.monotonic()
        sending = pool.submit(send_all)
        events = [lines.readline() for _ in range(LARGEST_A_ROUND)]
        seconds = time.monotonic() - start
        sending.result()
    assert all(payload(json.loads(event)) == data for event in events)
    return 8 * LARGEST_BYTES * LARGEST_A_ROUND / seconds / 1e6


def largest_rows() -> Iterator[Row]:
    with fresh_mesh() as mesh:
        sender, receiver = mesh.chain(2)
        sender.ip("address add 10.78.0.1/24 dev air0")
        receiver.ip("address add 10.78.0.2/24 dev air0")
        # In turns, so that both meet the same noise from the rest of the machine.
        rounds = [(largest_messages_mbps(sender, receiver),
                   plain_udp_mbps(sender, receiver, "10.78.0.2")) for _ in range(ROUNDS)]
    ours, plain = (statistics.median(rates) for rates in zip(*rounds))
    yield Row(f"Messages of 8 MiB: {ours:.0f} Mbit/s, plain UDP {plain:.0f} Mbit/s; ratio",
              statistics.median(ours / plain for ours, plain in rounds), 0.2, is_floor=True)


if __name__ == "__main__":
    run_parts({"video": video_rows, "surge": surge_rows, "voice": voice_rows,
               "largest": largest_rows})
