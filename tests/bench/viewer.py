"""The viewer's speed beside f3d's and the stock script's, all at 1024×768 on one X server."""

import math
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from platformdirs import user_cache_path

from bench.table import Row
from rigs import TRACKBALL
from rigs.xvfb import environment, xvfb

SMALL, BIG = 5_120, 1_310_720
FRAMES = Path(__file__).with_name("viewer_frames.py")


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def big_stl(triangles: int, closed: bool = True) -> Path:
    """A bumpy ball of about that many triangles, as a binary STL in the cache. An open one lacks a row."""
    name = f"ball-{triangles}{'' if closed else '-open'}.stl"
    path = user_cache_path("trackball-bridge", ensure_exists=True) / name
    if not path.exists():
        side = max(round(math.sqrt(triangles / 12)), 1)
        partial = path.with_suffix(f".{os.getpid()}")
        with partial.open("wb") as file:
            file.write(bytes(80) + (12 * side**2 - 2 * side * (not closed)).to_bytes(4, "little"))
            for number, corners in enumerate(_strips(side)):
                if closed or number:
                    records = np.zeros(len(corners), [("n", "<f4", 3), ("v", "<f4", (3, 3)), ("a", "<u2")])
                    records["v"] = corners
                    file.write(records.tobytes())
        partial.replace(path)
    return path


def _strips(side: int) -> Iterator[np.ndarray]:
    """Rows of triangles on the faces of a cube, blown up to a ball."""
    steps = np.tan((2 * np.arange(side + 1) - side) / side * np.pi / 4).round(12)
    for axis in range(3):
        for sign in (1, -1):
            for row in range(side):
                u, v = np.meshgrid(steps, steps[row : row + 2])
                points = np.roll(np.dstack([u * sign, v, np.full_like(u, sign)]), axis, axis=2)
                points /= np.linalg.norm(points, axis=2, keepdims=True)
                points *= 1 + 0.08 * np.sin(points * (7, 6, 5) + (0, 0, 1)).prod(2, keepdims=True)
                a, b, c, d = points[0, :-1], points[0, 1:], points[1, 1:], points[1, :-1]
                yield np.stack([a, b, c, a, c, d], axis=1).reshape(-1, 3, 3)


def _run(command: list[object], display: str) -> Cost:
    """A child inherits its parent's peak memory, so a fresh, small parent does the measuring."""
    script = (
        "import resource, subprocess, sys, time; began = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    return Cost(*_numbers(["-c", script, *command], display))


def _numbers(arguments: list[object], display: str) -> list[float]:
    command = [sys.executable, "-P", *map(str, arguments)]
    done = subprocess.run(command, env=environment(display), capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return [float(word) for word in done.stdout.split()]


def _to_picture(model: Path, display: str, runs: int) -> tuple[Cost, Cost]:
    """Ours and f3d's: the best of some runs, taken in turns."""
    with tempfile.TemporaryDirectory() as folder:
        picture = f"{folder}/picture.png"
        ours = [TRACKBALL, "view", model, "--device", "none", "--output", picture]
        f3d = ["f3d", "--dry-run", "--resolution=1024,768", f"--output={picture}", model]
        costs = [(_run(ours, display), _run(f3d, display)) for _ in range(runs)]
    return tuple(min(column) for column in zip(*costs, strict=True))


def _frames(*arguments: object, display: str) -> float:
    """The median, in milliseconds."""
    return 1000 * statistics.median(_numbers([FRAMES, *arguments], display))


def measure() -> Iterator[Row]:
    with xvfb() as display:
        ours, f3d = _to_picture(big_stl(SMALL), display, 5)
        yield Row("start to picture, 5,000 triangles", ours.seconds, f3d.seconds, "s", "f3d", 1.5)
        ours, f3d = _to_picture(big_stl(BIG), display, 5)
        yield Row("start to picture, 1.3M triangles", ours.seconds, f3d.seconds, "s", "f3d", 1.5)
        yield Row("peak memory, 1.3M triangles", ours.mebibytes, f3d.mebibytes, "MiB", "f3d", 1.0)
        tenfold, _ = _to_picture(big_stl(10 * BIG), display, 1)
        yield Row("start to picture, 13M triangles", tenfold.seconds, ours.seconds, "s", "ours at 1.3M", 11)
        yield Row("peak memory, 13M triangles", tenfold.mebibytes, ours.mebibytes, "MiB", "ours at 1.3M", 11)

        for closed, what in ((True, "1.3M triangles"), (False, "1.3M triangles, open surface")):
            kinds, model = ("stock", "resting", "spinning"), big_stl(BIG, closed)
            runs = [[_frames(kind, model, display=display) for kind in kinds] for _ in range(3)]
            stock, full, spinning = map(min, zip(*runs, strict=True))
            yield Row(f"full-detail frame, {what}", full, stock, "ms", "stock vispy", 0.5 if closed else None)
            yield Row(f"spinning frame, {what}", spinning, stock, "ms", "stock vispy", 0.1)
