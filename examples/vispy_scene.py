"""Give a vispy scene of your own the ball: python vispy_scene.py [DEVICE]"""

import sys

import numpy as np
from vispy import app, scene

from trackball_viewer import TrackballCamera

canvas = scene.SceneCanvas(title="A knot", size=(700, 600), bgcolor="#1f2229", show=True)
view = canvas.central_widget.add_view()

t = np.linspace(0, 2 * np.pi, 120, endpoint=False)
knot = np.column_stack([np.sin(t) + 2 * np.sin(2 * t), -np.sin(3 * t), np.cos(t) - 2 * np.cos(2 * t)])
view.add(scene.Markers(pos=knot, size=0.6, face_color="wheat", edge_width=0, scaling="scene", spherical=True))
ends, colors = 5 * np.eye(3), np.eye(3)  # red on x, green on y, blue on z
view.add(scene.Markers(pos=ends, size=0.8, face_color=colors, edge_width=0, scaling="scene", spherical=True))

view.camera = TrackballCamera(sys.argv[1] if len(sys.argv) > 1 else "auto", fov=25)
view.camera.set_range((-3, 3), (-3, 3), (-3, 3), margin=0.15)
print(view.camera.ball.status, file=sys.stderr)
app.run()
