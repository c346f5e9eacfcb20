"""On a serial line, which needs no kernel device. tests/usb has the same dialogue with a USB ball."""

import pytest

from rigs import degrees_off, invoke, rolled, wait_for
from rigs.dialogue import Dialogue, Hand
from rigs.fifo import frame
from rigs.serial_line import ArcadeBall, Pty
from trackball_bridge import connect
from trackball_bridge.profiles import store
from trackball_bridge.profiles.profile import Profile

slow = pytest.mark.slow


@pytest.fixture
def hand(node):
    return Hand(lambda dx, dy: node.write(frame(dx, dy)), 913)


@slow
def test_a_mirrored_ball_at_45_degrees_turns_the_model_truly_under_auto(profiles):
    with Pty() as line:
        board = ArcadeBall()
        hand = Hand(lambda dx, dy: line.write(board.move(dx, dy)), 913, angle=45, mirrored=True)
        line.write(board.move())
        dialogue = Dialogue("--device", f"serial:{line.path}")
        dialogue.directions(hand)
        dialogue.turns(hand)
        status, words = dialogue.finish()
        (file,) = profiles.iterdir()
        assert status == 0 and str(file) in words
        assert store.load(file)["protocol"] == "arcade"
        assert store.load(file)["counts_per_turn"] == pytest.approx(913, rel=0.001)

        with connect() as ball:
            line.write(board.move())
            hand.roll(right=0.4)
            hand.roll(toward=0.25)
            wait_for(lambda: degrees_off(ball.orientation, rolled([(0.4, 0), (0, 0.25)], 1)) < 0.5)


@slow
def test_a_refusal_says_why_and_a_second_try_keeps_the_users_settings(node, hand, tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text("# mine\ngain = 2\ncounts_per_turn = 5\n")
    dialogue = Dialogue("--device", node.spec, "--profile", file, "--diameter", 25.4, "--cpi", 100)
    dialogue.answer("to the right", lambda: hand.roll(right=0.5))
    dialogue.answer("toward you", lambda: hand.roll(right=0.5))
    dialogue.expect("0° apart")
    dialogue.directions(hand)
    assert dialogue.finish()[0] == 0
    profile = Profile.layered(store.load(file))
    assert (profile.gain, round(profile.counts[0], 2)) == (2, 314.16)
    assert file.read_text().startswith("# mine\n")


@slow
def test_a_spinner_is_counted(node, hand, profiles):
    dialogue = Dialogue("--device", node.spec, "--spinner", "--turns", 2)
    dialogue.answer("Mark the knob")
    dialogue.answer("2 times", lambda: hand.roll(right=-2))
    assert dialogue.finish()[0] == 0
    with connect(node.spec) as ball:
        hand.roll(right=-0.25, reports=1)
        wait_for(lambda: degrees_off(ball.orientation, [0, 0, -90]) < 0.5)


@slow
@pytest.mark.parametrize(("keys", "status"), [("\n\n\n", 1), ("\x04", 1), ("\x03", 130)])
def test_giving_up_saves_nothing(node, profiles, keys, status):
    dialogue = Dialogue("--device", node.spec)
    dialogue.expect("to the right")
    dialogue.send(keys)
    ended, words = dialogue.finish()
    assert ended == status and "Traceback" not in words and "Fatal" not in words
    assert not list(profiles.iterdir())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "no pointing device"),
        (["-d", "mock"], "not a ball that you can roll"),
        (["--cpi", "0"], "positive"),
    ],
)
def test_what_cannot_be_calibrated_is_said(plugged, options, words):
    result = invoke("calibrate", *options)
    assert result.exit_code == 1 and words in result.stderr
