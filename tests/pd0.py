"""Builds PD0 from the manuals' tables, without help from the code under test."""

import random
import struct
from datetime import UTC, datetime, timedelta

START = datetime(2022, 2, 24, 5, 0, tzinfo=UTC)
PATHFINDER, WORKHORSE, OCEAN_SURVEYOR = 67, 51, 23
BEAM, INSTRUMENT, SHIP, EARTH = 0x00, 0x08, 0x10, 0x18
BAD = -32768


def seal(body):
    return bytes(body) + struct.pack("<H", sum(body) % 65536)


def frame(*blocks, sync=0x7F):
    offsets, at = [], 6 + 2 * len(blocks)
    for block in blocks:
        offsets.append(at)
        at += len(block)
    head = struct.pack(f"<BBHBB{len(blocks)}H", 0x7F, sync, at, 0, len(blocks), *offsets)
    return seal(head + b"".join(blocks))


def block(identity, length, *fields):
    """Each field is a byte number as the manuals count, a struct format, and its values."""
    data = bytearray(length)
    for byte, layout, *numbers in ((1, "H", identity), *fields):
        struct.pack_into("<" + layout, data, byte - 1, *numbers)
    return bytes(data)


def fixed_leader(
    cells=4,
    *,
    firmware=PATHFINDER,
    serial=1234,
    axes=BEAM,
    up=False,
    cell=100,
    first=150,
    bias=0,
    pings=1,
):
    return block(
        0x0000,
        58,
        (3, "BB", firmware, 20),
        (5, "H", 0x424B | (0x80 if up else 0)),
        (9, "BBHH", 4, cells, pings, cell),
        (26, "Bhh", axes, 0, bias),
        (31, "BBH", 0xFF if firmware == PATHFINDER else 0x7F, 0, first),
        (55, "I", serial),
    )


def variable_leader(number, time, *, pressure=12000, heading=9000):
    """`time` is a datetime, or the seven bytes of a clock."""
    if isinstance(time, datetime):
        time = (time.year % 100, *time.timetuple()[1:6], time.microsecond // 10000)
    return block(
        0x0080,
        77,
        (3, "H7BB", number % 65536, *time, number // 65536),
        (15, "HHHhhHh", 1500, 120 + number % 7, heading, 150, -250, 35, 1234),
        (49, "i", pressure),
    )


def profiles(cells, seed):
    draw = random.Random(seed)
    velocity = [draw.choice([BAD, *[draw.randint(-900, 900)] * 9]) for _ in range(4 * cells)]
    return [
        block(0x0100, 2 + 8 * cells, (3, f"{4 * cells}h", *velocity)),
        *(struct.pack("<H", i) + draw.randbytes(4 * cells) for i in (0x0200, 0x0300, 0x0400)),
    ]


def bottom_track(velocity=(100, -200, 300, BAD)):
    return block(0x0600, 81, (17, "4H4h", 2500, 2600, 2700, 0, *velocity))


def ensemble(number, time=None, *, cells=4, extra=(), **leader):
    """One second after the ensemble before it, unless `time` says otherwise."""
    return frame(
        fixed_leader(cells, **leader),
        variable_leader(number, time or START + timedelta(seconds=number)),
        *profiles(cells, number),
        *extra,
    )


def recording(count, first=1, **options):
    return b"".join(ensemble(number, **options) for number in range(first, first + count))


def split(data):
    """The frames of undamaged PD0."""
    frames, at = [], 0
    while at < len(data):
        frames.append(data[at : at + struct.unpack_from("<H", data, at + 2)[0] + 2])
        at += len(frames[-1])
    return frames


def repeat(data, count):
    """`count` ensembles from those of `data`, quickly, with fresh numbers and times."""
    templates = []
    for old in split(data):
        offsets = struct.unpack_from(f"<{old[5]}H", old, 6)
        at = next(o for o in offsets if old[o : o + 2] == b"\x80\x00") + 2
        templates.append((old[:at], old[at + 10 : -2], sum(old[:at]) + sum(old[at + 10 : -2])))
    out = bytearray()
    for number in range(1, count + 1):
        head, tail, total = templates[(number - 1) % len(templates)]
        stamp = variable_leader(number, START + timedelta(seconds=number))[2:12]
        out += head + stamp + tail + struct.pack("<H", (total + sum(stamp)) % 65536)
    return bytes(out)
