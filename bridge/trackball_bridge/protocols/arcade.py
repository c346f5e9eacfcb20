"""The frames of our firmware for arcade trackballs. docs/arcade-protocol.md is the specification.

Boards stay flashed for years: a later version may append fields, but what is read here never changes.
"""

import struct
import zlib
from typing import NamedTuple

from .report import Report

MAGIC = b"\xb7T"
_FIELDS = struct.Struct("<2xBx5HB")
_LENGTH_AT, _CRC_SIZE = 3, 4
_SHORTEST, _LONGEST = _FIELDS.size + _CRC_SIZE, 64
_WRAPS_TO = 0x8000  # sequence numbers below this are used once after a reset, and never again
_EARLY = 100  # frames; the most that are ever taken to have been damaged since the board started


class _Frame(NamedTuple):
    version: int = 0
    sequence: int = -1
    x: int = 0
    y: int = 0
    twist: int = 0
    illegal: int = 0
    buttons: int = 0


_POWER_UP = _Frame()


def _moved(total: int, before: int) -> int:
    return (total - before + 0x8000) % 0x10000 - 0x8000


class ArcadeDecoder:
    """Gives a report for each frame that differs from the last. Totals make up for the frames between."""

    def __init__(self) -> None:
        self.lost = 0  # frames that were damaged or never came
        self.illegal = 0  # steps that the board could not count
        self._last: _Frame | None = None
        self._pending = bytearray()
        self._skipped = 0  # bytes that belonged to no sound frame

    @property
    def version(self) -> int | None:
        """The board's protocol version, once a sound frame has come."""
        return self._last.version if self._last else None

    def feed(self, data: bytes, t: float) -> list[Report]:
        self._pending += data
        reports = []
        while frame := self._next_frame():
            held = self._last.buttons if self._last else 0
            before, self._last = self._baseline(frame), frame
            self.lost += max((frame.sequence - before.sequence) % _WRAPS_TO - 1, 0)
            self.illegal += (frame.illegal - before.illegal) % 0x10000
            dx, dy = _moved(frame.x, before.x), _moved(frame.y, before.y)
            twist = _moved(frame.twist, before.twist)
            if dx or dy or twist or frame.buttons != held:
                reports.append(Report(t, dx, dy, twist=twist, buttons=frame.buttons))
        return reports

    def _baseline(self, frame: _Frame) -> _Frame:
        """What to measure this frame's totals from."""
        if last := self._last:
            was_reset = frame.sequence < _WRAPS_TO and frame.sequence <= last.sequence and frame != last
            return _POWER_UP if was_reset else last
        # What the ball did before we listened is no motion. But if the damaged bytes so far can
        # account for the earlier frames, we have been listening since the board started.
        return _POWER_UP if frame.sequence <= min(2 * self._skipped // _SHORTEST, _EARLY) else frame

    def _next_frame(self) -> _Frame | None:
        pending = self._pending
        while len(pending) >= _SHORTEST:
            length = pending[_LENGTH_AT]
            if pending.startswith(MAGIC) and _SHORTEST <= length <= _LONGEST:
                if len(pending) < length:
                    break
                body, crc = pending[: length - _CRC_SIZE], pending[length - _CRC_SIZE : length]
                if zlib.crc32(body) == int.from_bytes(crc, "little"):
                    del pending[:length]
                    return _Frame(*_FIELDS.unpack_from(body))
            start = pending.find(MAGIC[0], 1)
            skip = len(pending) if start < 0 else start
            del pending[:skip]
            self._skipped += skip
        return None
