"""Real parts to test against, and the helpers that all tests share."""

import os
import random
import shutil
import sys
import time
from itertools import pairwise
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TRACKBALL = str(Path(sys.executable).with_name("trackball"))


def require(*needs):
    """Skip unless these programs (or absolute paths) are there. In CI a missing one is a failure."""
    missing = [need for need in needs if not (shutil.which(need) or Path("/", need).exists())]
    if missing:
        message = f"needs {', '.join(missing)}: run `make system-packages`"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


def wait_for(condition, timeout=30.0):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout} s: {condition}"
        time.sleep(0.01)
    return value


def cuttings(data, seed=0):
    """`data` as lists of chunks: whole, a byte at a time, and cut at random places."""
    yield [data]
    yield [data[i : i + 1] for i in range(len(data))]
    rng = random.Random(seed)
    for _ in range(5):
        cuts = sorted(rng.randint(0, len(data)) for _ in range(len(data) // 7 + 1))
        yield [data[a:b] for a, b in pairwise([0, *cuts, len(data)])]
