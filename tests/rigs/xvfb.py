"""A real X server with no monitor, a hand on its pointer and keys, and a camera on its screen."""

import os
import subprocess
from contextlib import contextmanager

import numpy as np
from PIL import ImageGrab

from . import require, wait_for


@contextmanager
def xvfb(size=(1280, 960)):
    """Start a server and yield its DISPLAY. It has no window manager: `focus` a window before typing."""
    require("Xvfb", "xdotool")
    read, write = os.pipe()
    screen = "{}x{}x24".format(*size)
    command = ["Xvfb", "-displayfd", str(write), "-screen", "0", screen, "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, pass_fds=[write], stderr=subprocess.DEVNULL) as server:
        try:
            os.close(write)
            with open(read) as announced:
                number = announced.readline().strip()
            assert number, "Xvfb did not start"
            yield f":{number}"
        finally:
            server.terminate()


def environment(display=None, **more):
    """This process's environment, with that display or with none."""
    others = ("DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE")
    kept = {name: value for name, value in os.environ.items() if name not in others}
    return kept | ({"DISPLAY": display} if display else {}) | more


def xdotool(display, *words, check=True):
    """What xdotool prints."""
    command = ["xdotool", *map(str, words)]
    done = subprocess.run(command, env=environment(display), capture_output=True, text=True, timeout=30)
    assert not (check and done.returncode), f"{command}: {done.stderr}"
    return done.stdout.strip()


def find_window(display, title="trackball", timeout=30):
    """The id of a visible window whose title matches, once there is one."""
    words = "search", "--onlyvisible", "--name", "--", title
    return wait_for(lambda: xdotool(display, *words, check=False), timeout).split()[0]


def focus(display, window):
    xdotool(display, "windowfocus", "--sync", window)


def unfocus(display):
    """Give the focus to the root window."""
    xdotool(display, "search", "--maxdepth", 0, "--name", "", "windowfocus")


def geometry(display, window):
    """(x, y, width, height)"""
    fields = dict(
        line.split("=") for line in xdotool(display, "getwindowgeometry", "--shell", window).split()
    )
    return tuple(int(fields[name]) for name in ("X", "Y", "WIDTH", "HEIGHT"))


def screenshot(display, window=None):
    """The screen, or the part of it that a window covers, as (height, width, 3) bytes."""
    pixels = np.asarray(ImageGrab.grab(xdisplay=display).convert("RGB"))
    if window is None:
        return pixels
    x, y, width, height = geometry(display, window)
    return pixels[y : y + height, x : x + width]
