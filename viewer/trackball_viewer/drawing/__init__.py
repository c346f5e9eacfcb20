"""Models and overlays to pixels, through vispy's gloo. It needs a current OpenGL context, and no window."""

import logging

from ..failures import no_opengl

logging.disable(logging.WARNING)  # vispy logs a missing library before it raises
try:
    import vispy.gloo  # noqa: F401
except (ImportError, OSError, RuntimeError) as error:
    raise no_opengl(error) from None
finally:
    logging.disable(logging.NOTSET)
