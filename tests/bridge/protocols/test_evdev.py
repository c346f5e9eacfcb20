import random

from rigs import cuttings
from rigs.fifo import BTN_LEFT, REL_WHEEL, REL_X, SYN_DROPPED, SYN_REPORT, event, frame
from trackball_bridge.protocols.evdev import EvdevDecoder
from trackball_bridge.protocols.report import Report

END = event(SYN_REPORT)
REL_WHEEL_HI_RES, BTN_MIDDLE, KEY_A = (2, 11), (1, 0x112), (1, 30)


def test_frames_end_at_syn_report_wherever_the_bytes_are_cut():
    data = frame(3, -4, t=1.5) + event(BTN_MIDDLE, 1) + event(REL_X, 70000) + END + frame(1) + event(REL_X, 9)
    for chunks in cuttings(data):
        decoder = EvdevDecoder()
        reports = [report for chunk in chunks for report in decoder.feed(chunk)]
        assert reports == [Report(1.5, 3, -4), Report(0, 70000, buttons=4), Report(0, 1, buttons=4)]


def test_a_hi_res_wheel_counts_once():
    half = event(REL_WHEEL_HI_RES, 60)
    assert EvdevDecoder().feed(half + END + half + event(REL_WHEEL, 1) + END) == [Report(0, wheel=1)]


def test_a_keystroke_gives_no_report():
    assert EvdevDecoder().feed(event(KEY_A, 1) + END) == []


def test_after_an_overflow_the_torn_frame_is_dropped_and_the_buttons_are_read_again():
    decoder = EvdevDecoder(held_buttons=lambda: 2)
    data = event(BTN_LEFT, 1) + END + event(REL_X, 5) + event(SYN_DROPPED) + frame(99) + frame(1)
    assert decoder.feed(data) == [Report(0, buttons=1), Report(0, buttons=2), Report(0, 1, buttons=2)]
    assert decoder.lost == 1


def test_it_recovers_from_random_events():
    rng, decoder = random.Random(9), EvdevDecoder()
    decoder.feed(rng.randbytes(len(END) * 500))
    decoder.feed(
        b"".join(event((rng.randrange(4), rng.randrange(9)), rng.randint(-9, 9)) for _ in range(500))
    )
    assert decoder.feed(END + frame(3, 4))[-1][1:3] == (3, 4)
