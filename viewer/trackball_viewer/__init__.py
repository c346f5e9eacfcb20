"""The window, and the ball as a camera for vispy scenes."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .camera import TrackballCamera

__all__ = ["TrackballCamera"]


def __getattr__(name: str) -> object:
    """vispy's scene graph is slow to import, and the `trackball` command has no use for it."""
    if name == "TrackballCamera":
        from .camera import TrackballCamera

        return TrackballCamera
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
