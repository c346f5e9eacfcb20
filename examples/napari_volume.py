"""Turn a volume in napari with the ball: python napari_volume.py [DEVICE]

Needs `pip install "napari>=0.9" pyside6`. It applies only what has changed, so napari's mouse still works.
"""

import sys

import napari
import numpy as np
from qtpy.QtCore import QTimer

from trackball_bridge import connect

z, y, x = grid = np.mgrid[-1:1:64j, -1:1:64j, -1:1:64j]
ring = np.exp(-150 * ((np.hypot(x, y) - 0.4) ** 2 + z**2))
spots = [np.exp(-150 * ((grid.T - 0.75 * axis) ** 2).sum(-1).T) for axis in np.eye(3)[::-1]]  # on x, y and z
viewer = napari.Viewer(title="A volume", ndisplay=3)
colors = ["gray", "red", "green", "blue"]
viewer.add_image(np.stack([ring / 4, *spots]), channel_axis=0, colormap=colors, contrast_limits=(0, 1))


def follow():
    global applied
    if (now := ball.orientation) != applied:
        step, applied, camera = now * applied.inverse(), now, viewer.scene.camera
        view, up = np.array(camera.view_direction), np.array(camera.up_direction)
        right = np.cross(view, up) * (1 if camera.handedness.value == "right" else -1)
        _, up, toward = np.array(step.as_matrix()) @ [right, up, -view]  # rows: the screen's axes
        camera.set_view_direction(-toward, up)


with connect(sys.argv[1] if len(sys.argv) > 1 else "auto") as ball:
    viewer.status, applied = ball.status, ball.orientation
    timer = QTimer(interval=16, timeout=follow)  # napari may be touched only from its own thread
    timer.start()
    napari.run()
