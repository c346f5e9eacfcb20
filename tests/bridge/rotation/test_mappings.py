import math
import random
from itertools import pairwise

import pytest

from rigs import degrees_off, rolled
from trackball_bridge import Arcball
from trackball_bridge.rotation.mappings import Pointer, Rolling

OPTIONS = [{}, {"projection": "sphere"}, {"radius": 0.3, "multiplier": 2, "fit": "ellipse"}]


@pytest.mark.parametrize("options", OPTIONS)
def test_one_turn_of_the_ball_is_one_turn_of_the_model_however_it_is_cut(options):
    rng = random.Random(6)
    for pieces in (1, 2, 3, 10, 1000):
        heading, arc = rng.uniform(0, math.tau), Arcball(800, 600, **options)
        right, down, rolling = math.cos(heading), math.sin(heading), Rolling(arc)
        cuts = [0, *sorted(rng.uniform(0, math.tau) for _ in range(pieces - 1)), math.tau]
        for before, after in pairwise(cuts):
            rolling.move(right * (after - before), down * (after - before), 0)
            assert degrees_off(arc.orientation, [math.degrees(after * v) for v in (down, right, 0)]) < 1e-6
        assert degrees_off(arc.orientation, [0, 0, 0]) < 1e-6


@pytest.mark.parametrize("options", OPTIONS)
def test_a_wandering_roll_agrees_with_scipy(options):
    rng, arc = random.Random(7), Arcball(**options)
    moves = [(rng.gauss(0, reach), rng.gauss(0, reach)) for reach in (1e-6, 0.01, 1, 200) * 100]
    rolling = Rolling(arc)
    for move in moves:
        rolling.move(*move, 0)
    assert degrees_off(arc.orientation, rolled(moves, math.tau)) < 1e-8


@pytest.mark.slow
def test_after_ten_million_reports_the_length_is_still_one():
    rng, arc = random.Random(8), Arcball()
    moves, move = [(rng.gauss(0, 0.05), rng.gauss(0, 0.05)) for _ in range(10_000)], Rolling(arc).move
    for _ in range(1000):
        for right, down in moves:
            move(right, down, 0)
    assert abs(math.hypot(*arc.orientation) - 1) < 1e-15
    assert degrees_off(arc.orientation, rolled(moves, math.tau) ** 1000) < 1e-6


def test_the_pointer_mapping_is_a_mouse_drag_in_the_same_place():
    ball, mouse = Arcball(), Arcball(201, 201)
    pointer = Pointer(ball)
    for right, down, start, end in ((0.8, 0, (100, 100), (180, 100)), (0, 0.3, (180, 100), (180, 130))):
        pointer.move(right, down, 0)
        mouse.start(*start)
        mouse.drag(*end)
        assert ball.orientation == pytest.approx(mouse.orientation)


def test_at_the_rim_the_pointer_rolls_about_z_and_after_a_rest_it_is_back_at_the_centre():
    arc = Arcball(projection="sphere")
    pointer = Pointer(arc)
    pointer.move(50, 0, 0)
    arc.reset()
    pointer.move(0, -1, 0.1)
    assert degrees_off(arc.orientation, [0, 0, 45]) < 1e-5
    arc.reset()
    pointer.move(0, 0.5, 5)
    assert degrees_off(arc.orientation, [30, 0, 0]) < 1e-9
