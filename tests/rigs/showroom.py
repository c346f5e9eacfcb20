"""Running an example that opens a window, and judging by the screen whether it turns as the ball rolls."""

import subprocess
import sys
from math import tau

import numpy as np
from scipy.spatial.transform import Rotation

from trackball_bridge.profiles.profile import Profile

from . import ROOT, wait_for
from .fifo import FifoNode, frame
from .markers import in_formation
from .xvfb import environment, find_window, focus, screenshot, xvfb


def check_turning(example, title, at_first, folder, tolerance=0.04, crop=np.s_[:], prelude="", **variables):
    """`at_first` has a row for each of the scene's x, y and z: where it points, as right, up and toward.

    `prelude` is Python that runs before the example.
    """
    ball, log = FifoNode(folder / "event0"), folder / "stderr"
    script = (
        f"{prelude}\nimport runpy; runpy.run_path({str(ROOT / 'examples' / example)!r}, None, '__main__')"
    )
    command = [sys.executable, "-c", script, ball.spec]
    with (
        xvfb() as display,
        log.open("w") as errors,
        subprocess.Popen(command, env=environment(display, **variables), stderr=errors) as program,
    ):
        try:
            window = find_window(display, title, timeout=120)
            focus(display, window)

            def shows(axes):
                return in_formation(screenshot(display, window)[crop], axes[:, :2], tolerance)

            axes = np.array(at_first, float)
            wait_for(lambda: shows(axes), 120)
            for dx, dy in ((170, 0), (0, 150), (-300, 0), (0, -330)):  # about both axes, and both ways
                axes = _rolled(dx, dy).apply(axes)
                assert not shows(axes)
                ball.write(frame(dx, dy))
                wait_for(lambda axes=axes: shows(axes))
        finally:
            program.kill()
            ball.unplug()
            print(log.read_text())
    assert "Traceback" not in log.read_text()


def _rolled(dx, dy):
    return Rotation.from_rotvec(np.array([dy, dx, 0]) * tau / Profile().counts[0])  # an uncalibrated ball's
