"""Bytes in, reports out. Nothing here opens a file, reads a clock or sleeps."""
