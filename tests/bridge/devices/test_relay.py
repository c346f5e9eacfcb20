import os
import select
import subprocess
import sys
from pathlib import Path

import pytest

from rigs import degrees_off, wait_for
from rigs.fifo import frame
from trackball_bridge.devices.relay import Relay
from trackball_bridge.hub import Hub, Inputs


def children():
    return {pid for file in Path("/proc/self/task").glob("*/children") for pid in file.read_text().split()}


@pytest.fixture
def pipe():
    out, into = os.pipe()
    os.set_blocking(out, False)
    with open(out, "rb", 0) as source, open(into, "wb", 0) as wire:
        yield source.fileno(), wire


def test_no_byte_is_lost_or_out_of_order_across_the_handover(pipe):
    source, wire = pipe
    relay, sent, received = Relay(source), b"", b""
    after = 0
    while after < 200:
        sent += (word := len(sent).to_bytes(4))
        wire.write(word)
        received += relay.read(0)
        after += not relay._starting
    wire.close()
    with pytest.raises(OSError):
        while True:
            received += relay.read(30)
    relay.close()
    assert received == sent


def test_it_empties_the_queue_while_nobody_reads(pipe):
    source, wire = pipe
    relay = Relay(source)
    assert relay.read(30) == b""  # the handover
    wire.write(sent := bytes(range(250)) * 400)  # more than the source holds, so this returns only if it does
    received = bytearray()
    wait_for(lambda: received.extend(relay.read(1)) or received == sent)
    relay.close()


def test_it_reads_directly_when_the_copier_fails(pipe, monkeypatch):
    source, wire = pipe
    monkeypatch.setattr(sys, "executable", "false")
    relay = Relay(source)
    assert relay.read(30) == b""
    wire.write(b"still here")
    assert relay.read(30) == b"still here"
    relay.close()


def test_replugs_leave_no_process_and_lose_no_count(node):
    before = children()
    with Hub(Inputs([node.spec], flags={"counts_per_turn": 360}), relay=True) as hub:
        for turn in (10, 20):
            wait_for(lambda: hub.connected and children() - before)
            node.write(frame(10))
            node.unplug()
            wait_for(lambda: not hub.connected and children() == before)
            assert degrees_off(hub.arcball.orientation, [0, turn, 0]) < 1e-6
            node.plug()
    assert children() == before


def test_the_copier_lets_go_of_the_device_when_its_parent_is_killed():
    source, wire = os.pipe()
    script = f"""
from trackball_bridge.devices.relay import Relay, os
(relay := Relay({source})).read(30)
os.kill(os.getpid(), 9)
"""
    assert subprocess.run([sys.executable, "-c", script], pass_fds=[source]).returncode == -9
    os.close(source)
    no_reader = select.poll()
    no_reader.register(wire, 0)
    assert no_reader.poll(30_000)
    os.close(wire)
