"""Turn a 3D model exactly as a physical trackball turns."""

__version__ = "0.1.0"
