"""A recording in any of the formats, as a stream of reports."""

import re
from collections.abc import Iterator
from contextlib import suppress

from ...errors import TrackballError
from ..report import Report
from . import evemu
from .hid_recorder import HidRecorderParser, QuirkFinder
from .libinput import LibinputParser
from .lines import LineSplitter
from .parser import Parser, Track
from .tags import read_tag

MAX_LINE = 65536  # characters; the longest descriptor needs about 25,000
MAX_PREAMBLE = 100  # lines of other text, such as a shell's prompt and a menu of devices

_EVEMU = re.compile(r"#\s*EVEMU\s|[BA]:\s")
_HID_RECORDER = re.compile(r"[RDE]:\s*\d")
_LIBINPUT = re.compile(r"#\s*libinput record$|(version|ndevices):\s*\d+$|devices:$")


class RecordingReader:
    """Tells the format by the content. Of several devices, it plays the first that sends a pointer report."""

    def __init__(self, name: str, quirk_for: QuirkFinder) -> None:
        self.playing: Track | None = None  # known from the first report on
        self.warning = ""
        self._name = name
        self._quirk_for = quirk_for
        self._lines = LineSplitter()
        self._line_number = 0
        self._preamble = 0
        self._first = Track()
        self._parser: Parser | None = None

    @property
    def track(self) -> Track | None:
        """The device that is played or, before any report, the first pointer that has been described."""
        tracks = self._parser.tracks.values() if self._parser else ()
        return self.playing or next(
            (track for track in tracks if track.described and not track.refusal), None
        )

    def feed(self, data: bytes) -> Iterator[Report]:
        """The reports that `data` completes. A broken line raises TrackballError after those before it."""
        if data:
            yield from self._take(self._lines.feed(data))
            if len(self._lines.rest) > MAX_LINE:
                yield from self._take([self._lines.rest])

    def finish(self) -> Iterator[Report]:
        """Call at the end of the input. Raises TrackballError if it was no recording of a pointer."""
        yield from self._take(self._lines.feed(b""))
        if rest := self._lines.rest:
            # A shortened number cannot count: HID lines state their length, and events need a SYN_REPORT.
            with suppress(TrackballError):
                yield from self._take([rest])
        if self._parser is None:
            raise self._not_a_recording("it has no line of one" if self._line_number else "it is empty")
        if self.track is None:
            for track in self._parser.tracks.values():
                if track.refusal:
                    raise TrackballError(f"{self._name}: {track.refusal.cause}", "Record the ball itself.")
        if rest or self._parser.mid_frame:
            self.warning = f"{self._name} seems cut off at line {self._line_number}, and plays up to there."
        elif self.playing is None:
            self.warning = f"{self._name} holds no report of a pointer."

    def _take(self, lines: list[str]) -> Iterator[Report]:
        for line in lines:
            self._line_number += 1
            try:
                if len(line) > MAX_LINE:
                    raise TrackballError(f"The line is longer than {MAX_LINE:,} characters.")
                parser = self._parser or self._recognise(line.strip())
                report = parser.parse(line) if parser else None
            except TrackballError as error:
                raise TrackballError(
                    f"{self._name}, line {self._line_number}: {error.cause}",
                    "Mend the line, or record again.",
                ) from None
            if parser is None:
                if self._preamble > MAX_PREAMBLE:
                    raise self._not_a_recording(f"none starts in its first {self._line_number} lines")
            elif report:
                self.playing = self.playing or parser.track
                if parser.track is self.playing:
                    yield report
                else:
                    self.warning = f"{self._name} has several pointers; only {self.playing.name!r} is played."

    def _recognise(self, line: str) -> Parser | None:
        if _EVEMU.match(line) or evemu.EVENT.match(line):
            self._parser = evemu.EvemuParser(self._first)
        elif _HID_RECORDER.match(line):
            self._parser = HidRecorderParser(self._first, self._quirk_for)
        elif _LIBINPUT.match(line):
            self._parser = LibinputParser(self._first)
        elif not read_tag(line, self._first):
            self._preamble += 1
        return self._parser

    def _not_a_recording(self, reason: str) -> TrackballError:
        return TrackballError(
            f"{self._name} is not a recording: {reason}.",
            "Give a file of `trackball record`, hid-recorder, evemu-record or libinput record, uncompressed.",
        )
