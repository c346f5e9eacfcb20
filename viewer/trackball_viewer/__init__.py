"""The window, and the ball as a camera for vispy scenes."""
