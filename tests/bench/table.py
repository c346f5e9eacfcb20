"""A figure beside its baseline from the same run."""

from typing import NamedTuple


class Row(NamedTuple):
    what: str
    ours: float
    baseline: float
    unit: str
    versus: str
    target: float | None  # the highest ratio of ours to the baseline that will do

    @property
    def met(self) -> bool:
        return self.target is None or self.ours <= self.target * self.baseline

    def cells(self) -> tuple[str, ...]:
        target = "" if self.target is None else f"≤ {self.target:g}" + ("" if self.met else " MISSED")
        ours, baseline = (f"{_figure(value)} {self.unit}" for value in (self.ours, self.baseline))
        return self.what, ours, f"{baseline} ({self.versus})", f"{self.ours / self.baseline:.3g}", target


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def markdown(rows: list[Row]) -> str:
    table = [("what", "ours", "baseline", "ratio", "target"), *(row.cells() for row in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, tuple("-" * width for width in widths))
    return "\n".join("| " + " | ".join(map(str.ljust, cells, widths)) + " |" for cells in table)
