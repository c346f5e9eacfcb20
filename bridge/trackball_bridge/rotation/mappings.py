"""From the ball's own turning to a virtual pointer on the arcball."""

from math import ceil, hypot, pi, sin, tau

from .arcball import Arcball
from .projection import PROJECTIONS

_LONGEST_STEP = pi / 4  # both projections are a true sphere this far
_REST = 0.5  # seconds of stillness after which the `pointer` mapping returns to the centre


class Rolling:
    """Each report is a short drag from the centre, so the model turns as the ball does, without end."""

    def __init__(self, arcball: Arcball) -> None:
        self._arcball = arcball

    def move(self, right: float, down: float, t: float) -> None:
        """The ball rolled by these angles at time `t`."""
        arcball, angle = self._arcball, hypot(right, down)
        if not angle:
            return
        steps, step = 1, angle
        if angle > _LONGEST_STEP:
            steps = ceil(angle % tau / _LONGEST_STEP) or 1  # whole turns change nothing
            step = angle % tau / steps
        radius = arcball.radius
        reach = radius * sin(step) / angle
        end = PROJECTIONS[arcball.projection](right * reach, -down * reach, radius)
        while steps:
            arcball._stroke((0.0, 0.0, radius), end)
            steps -= 1


class Pointer:
    """The virtual pointer stays where the ball moved it, as a finger would. At the rim it rolls about z."""

    def __init__(self, arcball: Arcball) -> None:
        self._arcball = arcball
        self._x = self._y = 0.0  # in radii
        self._moved = float("-inf")

    def move(self, right: float, down: float, t: float) -> None:
        """The ball rolled by these angles at time `t`."""
        if not (right or down):
            return
        x0, y0 = (self._x, self._y) if abs(t - self._moved) < _REST else (0.0, 0.0)
        x, y = x0 + right, y0 - down
        beyond = max(hypot(x, y), 1.0)  # it slides along the rim, and never runs off
        self._x, self._y, self._moved = x / beyond, y / beyond, t
        project, r = PROJECTIONS[self._arcball.projection], self._arcball.radius
        self._arcball._stroke(project(x0 * r, y0 * r, r), project(self._x * r, self._y * r, r))


MAPPINGS: dict[str, type[Rolling | Pointer]] = {"rolling": Rolling, "pointer": Pointer}
