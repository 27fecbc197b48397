"""Prints assets/coast.js, the land of the site's map, from Natural Earth's ne_110m_land.shp.

Debian's libmagics++-data has version 2.0.0 of that file:

    python3 make_coast.py /usr/share/magics/110m/ne_110m_land.shp > assets/coast.js
"""

import itertools
import struct
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

Ring = list[tuple[int, int]]

# The source is good to some tens of kilometres, so rounding to 11 km costs little.
STEPS_PER_DEGREE = 10
# Sizes in ESRI's Shapefile Technical Description.
FILE_HEADER, RECORD_HEADER, TYPE_AND_BOX = 100, 8, 36
HEADER = """\
// Made by make_coast.py from Natural Earth's land at 1:110 million, which is in the public domain
// (naturalearthdata.com). Each ring is longitude, latitude, longitude... in tenths of a degree.
const COAST = ["""


def rings(shapes: bytes) -> Iterator[Ring]:
    at = FILE_HEADER
    while at < len(shapes):
        (words,) = struct.unpack_from(">i", shapes, at + 4)
        counts = at + RECORD_HEADER + TYPE_AND_BOX
        parts, points = struct.unpack_from("<2i", shapes, counts)
        bounds = [*struct.unpack_from(f"<{parts}i", shapes, counts + 8), points]
        degrees = struct.unpack_from(f"<{2 * points}d", shapes, counts + 8 + 4 * parts)
        steps = [round(value * STEPS_PER_DEGREE) for value in degrees]
        pairs = list(zip(steps[::2], steps[1::2], strict=True))
        for start, end in itertools.pairwise(bounds):
            yield [point for point, _ in itertools.groupby(pairs[start:end])]
        at += RECORD_HEADER + 2 * words


def main() -> None:
    print(HEADER)
    for ring in rings(Path(sys.argv[1]).read_bytes()):
        points = " ".join(f"{east},{north}," for east, north in ring).rstrip(",")
        print(textwrap.fill(f"[{points}],", 100, break_on_hyphens=False))
    print("];")


if __name__ == "__main__":
    main()
