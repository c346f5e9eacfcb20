import json
import os
import pwd
import stat
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from rigs import invoke
from rigs.gadget import BALL, SERIAL, Gadget, bluetooth
from rigs.hid_samples import (
    COMPOSITE,
    END,
    FIVE_BUTTONS,
    KEYBOARD,
    KEYS,
    MOUSE,
    XY_16,
    ball_report,
    descriptor,
)
from trackball_bridge import Step, connect

RULES = Path("/etc/udev/rules.d")


def setup(*options):
    result = invoke("setup", "--yes", *options)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture(autouse=True)
def no_rules_left():
    yield
    setup("--remove")
    assert not list(RULES.glob("*trackball*"))


def tagged(nodes):
    assert not any(os.stat(node.device_node).st_mode & stat.S_IRWXO for node in nodes)
    return [node for node in nodes if "uaccess" in node.tags]


@contextmanager
def as_nobody(monkeypatch):
    invoke("doctor")  # first import all that is needed: Python itself may lie where only root can read
    with tempfile.TemporaryDirectory() as home:
        os.chmod(home, 0o755)
        monkeypatch.setenv("XDG_CONFIG_HOME", home)
        nobody, groups = pwd.getpwnam("nobody"), os.getgroups()
        os.setgroups([])
        os.setresgid(nobody.pw_gid, nobody.pw_gid, 0)
        os.setresuid(nobody.pw_uid, nobody.pw_uid, 0)
        try:
            yield
        finally:
            os.setresuid(0, 0, 0)
            os.setresgid(0, 0, 0)
            os.setgroups(groups)


def test_rules_tag_the_pointer_of_a_composite_and_no_node_with_keys():
    one_node = descriptor(MOUSE, FIVE_BUTTONS, XY_16, KEYS, END)
    with (
        Gadget("056e:0131", "Composite", COMPOSITE, KEYBOARD, one_node) as composite,
        Gadget("1209:0001", "Office Mouse", port=1) as mouse,
    ):
        assert len(composite.nodes()) == 7
        assert not tagged(composite.nodes())
        setup()
        (pointer,) = tagged(composite.nodes())
        assert pointer.subsystem == "input"
        assert pointer.properties["ID_INPUT_MOUSE"] == "1" and "ID_INPUT_KEY" not in pointer.properties
        assert not tagged(mouse.nodes())
        with bluetooth(0x046D, 0xB027, b"ERGO M575") as (nodes, _):
            assert [node.subsystem for node in tagged(nodes)] == ["input"]

        setup("--remove")
        composite.unplug()
        composite.plug()
        assert not tagged(composite.nodes())


def test_a_named_device_gets_a_rule_in_which_its_name_plays_no_part():
    with Gadget("1209:0004", 'Odd", RUN+="/bin/touch /run/odd $(x) \\', BALL, KEYBOARD, COMPOSITE) as odd:
        raw = sorted((node for node in odd.nodes() if node.subsystem == "hidraw"), key=lambda n: n.sys_path)
        assert "carries keys" in invoke("setup", "--yes", "-d", f"hid:{raw[2].device_node}").stderr
        setup("-d", "odd", "-d", f"hid:{raw[0].device_node}")
        opened = tagged(odd.nodes())
        assert [node.device_node for node in opened if node.subsystem == "hidraw"] == [raw[0].device_node]
        assert [node.properties.get("ID_INPUT_KEY") for node in opened if node.subsystem == "input"] == [
            None
        ] * 2
    assert not any("Odd" in file.read_text() for file in RULES.glob("*trackball*"))


def test_a_serial_adapter_is_opened_and_kept_from_modemmanager_but_not_its_twin():
    with (
        Gadget("2341:8036", "Leonardo", SERIAL, serial="A1") as ours,
        Gadget("2341:8036", "Leonardo", SERIAL, serial="B2", port=1) as twin,
    ):
        setup("-d", f"serial:{ours.node('tty')}")
        (port,) = tagged(ours.nodes())
        assert port.properties["ID_MM_DEVICE_IGNORE"] == "1"
        assert not tagged(twin.nodes())


def test_an_unprivileged_user_is_told_a_cure_that_works(marble, monkeypatch):
    spec = f"evdev:{marble.node()}"
    cure = f"trackball setup --device {spec}"
    with as_nobody(monkeypatch):
        for command in ("stream", "doctor", "calibrate"):
            result = invoke(command)
            assert result.exit_code == 1 and cure in result.output, result.output
        assert "setup --device hid:" in invoke("stream", "-d", "hid:046d:c408").stderr
        (entry,) = [entry for entry in json.loads(invoke("devices", "--json").stdout) if entry["trackball"]]
        assert not entry["access"] and cure in entry["cure"]
        with connect() as ball:
            assert "Logitech USB Trackball" in ball.status and cure in ball.status

    setup("--device", spec, "--user", "nobody")  # the guest has no logind, and so no seat
    with as_nobody(monkeypatch), connect() as ball:
        os.seteuid(0)
        marble.send(ball_report(5))
        assert next(event for event in ball.events(60) if isinstance(event, Step)).dx == 5


def test_the_link_for_blender_is_made_and_removed_but_replaces_nothing(monkeypatch):
    link = Path("/var/run/spnav.sock")
    monkeypatch.setenv("XDG_RUNTIME_DIR", "/run/user/1000")
    setup("--spacenav")
    assert str(link.readlink()) == "/run/user/1000/trackball-spnav.sock"
    assert str(link.readlink()) in Path("/etc/tmpfiles.d/trackball-bridge.conf").read_text()
    setup("--remove")
    assert not os.path.lexists(link)

    link.write_text("another daemon's")
    assert "left alone" in setup("--spacenav")
    setup("--remove")
    assert link.read_text() == "another daemon's"
    link.unlink()
