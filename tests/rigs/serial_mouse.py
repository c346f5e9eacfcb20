"""What serial mice send, written from mouse(4)."""

import random

LEFT, RIGHT, MIDDLE = 1, 2, 4
MICE = ("microsoft", "logitech", "wheel", "mousesystems", "sun", "mm")


def packet(protocol, dx=0, dy=0, wheel=0, buttons=0):
    """One packet. The arguments are a report's: `dy` is down, and `wheel` away from the user."""
    left, right, middle = (int(bool(buttons & button)) for button in (LEFT, RIGHT, MIDDLE))
    lmr = left << 2 | middle << 1 | right
    if protocol == "mm":
        return bytes([0x80 | (dx > 0) << 4 | (dy < 0) << 3 | lmr, abs(dx), abs(dy)])
    if protocol == "sun":
        return bytes([0x87 - lmr, dx % 256, -dy % 256])
    if protocol == "mousesystems":
        steps = (dx // 2, -(dy // 2), dx - dx // 2, -(dy - dy // 2))
        return bytes([0x87 - lmr, *(step % 256 for step in steps)])
    x, y = dx % 256, dy % 256
    data = bytes([0x40 | left << 5 | right << 4 | y // 64 << 2 | x // 64, x % 64, y % 64])
    if protocol == "wheel":
        return data + bytes([middle << 4 | -wheel % 16])
    return data + b"\x20" * (middle and protocol == "logitech")


def stroke(protocol, count=30, seed=0, reach=20):
    """A hand's motion, as (dx, dy, wheel, buttons), that shows what is special about the protocol."""
    rng = random.Random(seed)
    steps = [step for step in range(-reach, reach + 1) if step]
    return [
        (
            rng.choice(steps),
            rng.choice(steps),
            rng.randint(-2, 2) if protocol == "wheel" else 0,
            MIDDLE if protocol == "logitech" else rng.choice([0, 0, 0, LEFT, RIGHT]),
        )
        for _ in range(count)
    ]


def packets(protocol, moves):
    return b"".join(packet(protocol, *move) for move in moves)


def motion(reports):
    """(dx, dy, wheel) of the reports that move. Logitech's middle button may come in one of its own."""
    return [(r.dx, r.dy, r.wheel) for r in reports if r.dx or r.dy or r.wheel]


def plug_and_play(product, six_bit=False):
    text = b"(\x01\x24" + product + b"\\00000001\\MOUSE\\PNP0F0A\\A SERIAL MOUSE 2.1A7E)"
    return bytes(byte - 0x20 if byte >= 0x20 else byte for byte in text) if six_bit else text
