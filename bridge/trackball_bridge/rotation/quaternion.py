"""Rotations: fast functions on plain tuples, and the Quaternion that users see."""

from collections.abc import Iterable
from math import atan2, cos, hypot, isfinite, pi, sin
from typing import Any, NamedTuple

Vector = tuple[float, float, float]
Quat = tuple[float, float, float, float]

IDENTITY: Quat = (1.0, 0.0, 0.0, 0.0)
AXES: dict[str, Vector] = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


def finite(name: str, value: Any) -> float:
    """`value` as a float, or a ValueError that names it."""
    try:
        if isfinite(value):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise ValueError(f"{name} must be a finite number, not {value!r}")


def _numbers(name: str, values: Iterable[float], count: int) -> list[float]:
    numbers = [finite(name, value) for value in values] if isinstance(values, Iterable) else []
    if len(numbers) != count:
        raise ValueError(f"{name} must be {count} numbers, not {values!r}")
    return numbers


def unit(name: str, values: Iterable[float]) -> Quat:
    """Four numbers from outside, checked and scaled to unit length."""
    w, x, y, z = _numbers(name, values, 4)
    length = hypot(w, x, y, z)
    if not 0 < length < float("inf"):
        raise ValueError(f"{name} must have a length that is finite and not zero, not {values!r}")
    return w / length, x / length, y / length, z / length


def multiply(a: Quat, b: Quat) -> Quat:
    """a · b, drawn back to unit length so that rounding never adds up."""
    aw, ax, ay, az = a
    bw, bx, by, bz = b
    w = aw * bw - ax * bx - ay * by - az * bz
    x = aw * bx + ax * bw + ay * bz - az * by
    y = aw * by - ax * bz + ay * bw + az * bx
    z = aw * bz + ax * by - ay * bx + az * bw
    k = 1.5 - 0.5 * (w * w + x * x + y * y + z * z)  # 1/√n, exact to rounding this close to 1
    return w * k, x * k, y * k, z * k


def inverse(q: Quat) -> Quat:
    return q[0], -q[1], -q[2], -q[3]


def about(axis: Vector, angle: float) -> Quat:
    """The turn by `angle` about an axis of any length."""
    x, y, z = axis
    length = hypot(x, y, z)
    if not length:
        return IDENTITY
    s = sin(angle / 2)
    return cos(angle / 2), x / length * s, y / length * s, z / length * s


def from_rotvec(v: Vector) -> Quat:
    return about(v, hypot(*v))


def to_rotvec(q: Quat) -> Vector:
    """The axis times the angle, the short way round."""
    w, x, y, z = q
    s = hypot(x, y, z)
    k = 2 * atan2(s, abs(w)) / s if s else 0.0
    return (x * k, y * k, z * k) if w >= 0 else (-x * k, -y * k, -z * k)


def shortest_arc(a: Vector, b: Vector, multiplier: float = 1.0) -> Quat:
    """The shortest turn from the direction of `a` to that of `b`, its angle times `multiplier`."""
    ax, ay, az = a
    bx, by, bz = b
    x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
    sine, cosine = hypot(x, y, z), ax * bx + ay * by + az * bz
    if sine > 1e-300 and sine > -1e-14 * cosine:
        half = 0.5 * multiplier * atan2(sine, cosine)
        k = sin(half) / sine
        return cos(half), x * k, y * k, z * k
    if cosine >= 0:
        return IDENTITY
    # Opposite: of all perpendicular axes take the one nearest to z, as neighbouring points of the rim do.
    return about((-ax * az, -ay * az, ax * ax + ay * ay) if ax or ay else AXES["x"], pi * multiplier)


def rows(q: Quat) -> tuple[Vector, Vector, Vector]:
    """The 3×3 matrix, for column vectors."""
    w, x, y, z = q
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)),
        (2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)),
        (2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)),
    )


class Quaternion(NamedTuple):
    """A rotation as a unit quaternion. It is a tuple, and unpacks as (w, x, y, z)."""

    w: float = 1.0
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0

    @classmethod
    def from_rotvec(cls, vector: Iterable[float]) -> "Quaternion":
        """From an axis times an angle in radians."""
        x, y, z = _numbers("vector", vector, 3)
        return cls(*from_rotvec((x, y, z)))

    @classmethod
    def from_scipy(cls, rotation: Any) -> "Quaternion":
        """From SciPy's Rotation, or anything else whose `as_quat()` gives (x, y, z, w)."""
        x, y, z, w = unit("rotation", rotation.as_quat())
        return cls(w, x, y, z)

    def __mul__(self, other: Iterable[float]) -> "Quaternion":  # type: ignore[override]
        """`a * b` turns by b, then by a."""
        return Quaternion(*multiply(unit("quaternion", self), unit("quaternion", other)))

    def inverse(self) -> "Quaternion":
        return Quaternion(*inverse(self))

    def rotate(self, vector: Iterable[float]) -> Vector:
        """Where this rotation takes a vector."""
        vx, vy, vz = _numbers("vector", vector, 3)
        x, y, z = (a * vx + b * vy + c * vz for a, b, c in rows(self))
        return x, y, z

    def as_rotvec(self) -> Vector:
        """The axis times the angle in radians, which is at most π."""
        return to_rotvec(self)

    def as_matrix(self) -> tuple[Vector, Vector, Vector]:
        """The rows of the 3×3 matrix, for column vectors."""
        return rows(self)

    def as_matrix4(self) -> tuple[tuple[float, ...], ...]:
        """The rows of the 4×4 matrix, for column vectors."""
        return (*((*row, 0.0) for row in rows(self)), (0.0, 0.0, 0.0, 1.0))

    def as_css(self) -> str:
        """A CSS `matrix3d()` that looks like this rotation, although CSS has y pointing down."""
        columns = zip(*Quaternion(self.w, -self.x, self.y, -self.z).as_matrix4(), strict=True)
        numbers = (round(value, 12) + 0.0 for column in columns for value in column)  # + 0.0: no "-0"
        return f"matrix3d({', '.join(f'{number:.12g}' for number in numbers)})"

    def as_quat(self) -> Quat:
        """(x, y, z, w): the order of SciPy, three.js and ROS."""
        return self.x, self.y, self.z, self.w

    def to_scipy(self) -> Any:
        """As SciPy's Rotation. Nothing else in the package imports SciPy."""
        from scipy.spatial.transform import Rotation

        return Rotation.from_quat(self.as_quat())
