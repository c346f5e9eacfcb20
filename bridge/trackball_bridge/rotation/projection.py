"""From pixels to the disc, and from the disc to the virtual trackball's surface."""

from collections.abc import Callable
from math import hypot, sqrt

from .quaternion import Vector

FITS = ("circle", "ellipse")
_FAR = 1e100  # disc units; products of two such numbers are still finite


def to_disc(px: float, py: float, width: float, height: float, fit: str) -> tuple[float, float]:
    """The centres of the outermost pixels go to ±1: of the shorter side for a circle, else of both."""
    across, up = (min(width, height),) * 2 if fit == "circle" else (width, height)
    x = (2 * px - width + 1) / max(across - 1, 1)
    y = (height - 1 - 2 * py) / max(up - 1, 1)
    return max(-_FAR, min(x, _FAR)), max(-_FAR, min(y, _FAR))


def hyperbolic(x: float, y: float, radius: float) -> Vector:
    """A sphere out to 45°, where a hyperbolic sheet joins it smoothly."""
    d2, r2 = x * x + y * y, radius * radius
    return x, y, sqrt(r2 - d2) if d2 <= 0.5 * r2 else 0.5 * r2 / sqrt(d2)


def sphere(x: float, y: float, radius: float) -> Vector:
    """A hemisphere. A point outside goes to the nearest point of the rim."""
    d = hypot(x, y)
    if d <= radius:
        return x, y, sqrt((radius - d) * (radius + d))
    return x / d * radius, y / d * radius, 0.0


PROJECTIONS: dict[str, Callable[[float, float, float], Vector]] = {"hyperbolic": hyperbolic, "sphere": sphere}
