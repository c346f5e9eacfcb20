"""`trackball spacenav` on a socket of the test's own, and clients for it."""

import os
import socket
import struct
import subprocess
import sys
from contextlib import contextmanager

from . import TRACKBALL

MOTION, PRESS, RELEASE = 0, 1, 2

# The library that Blender and FreeCAD use. It prints what it learnt, and then each event's numbers.
_LIBSPNAV = """
import ctypes
spnav, name, event = ctypes.CDLL("libspnav.so.0"), ctypes.create_string_buffer(64), (ctypes.c_int * 16)()
assert spnav.spnav_open() == 0
spnav.spnav_client_name(b"a client with a name of more than one packet")
spnav.spnav_dev_name(name, 64)
print(spnav.spnav_protocol(), spnav.spnav_dev_axes(), name.value.decode(), flush=True)
while spnav.spnav_wait_event(event):
    print(*event[:8], flush=True)
"""


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def server(path, node):
    """Its ball has a count for each degree."""
    command = [TRACKBALL, "spacenav", "--socket", path, "-d", node.spec, "--counts-per-turn", "360"]
    with _running(command, stderr=subprocess.PIPE) as process:
        assert any("Serving" in line for line in process.stderr)
        yield process


def libspnav(path):
    environment = os.environ | {"SPNAV_SOCKET": str(path)}
    return _running([sys.executable, "-c", _LIBSPNAV], env=environment, stdout=subprocess.PIPE)


class Client(socket.socket):
    """Speaks the protocol itself."""

    def __init__(self, path, greeting=b""):
        super().__init__(socket.AF_UNIX)
        self.connect(str(path))
        self.sendall(greeting)

    def packets(self):
        while data := self.recv(32, socket.MSG_WAITALL):
            yield struct.unpack("8i", data)


def movement(motions):
    """From the axes of each motion event: those up to the zeros that end the next movement."""
    found = []
    for axes in motions:
        if any(axes):
            found.append(axes)
        elif found:
            return found
    raise AssertionError("the events ended before the movement did")
