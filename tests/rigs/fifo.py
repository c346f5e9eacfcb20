"""A FIFO that stands in for an event node, so that the real evdev driver runs with no kernel device."""

import os
import struct

REL_X, REL_Y, REL_WHEEL, BTN_LEFT, BTN_RIGHT = (2, 0), (2, 1), (2, 8), (1, 0x110), (1, 0x111)
SYN_REPORT, SYN_DROPPED = (0, 0), (0, 3)


def event(kind, value=0, t=0.0):
    """A `struct input_event`."""
    return struct.pack("llHHi", int(t), round(t % 1 * 1e6), *kind, value)


def frame(dx=0, dy=0, t=0.0):
    return event(REL_X, dx, t) + event(REL_Y, dy, t) + event(SYN_REPORT, 0, t)


def buttons(kinds, value):
    return b"".join(event(kind, value) for kind in kinds) + event(SYN_REPORT)


class FifoNode:
    def __init__(self, path):
        self.path, self.spec = path, f"evdev:{path}"
        self.plug()

    def plug(self):
        draft = self.path.with_suffix(".new")  # it appears with its writer in place
        os.mkfifo(draft)
        self._wire = open(draft, "r+b", buffering=0)  # noqa: SIM115
        draft.rename(self.path)

    def write(self, data):
        self._wire.write(data)

    def unplug(self):
        self.path.unlink(missing_ok=True)
        self._wire.close()
