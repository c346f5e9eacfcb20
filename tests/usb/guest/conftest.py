"""These tests run as root inside the guest; ../test_usb.py starts them. It is slow, so none judges speed."""

import pytest


@pytest.fixture(scope="session", autouse=True)
def usb_stack():
    from rigs.gadget import load_modules

    with open("/proc/cmdline") as kernel:
        if "virtme" not in kernel.read():
            pytest.exit("These tests change the machine that they run on. Run tests/usb/test_usb.py.")
    load_modules()


@pytest.fixture
def marble():
    """The ids of a TrackMan Marble, which udev knows for a trackball at 300 CPI."""
    from rigs.gadget import Gadget

    with Gadget("046d:c408", "Logitech USB Trackball") as gadget:
        yield gadget
