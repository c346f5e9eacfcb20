"""HID input reports, decoded by a function that is compiled from the device's own descriptor."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from ..errors import TrackballError
from .hid_descriptor import parse_descriptor
from .hid_layout import AXES, HiddenButtons, Layout, Value, pointer_layouts
from .report import Report

_from_bytes = int.from_bytes


class _Compiled(NamedTuple):
    length: int  # the bytes up to the pointer's last bit
    mask: int  # the report's id and the pointer's bits
    read: Callable[[int, float, int], Report]  # from the report as a number, the time and the buttons held


class HidDecoder:
    """Buttons stay held through reports that do not carry them.

    Raises TrackballError if the descriptor is malformed, or is not that of a relative pointer.
    """

    def __init__(self, descriptor: bytes, quirk: HiddenButtons | None = None) -> None:
        fields = parse_descriptor(descriptor)
        layouts = pointer_layouts(fields, quirk)
        self.applications = {field.application for field in fields}
        compiled = {report_id: _compile(report_id, layout) for report_id, layout in layouts.items()}
        self._by_first_byte = [compiled.get(byte, compiled.get(0)) for byte in range(256)]
        self._buttons = 0

    def decode(self, report: bytes, t: float) -> Report | None:
        """None for a report that is not the pointer's. Raises TrackballError for one that is too short."""
        if not report:
            raise _too_short(0, 1)
        compiled = self._by_first_byte[report[0]]
        if compiled is None:
            return None
        length, _, read = compiled
        if len(report) < length:
            raise _too_short(len(report), length)
        decoded = read(_from_bytes(report, "little"), t, self._buttons)
        self._buttons = decoded[6]
        return decoded

    def pointer_only(self, report: bytes) -> bytes:
        """The report with every bit cleared that `decode` does not read, and so with no key in it."""
        compiled = self._by_first_byte[report[0]]
        bits = _from_bytes(report, "little") & (compiled.mask if compiled else 0)
        return bits.to_bytes(len(report), "little")


def _too_short(length: int, needed: int) -> TrackballError:
    return TrackballError(
        f"A report is too short: it has {length} of the {needed} bytes that its layout needs."
    )


def _compile(report_id: int, layout: Layout) -> _Compiled:
    """One expression for the whole report, several times as fast as a loop over its fields.

    Nothing of the descriptor gets into the source but integers.
    """
    counts = [
        " + ".join(_number(layout.axes[usage]) for usage in usages if usage in layout.axes) or "0"
        for usages in AXES
    ]
    source = f"lambda bits, t, held: new(Report, (t, {', '.join(counts)}, {_buttons(layout)}))"
    read = eval(source, {"new": tuple.__new__, "Report": Report, "arrays": _array_masks(layout)})
    return _Compiled((layout.mask.bit_length() + 7) // 8, layout.mask | (0xFF if report_id else 0), read)


def _number(value: Value) -> str:
    unsigned = f"(bits >> {value.start} & {(1 << value.size) - 1})"
    sign = 1 << value.size - 1
    return f"(({unsigned} ^ {sign}) - {sign})" if value.signed else unsigned


def _buttons(layout: Layout) -> str:
    carried = {
        *layout.buttons,
        *(number for numbers in layout.arrays.values() for number in numbers.values()),
    }
    terms = [f"held & {~sum(1 << number - 1 for number in carried)}"]
    runs: dict[int, int] = defaultdict(int)  # neighbouring bits move into place with one shift
    for number, value in layout.buttons.items():
        if value.size == 1:
            runs[value.start - (number - 1)] |= 1 << number - 1
        else:
            terms.append(f"({_number(value)} != 0) << {number - 1}")
    terms += [f"bits {'<<' if shift < 0 else '>>'} {abs(shift)} & {mask}" for shift, mask in runs.items()]
    terms += [f"arrays[{i}].get({_number(value)}, 0)" for i, value in enumerate(layout.arrays)]
    return " | ".join(terms)


def _array_masks(layout: Layout) -> list[dict[int, int]]:
    return [
        {index: 1 << number - 1 for index, number in numbers.items()} for numbers in layout.arrays.values()
    ]
