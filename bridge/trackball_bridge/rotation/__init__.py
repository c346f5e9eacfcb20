"""The virtual trackball, in plain floats: no I/O and no clock.

Conventions, for the whole project:

- The view frame is right-handed: x right, y up, z toward the user.
- Pixels are logical ones, with the origin top left and y down. Angles are radians.
- Quaternions are (w, x, y, z), of unit length, under the Hamilton product. A new step multiplies on
  the left: q ← step · q.
- The top of the ball stands for the front of the model. Rolling right turns about +y, rolling toward
  the user (cursor down) about +x, and a counter-clockwise twist about +z.
"""
