"""The far end of a serial line: a pseudo-terminal, and a scripted arcade board to put on it."""

import os
import select
import struct
import tty
import zlib


class Pty:
    """Give `path` to the driver, and `write` what the device would send."""

    def __init__(self):
        self.fd, self._far = os.openpty()
        tty.setraw(self._far)
        self.path = os.ttyname(self._far)

    def write(self, data):
        """Blocks once a few kilobytes are unread."""
        while data:
            data = data[os.write(self.fd, data) :]

    def is_drained(self):
        """Whether the driver has read all that was written."""
        return not select.select([self._far], [], [], 0)[0]

    def unplug(self):
        if self.fd is not None:
            os.close(self.fd)
            os.close(self._far)
            self.fd = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()


def arcade_frame(sequence, x=0, y=0, twist=0, illegal=0, buttons=0, version=1, extra=b""):
    """One frame, as docs/arcade-protocol.md lays it out."""
    words = [value % 65536 for value in (sequence, x, y, twist, illegal)]
    body = struct.pack("<2sBB5HB", b"\xb7T", version, 19 + len(extra), *words, buttons) + extra
    return body + struct.pack("<I", zlib.crc32(body))


class ArcadeBall:
    """A board that has just started: `pty.write(ball.move(dx=670))` is one turn of a Happ 3 in ball."""

    def __init__(self):
        self.sequence = self.x = self.y = self.twist = self.illegal = 0

    def move(self, dx=0, dy=0, twist=0, buttons=0, illegal=0):
        """The next frame. With no arguments it is an idle one."""
        self.x += dx
        self.y += dy
        self.twist += twist
        self.illegal += illegal
        frame = arcade_frame(self.sequence, self.x, self.y, self.twist, self.illegal, buttons)
        self.sequence = self.sequence + 1 if self.sequence < 0xFFFF else 0x8000
        return frame
