import math
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rigs import degrees_off
from trackball_bridge import Quaternion
from trackball_bridge.rotation.quaternion import shortest_arc

ROTATIONS = Rotation.from_quat(np.random.default_rng(1).normal(size=(100, 4)))


def test_conversions_agree_with_scipy():
    vector = (0.3, -2.0, 5.0)
    for rotation in ROTATIONS:
        q = Quaternion.from_scipy(rotation)
        assert degrees_off(q, rotation) < 1e-12
        assert degrees_off(Quaternion.from_rotvec(rotation.as_rotvec()), rotation) < 1e-12
        assert (q.to_scipy() * rotation.inv()).magnitude() < 1e-14
        np.testing.assert_allclose(q.as_rotvec(), rotation.as_rotvec(), atol=1e-13)
        np.testing.assert_allclose(q.as_matrix(), rotation.as_matrix(), atol=1e-14)
        np.testing.assert_allclose(q.rotate(vector), rotation.apply(vector), atol=1e-13)
        np.testing.assert_allclose(
            np.array(q.as_matrix4()) @ [*vector, 1], [*rotation.apply(vector), 1], atol=1e-13
        )


def test_products_and_inverses_agree_with_scipy():
    for a, b in zip(ROTATIONS[:50], ROTATIONS[50:], strict=True):
        assert degrees_off(Quaternion.from_scipy(a) * Quaternion.from_scipy(b).inverse(), a * b.inv()) < 1e-12


def test_css_lists_columns_and_has_y_pointing_down():
    flip = np.diag([1, -1, 1])
    for rotation in ROTATIONS[:10]:
        numbers = re.fullmatch(r"matrix3d\((.*)\)", Quaternion.from_scipy(rotation).as_css())[1].split(",")
        matrix = np.array(numbers, float).reshape(4, 4).T
        np.testing.assert_allclose(matrix[:3, :3], flip @ rotation.as_matrix() @ flip, atol=1e-11)
    assert Quaternion().as_css() == "matrix3d(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)"


def test_the_shortest_arc_is_scipys():
    for a, b in np.random.default_rng(2).normal(size=(100, 2, 3)):
        assert degrees_off(shortest_arc(a, b), Rotation.align_vectors([b], [a])[0]) < 1e-9


def test_tiny_angles_keep_their_precision():
    assert Quaternion(*shortest_arc((0, 0, 1), (1e-12, 0, 1))).as_rotvec() == pytest.approx(
        (0, 1e-12, 0), rel=1e-12, abs=0
    )


@pytest.mark.parametrize("a", [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0.6, -0.3, 0.2)])
def test_opposite_vectors_give_a_half_turn_and_equal_ones_none(a):
    opposite = tuple(-2 * value for value in a)
    np.testing.assert_allclose(Quaternion(*shortest_arc(a, opposite)).rotate(a), np.negative(a), atol=1e-15)
    assert shortest_arc(a, a) == (1, 0, 0, 0)


@pytest.mark.parametrize("vector", [(1, 2), (1, 2, math.nan), "abc", 3])
def test_a_bad_vector_is_named(vector):
    with pytest.raises(ValueError, match="vector"):
        Quaternion().rotate(vector)
