"""Turn a matplotlib 3D plot with the ball: python matplotlib_plot.py [DEVICE]

Needs `pip install matplotlib scipy`. It applies only what has changed, so matplotlib's mouse still works.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial.transform import Rotation

from trackball_bridge import connect

figure, axes = plt.subplots(num="A helix", subplot_kw={"projection": "3d", "proj_type": "ortho"})
t = np.linspace(-1, 1, 300)
axes.plot(0.5 * np.cos(12 * t), 0.5 * np.sin(12 * t), 0.7 * t, color="gray")
axes.scatter(*np.eye(3), c=np.eye(3), s=150, depthshade=False)  # red on x, green on y, blue on z
axes.set(xlim=(-1, 1), ylim=(-1, 1), zlim=(-1, 1), box_aspect=(1, 1, 1))


def follow():
    global applied
    if (now := ball.orientation) != applied:
        (right, up, toward), applied = (now * applied.inverse()).as_rotvec(), now
        camera = Rotation.from_euler("ZYX", (axes.azim, -axes.elev, -axes.roll), degrees=True)
        camera *= Rotation.from_rotvec((toward, right, up)).inv()  # its own x points at the user
        azimuth, dip, roll = camera.as_euler("ZYX", degrees=True)
        axes.view_init(-dip, azimuth, -roll)
        figure.canvas.draw_idle()


with connect(sys.argv[1] if len(sys.argv) > 1 else "auto") as ball:
    applied = ball.orientation
    axes.set_title(ball.status)
    timer = figure.canvas.new_timer(16, [(follow, (), {})])  # it draws only from its own thread
    timer.start()
    plt.show()
