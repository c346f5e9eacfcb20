import numpy as np
import pytest

from rigs.showroom import check_turning

pytestmark = pytest.mark.apps


def test_napari_turns_the_way_the_ball_rolls_about_both_axes(tmp_path):
    y_down = [(1, 0, 0), (0, -1, 0), (0, 0, 1)]  # napari's documented default, with z toward the user
    folders = {name: str(tmp_path) for name in ("XDG_CONFIG_HOME", "XDG_CACHE_HOME")}
    canvas = np.s_[40:-60, 400:]  # without the panels, whose thumbnails have the markers' colours
    check_turning("napari_volume.py", "A volume", y_down, tmp_path, crop=canvas, **folders)
