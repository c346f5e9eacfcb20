"""`sender.py FIFO RATE SECONDS` stands in for the kernel: a steady stream, into a queue 64 reports deep.

Each report is stamped with the time of its writing. It prints those sent, those dropped, and the seconds.
"""

import fcntl
import os
import sys
import termios
import time
from contextlib import suppress

from rigs.fifo import frame

DEPTH = 64


def send(path, rate, seconds):
    with suppress(PermissionError):  # an interrupt does not wait for its turn either
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    wire, full = os.open(path, os.O_WRONLY), DEPTH * len(frame())
    total, dropped, due = round(rate * seconds), 0, time.monotonic()
    for _ in range(total):
        # If it is held up itself, it catches up at twice the rate, not in a burst that no wire could carry.
        due += 1 / rate
        time.sleep(max(due - time.monotonic(), 0.5 / rate))
        if int.from_bytes(fcntl.ioctl(wire, termios.FIONREAD, bytes(4)), sys.byteorder) >= full:
            dropped += 1
        else:
            os.write(wire, frame(1, 0, time.monotonic()))
    print(total, dropped, time.monotonic() - due + seconds)


if __name__ == "__main__":
    send(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
