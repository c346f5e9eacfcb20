"""Thin drivers, and finding the device that a spec names."""
