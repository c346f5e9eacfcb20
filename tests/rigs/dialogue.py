"""A user at `trackball calibrate`, in a real terminal, with a ball that may be mounted askew."""

import math

import pexpect

from . import TRACKBALL


class Hand:
    """Rolls a ball whose unit is turned by `angle` degrees, and mirrored or not. `send` gets (dx, dy)."""

    def __init__(self, send, counts_per_turn, angle=0, mirrored=False):
        self._send, self._counts_per_turn, self._mirrored = send, counts_per_turn, mirrored
        self._angle = math.radians(angle)

    def roll(self, right=0.0, toward=0.0, reports=12):
        """In turns. Returns the number of reports."""
        moved = (
            complex(right, toward)
            * self._counts_per_turn
            * complex(math.cos(self._angle), math.sin(self._angle))
        )
        moved = moved.conjugate() if self._mirrored else moved
        for n in range(reports):
            before, after = moved * n / reports, moved * (n + 1) / reports
            self._send(round(after.real) - round(before.real), round(after.imag) - round(before.imag))
        return reports


class Dialogue(pexpect.spawn):
    def __init__(self, *options, timeout=60):
        super().__init__(TRACKBALL, ["calibrate", *map(str, options)], encoding="utf-8", timeout=timeout)

    def answer(self, instruction, action=lambda: None):
        """Wait for the instruction and for the live count, act, and press Enter."""
        self.expect(instruction)
        self.expect(r"x +\+0 +y +\+0")
        if action():
            self.expect(r"[xy] +[+-][1-9]")
        self.sendline()

    def directions(self, hand):
        self.answer("to the right", lambda: hand.roll(right=0.5))
        self.answer("toward you", lambda: hand.roll(toward=0.4))

    def turns(self, hand, turns=3):
        self.answer("Mark the ball")
        self.answer("3 times", lambda: hand.roll(right=turns, reports=40))

    def finish(self):
        """The exit status, and the last words."""
        self.expect(pexpect.EOF)
        self.close()
        return self.exitstatus, self.before
