"""Log a ball's rotation until Ctrl-C or a recording's end: python log_to_csv.py [DEVICE] > spin.csv"""

import csv
import sys
from contextlib import suppress

from trackball_bridge import Plug, Step, connect

rows = csv.writer(sys.stdout, lineterminator="\n")
rows.writerow(["seconds", "dx", "dy", "w", "x", "y", "z"])

with connect(sys.argv[1] if len(sys.argv) > 1 else "auto") as ball, suppress(KeyboardInterrupt):
    print(ball.status, file=sys.stderr)
    for event in ball:
        if isinstance(event, Step):
            rows.writerow([f"{event.t:.6f}", event.dx, event.dy, *event.orientation])
        elif isinstance(event, Plug):
            print(event.device, "connected" if event.connected else "gone", file=sys.stderr)
