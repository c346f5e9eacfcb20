"""Per-device settings; known devices and their quirks as data."""
