"""Test your code with no ball: pytest mock_in_tests.py. Run it on one: python mock_in_tests.py [DEVICE]"""

import sys
from contextlib import suppress
from itertools import groupby

from trackball_bridge import MockDevice, Step, connect

DIE = {1: (0, 0, 1), 2: (0, 1, 0), 3: (1, 0, 0), 4: (-1, 0, 0), 5: (0, -1, 0), 6: (0, 0, -1)}


def face(orientation):
    """The code under test: the side of a die that faces the user."""
    return max(DIE, key=lambda pips: orientation.rotate(DIE[pips])[2])


def test_rolling_toward_the_user_brings_the_top_forward():
    mock = MockDevice(counts_per_turn=1000)
    with connect(mock) as ball:
        mock.roll(dy=250)  # it returns once the connection has acted, so there is nothing to wait for
        assert face(ball.orientation) == 2


def test_the_die_stays_as_it_is_while_the_ball_is_unplugged():
    mock = MockDevice(counts_per_turn=1000)
    with connect(mock) as ball:
        mock.roll(dx=250)
        mock.unplug()
        mock.roll(dx=250)
        assert (ball.connected, face(ball.orientation)) == (False, 4)


if __name__ == "__main__":
    with connect(sys.argv[1] if len(sys.argv) > 1 else "auto") as ball, suppress(KeyboardInterrupt):
        for pips, _ in groupby(face(event.orientation) for event in ball if isinstance(event, Step)):
            print(pips, flush=True)
