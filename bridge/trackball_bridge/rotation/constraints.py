"""Rotations that are not free: about one axis, upright, or square to the screen."""

from functools import cache
from math import atan2, hypot, pi

from .quaternion import AXES, IDENTITY, Quat, Vector, about, from_rotvec, multiply, rows, to_rotvec


def arc_about(axis: str, a: Vector, b: Vector, multiplier: float) -> Quat:
    """The turn from `a` to `b` as seen along a view axis."""
    i, j = {"x": (1, 2), "y": (2, 0), "z": (0, 1)}[axis]
    sine, cosine = a[i] * b[j] - a[j] * b[i], a[i] * b[i] + a[j] * b[j]
    return about(AXES[axis], multiplier * atan2(sine, cosine)) if sine or cosine else IDENTITY


def part_about(axis: str, step: Quat) -> Quat:
    """The share of a step that is about a view axis. Such shares add up, however a roll is cut."""
    return about(AXES[axis], to_rotvec(step)["xyz".index(axis)])


def levelled(q: Quat) -> Quat:
    """`q` rolled about z until the model's up points up on the screen."""
    x, y, _ = (row[1] for row in rows(q))
    return multiply(about(AXES["z"], atan2(x, y)), q) if hypot(x, y) > 1e-9 else q


def turn_upright(step: Quat, q: Quat) -> Quat:
    """A turntable: yaw about the model's up, pitch about the screen's x as far as the poles, no roll."""
    pitch, yaw, _ = to_rotvec(step)
    _, y, z = (row[1] for row in rows(q))
    now = atan2(z, y)
    pitch = max(-pi / 2, min(now + pitch, pi / 2)) - now
    return multiply(about(AXES["x"], pitch), multiply(q, about(AXES["y"], yaw)))


@cache
def _square_orientations() -> list[Quat]:
    quarter = pi / 2
    faces = [(0.0, n * quarter, 0.0) for n in range(4)] + [(quarter, 0.0, 0.0), (-quarter, 0.0, 0.0)]
    return [multiply(about(AXES["z"], n * quarter), from_rotvec(face)) for face in faces for n in range(4)]


def nearest_face(q: Quat) -> Quat:
    """The nearest of the 24 orientations in which the model's axes lie along the screen's."""
    return max(_square_orientations(), key=lambda face: abs(sum(a * b for a, b in zip(face, q, strict=True))))
