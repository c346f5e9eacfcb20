import sys
from ctypes.util import find_library

import pytest

from rigs import require

# These cannot even be imported without the libraries. The window's tests then say what to install.
if sys.platform == "linux" and not (find_library("GL") and find_library("fontconfig")):
    collect_ignore = ["test_controls.py", "test_detail.py", "test_drawing.py"]


@pytest.fixture(scope="module")
def renderer():
    """In this process, with no window."""
    require("Xvfb")  # which brings Mesa
    from trackball_viewer.drawing.renderer import Renderer
    from trackball_viewer.headless import headless_context

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EGL_PLATFORM", "surfaceless")  # here, so that it is unset again
        with headless_context():
            yield Renderer()
