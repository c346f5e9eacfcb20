import random
import re

import pytest

from rigs import ROOT, cuttings
from rigs.serial_line import ArcadeBall, arcade_frame
from trackball_bridge.protocols.arcade import ArcadeDecoder
from trackball_bridge.protocols.report import Report


def moves(*frames, decoder=None):
    return [(r.dx, r.dy) for r in (decoder or ArcadeDecoder()).feed(b"".join(frames), 0)]


def test_frames_of_version_1_decode_for_ever():
    """The Uno's image sent these bytes in simavr. Boards stay flashed, so never change them."""
    at_start = bytes.fromhex("b7 54 01 13 00 00 00 00 00 00 00 00 00 00 00 98 ff 45 56")
    later = bytes.fromhex("b7 54 01 13 34 00 64 00 ce ff 07 00 00 00 00 a4 84 bf 05")
    every_field = bytes.fromhex("b7 54 01 13 be 00 e8 03 30 f8 d4 fe 03 00 05 f0 42 9b 6d")
    decoder = ArcadeDecoder()
    assert decoder.feed(at_start + later + every_field + at_start, 2.5) == [
        Report(2.5, 100, -50, twist=7),
        Report(2.5, 900, -1950, twist=-307, buttons=0b101),
        Report(2.5),  # a reset
    ]
    assert (decoder.version, decoder.illegal) == (1, 3)


def test_the_example_in_the_specification_is_right():
    page = (ROOT / "docs/arcade-protocol.md").read_text(encoding="utf-8")
    example = bytes.fromhex(re.search(r"^b7 54 .*", page, re.MULTILINE)[0])
    assert example == arcade_frame(52, x=100, y=-50, twist=7)


def test_cuts_make_no_difference():
    ball = ArcadeBall()
    data = ball.move(3, -4) + ball.move() + ball.move(twist=-9, buttons=5) + ball.move(buttons=1)
    for chunks in cuttings(data):
        decoder = ArcadeDecoder()
        reports = [report for chunk in chunks for report in decoder.feed(chunk, 0)]
        assert reports == [Report(0, 3, -4), Report(0, twist=-9, buttons=5), Report(0, buttons=1)]
        assert (decoder.lost, decoder.version) == (0, 1)


def test_totals_wrap_in_both_directions():
    ball = ArcadeBall()
    steps = [(30_000, -30_000)] * 7
    assert moves(*(ball.move(*step) for step in steps)) == steps


@pytest.mark.parametrize("cut", range(19))
def test_joining_a_running_board_causes_no_jump(cut):
    frames = [arcade_frame(30 + n, x=5000 + n, y=-77) for n in range(3)]
    assert set(moves(b"".join(frames)[cut:])) == {(1, 0)}


def test_motion_in_damaged_first_frames_is_counted():
    ball = ArcadeBall()
    damaged = [ball.move(10)[:-1] for _ in range(6)]
    assert moves(*damaged, ball.move(10)) == [(70, 0)]


def test_long_noise_before_a_running_board_is_heard_causes_no_jump():
    assert moves(bytes(50_000), arcade_frame(2000, x=9000), arcade_frame(2001, x=9001)) == [(1, 0)]


def test_lost_frames_are_counted_and_lose_no_rotation():
    ball, decoder = ArcadeBall(), ArcadeDecoder()
    frames = [ball.move(2, 1) for _ in range(10)]
    assert moves(frames[0], frames[9], decoder=decoder) == [(2, 1), (18, 9)]
    assert decoder.lost == 8


@pytest.mark.parametrize("sequence", [25, 0x7FFF, 0x8000, 0xFFFF])
@pytest.mark.parametrize("missed", [0, 12])
def test_a_reset_causes_no_jump_even_if_its_first_frames_are_lost(sequence, missed):
    assert moves(arcade_frame(sequence, 9000, -9000), arcade_frame(missed, 2, 3)) == [(2, 3)]


def test_a_reset_is_noticed_at_the_same_sequence_number_but_a_repeated_frame_is_none():
    first, again = arcade_frame(3, x=40), arcade_frame(3, x=2)
    assert moves(arcade_frame(0), first, first, again) == [(40, 0), (2, 0)]


def test_the_wrap_of_the_sequence_number_is_no_reset():
    decoder = ArcadeDecoder()
    assert moves(arcade_frame(0xFFFE, 500), arcade_frame(0x8001, 501), decoder=decoder) == [(1, 0)]
    assert decoder.lost == 2


def test_a_reset_releases_the_buttons():
    reports = ArcadeDecoder().feed(arcade_frame(99, buttons=1) + arcade_frame(0), 0)
    assert [report.buttons for report in reports] == [1, 0]


def test_illegal_transitions_add_up_across_wraps_and_resets():
    decoder = ArcadeDecoder()
    decoder.feed(
        arcade_frame(70, illegal=65_534) + arcade_frame(71, illegal=1) + arcade_frame(0, illegal=4), 0
    )
    assert decoder.illegal == 7


def test_a_later_version_with_more_fields_is_read():
    decoder = ArcadeDecoder()
    frames = [arcade_frame(n, x=4 * n, version=2, extra=b"\xb7T\x01") for n in range(3)]
    assert moves(*frames, decoder=decoder) == [(4, 0), (4, 0)]
    assert decoder.version == 2


def test_no_single_flipped_bit_gets_through():
    for bit in range(19 * 8):
        bad = bytearray(arcade_frame(1, x=50))
        bad[bit // 8] ^= 1 << bit % 8
        rest = [arcade_frame(n, x=60) for n in range(2, 6)]
        assert moves(arcade_frame(0), bad, *rest) == [(60, 0)]


def test_noise_is_no_frame():
    rng = random.Random(1)
    noise = b"".join(rng.choice([b"\xb7T", b"\xb7T\x01\x13", b""]) + rng.randbytes(9) for _ in range(20_000))
    decoder = ArcadeDecoder()
    assert (decoder.feed(noise, 0), decoder.version) == ([], None)
