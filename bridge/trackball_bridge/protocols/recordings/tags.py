"""The lines that evemu-record and hid-recorder have in common, and the comments that we add to them."""

import json
import re

from ...errors import TrackballError
from ...text import printable
from ..evdev import BUS_NUMBERS
from .parser import NO_CONTENT, Track, unexpected

TIME = r"(\d{1,12})\.(\d{1,6})"
MAX_SETTINGS = 100

_IDS = re.compile("I:" + r"\s*\b([0-9a-fA-F]{1,8})\b" * 3)
_CPI = re.compile(r"#\s*trackball\s+cpi:\s*(\d{1,9}(?:\.\d+)?)$")
_SETTING = re.compile(r"#\s*trackball\s+setting:\s*(\w+)\s*=(.*)")


def read_tag(line: str, track: Track) -> bool:
    """Take a stripped line if it is blank, a comment, a name or ids."""
    if line.startswith("#"):
        if "trackball" in line:
            _read_comment(line, track)
    elif line.startswith("N:"):
        track.name = printable(line[2:])
    elif line.startswith("I:"):
        if not (ids := _IDS.match(line)):
            raise unexpected(line, "`I: BUS VENDOR PRODUCT` in hexadecimal")
        bus, vendor, product = (int(number, 16) & 0xFFFF for number in ids.groups())
        track.identify(bus, vendor, product)
    elif line not in NO_CONTENT:
        return False
    return True


def _read_comment(line: str, track: Track) -> None:
    if cpi := _CPI.match(line):
        track.cpi = float(cpi[1]) or None
    elif setting := _SETTING.match(line):
        try:
            track.settings[setting[1]] = json.loads(setting[2])
        except (ValueError, RecursionError):
            raise unexpected(setting[2], f"a JSON value for the setting {setting[1][:60]}") from None
        if len(track.settings) > MAX_SETTINGS:
            raise TrackballError(f"The recording has more than {MAX_SETTINGS} settings.")


def comment_lines(track: Track) -> str:
    cpi = f"# trackball cpi: {track.cpi}\n" if track.cpi else ""
    return cpi + "".join(
        f"# trackball setting: {key} = {json.dumps(value, default=dict)}\n"
        for key, value in track.settings.items()
    )


def name_line(track: Track) -> str:
    return f"N: {printable(track.name) or 'Trackball'}\n"


def bus_number(track: Track) -> int:
    return BUS_NUMBERS.get(track.bus, 0)
