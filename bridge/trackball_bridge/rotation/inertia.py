"""Letting a mouse drag run on after the release."""

from collections import deque
from math import exp, hypot

from .quaternion import Quat, Vector, from_rotvec, inverse, multiply, to_rotvec

_WINDOW = 0.1  # seconds before the release over which its speed is taken
_REST = 0.02  # radians a second below which the model stands


class Inertia:
    """Watches a drag, then gives the turns that follow it."""

    def __init__(self) -> None:
        self.velocity: Vector | None = None  # radians a second about the view axes, while coasting
        self._samples: deque[tuple[float, Quat]] = deque()

    def stop(self) -> None:
        self.velocity = None
        self._samples.clear()

    def sample(self, t: float, drag: Quat) -> None:
        self._samples.append((t, drag))
        while self._samples[0][0] < t - _WINDOW:
            self._samples.popleft()

    def release(self, t: float, drag: Quat) -> None:
        """A pointer that rested before the release leaves no speed."""
        self.sample(t, drag)
        then, earlier = self._samples[0]
        if t > then:
            x, y, z = (angle / (t - then) for angle in to_rotvec(multiply(drag, inverse(earlier))))
            self._set((x, y, z))

    def advance(self, seconds: float, time_constant: float) -> Quat:
        """The exact integral of the decaying speed, so that the frame rate makes no difference."""
        x, y, z = self.velocity or (0.0, 0.0, 0.0)
        left = exp(-seconds / time_constant) if time_constant else 0.0
        self._set((x * left, y * left, z * left))
        k = time_constant * (1 - left)
        return from_rotvec((x * k, y * k, z * k))

    def _set(self, velocity: Vector) -> None:
        self.velocity = velocity if hypot(*velocity) > _REST else None
