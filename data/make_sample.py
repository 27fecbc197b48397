#!/usr/bin/env python3
"""Write the sample: the dives of dive_model.py, as a Pathfinder and a GPS receiver record them."""

from __future__ import annotations

import argparse
import math
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import accumulate, chain
from pathlib import Path

import dive_model as model
from dive_model import Bottom, Echo, Glider

START = datetime(2024, 6, 12, 14, 0, tzinfo=UTC)
LATITUDE, LONGITUDE = 39.4, -72.6
METRES_NORTH, METRES_EAST = 111_023, 111_470 * math.cos(math.radians(LATITUDE))  # in a degree
HEADING_BIAS = -1250  # 0.01 degree; the recorded heading includes it, so north is true
ALIGNMENT = round(100 * model.ALIGNMENT)
CARRIER = 614_400  # Hz
DBAR_PER_METRE = 1.007
BAD_16, BAD_32 = -(2**15), -(2**31)

# Seconds into a stay at the surface. The glider must first come up, and find the satellites.
FIX_TIMES = range(45, model.SURFACE_STAY - 10, 20)
GPS_BIAS, GPS_NOISE = 3.0, 1.5  # metres; the first lasts for a stay

# Settings that more than one block repeats.
BT_PINGS, BT_MODE, BT_MIN_CORRELATION, BT_MIN_AMPLITUDE, BT_ERROR_LIMIT = 2, 8, 220, 24, 1000
BT_MAX_DEPTH = 1000  # dm
LAYER = (40, round(10 * model.LAYER_NEAR), round(10 * model.LAYER_FAR))  # dm

# The byte as the manual counts it, a struct format, and the values.
Field = tuple[int, str, list[int]]
# The time, and the metres east and north of the start.
Fix = tuple[int, float, float]


@dataclass(frozen=True)
class Ensemble:
    glider: Glider
    cells: list[Echo]  # cell by cell, four beams each
    bottom: list[Bottom | None]
    layer: list[Echo] | None

    @property
    def bottom_velocities(self) -> list[float | None]:
        return [beam.velocity if beam else None for beam in self.bottom]

    @property
    def layer_velocities(self) -> list[float | None]:
        return [beam.velocity for beam in self.layer] if self.layer else [None] * 4


def measure(glider: Glider, noise: model.Noise) -> Ensemble:
    beams = model.beams_of(glider)
    distances = [model.FIRST_CELL + i * model.CELL_LENGTH for i in range(model.CELL_COUNT)]
    return Ensemble(
        glider,
        [model.listen(beam, distance, noise) for distance in distances for beam in beams],
        [model.track_bottom(beam, noise) for beam in beams],
        model.track_layer(beams, noise),
    )


def at(byte: int, layout: str, *values: float) -> Field:
    return byte, layout, [round(value) for value in values]


def block(identifier: int, length: int, *fields: Field) -> bytes:
    data = bytearray(length)
    for byte, layout, values in (at(1, "H", identifier), *fields):
        struct.pack_into("<" + layout, data, byte - 1, *values)
    return bytes(data)


def millimetres(velocities: list[float | None]) -> list[float]:
    return [BAD_16 if velocity is None else 1000 * velocity for velocity in velocities]


def fixed_leader() -> bytes:
    return block(
        0x0000,
        58,
        at(3, "4B", 67, 20, 0x4B, 0x42),  # firmware; 600 kHz, convex, down, 30 degrees
        at(7, "4B", 1, 13, 4, model.CELL_COUNT),  # simulated; lag; beams
        at(11, "3H", model.PINGS, 100 * model.CELL_LENGTH, 80),  # pings; cell; blank
        at(17, "4BH", 1, model.MIN_CORRELATION, 7, 0, 2000),
        at(23, "4B", 0, 0, 25, 0),  # time between pings; beam frame
        at(27, "2h", ALIGNMENT, HEADING_BIAS),
        at(31, "2B", 0xFA, 0xFA),  # a sensor for all but salinity and orientation
        at(33, "2H", 100 * model.FIRST_CELL, 166),
        at(39, "2BH", 50, 0, 24),
        at(55, "I", 1),  # serial number
    )


def variable_leader(number: int, glider: Glider, noise: model.Noise) -> bytes:
    clock = START + timedelta(seconds=glider.time)
    turning = 26 - min(26.0, abs(glider.pitch))
    volts, amperes = 33.1 - glider.time / 9000 + noise(0.02), 1.21 + noise(0.003)
    return block(
        0x0080,
        77,
        at(3, "H", number),
        at(5, "6B", clock.year % 100, *clock.timetuple()[1:6]),
        at(15, "2H", model.sound_speed_at(glider.depth), 10 * glider.depth),
        at(19, "H2h", 100 * glider.heading, 100 * glider.pitch, 100 * glider.roll),
        at(25, "Hh", model.SALINITY, 100 * model.temperature_at(glider.depth)),
        at(29, "6B", 0, 0, 5, 1, 2 + turning, 2),  # wait; deviations of the attitude
        at(35, "6B", 2, 14, 118, 164, 7, 7),
        at(49, "2I", 1000 * DBAR_PER_METRE * glider.depth, 10 + 900 * abs(glider.velocity[2])),
        at(67, "B2H", 0x70, 1890 + noise(2), 1905 + noise(2)),  # transmitter measured; dry
        at(72, "3H", 1000 * volts, 1000 * amperes, 1000 * volts / amperes),
    )


def profiles(cells: list[Echo]) -> list[bytes]:
    def profile(identifier: int, code: str, *values: float) -> bytes:
        layout = f"{len(values)}{code}"
        return block(identifier, 2 + struct.calcsize(layout), at(3, layout, *values))

    return [
        profile(0x0100, "h", *millimetres([cell.velocity for cell in cells])),
        profile(0x0200, "B", *(cell.correlation for cell in cells)),
        profile(0x0300, "B", *(cell.intensity for cell in cells)),
        profile(0x0400, "B", *(cell.percent_good for cell in cells)),
        profile(0x0500, "B", *(cell.velocity is None for cell in cells)),
    ]


def bottom_track(ensemble: Ensemble) -> bytes:
    fields = [
        at(3, "H", BT_PINGS),
        at(7, "2BxBH", BT_MIN_CORRELATION, BT_MIN_AMPLITUDE, BT_MODE, BT_ERROR_LIMIT),
        at(25, "4h", *millimetres(ensemble.bottom_velocities)),
        at(45, "3H", *LAYER),
        at(51, "4h", *millimetres(ensemble.layer_velocities)),
        at(71, "H", BT_MAX_DEPTH),
        at(77, "B", 15),
    ]
    for i, beam in enumerate(ensemble.bottom):
        if beam:
            fields += [
                at(17 + 2 * i, "H", 100 * beam.distance),
                at(33 + i, "B", beam.correlation),
                at(37 + i, "B", beam.amplitude),
                at(41 + i, "B", 100),
                at(73 + i, "B", beam.intensity),
            ]
    for i, echo in enumerate(ensemble.layer or []):
        fields += [
            at(59 + i, "B", echo.correlation),
            at(63 + i, "B", echo.intensity),
            at(67 + i, "B", echo.percent_good),
        ]
    return block(0x0600, 81, *fields)


def bottom_track_settings() -> bytes:
    return block(
        0x5800,
        43,
        at(3, "2B", BT_MIN_AMPLITUDE, BT_MIN_CORRELATION),
        at(7, "H", BT_ERROR_LIMIT),
        at(12, "2BH", 105, 190, 3),  # when the gain switches
        at(16, "B3H", 1, *LAYER),  # a layer ping after each bottom ping
        at(23, "2BHBH", BT_MODE, 0, 25, 100, BT_PINGS),
        at(37, "H", BT_MAX_DEPTH),
        at(41, "B", 30),
    )


class Odometer:
    """The instrument's own motion along each beam, which has the opposite sign to 0x0600's."""

    def __init__(self) -> None:
        self.distances = [0.0] * 4

    def advance(self, velocities: list[float | None]) -> list[float]:
        """Four velocities and four distances, in units of 0.01 mm."""
        for i, velocity in enumerate(velocities):
            self.distances[i] -= 1e5 * (velocity or 0) * model.INTERVAL
        return [BAD_32 if v is None else -1e5 * v for v in velocities] + self.distances


def high_resolution(ensemble: Ensemble, bottom: Odometer, layer: Odometer) -> bytes:
    return block(
        0x5803,
        70,
        at(3, "8i", *bottom.advance(ensemble.bottom_velocities)),
        at(35, "8i", *layer.advance(ensemble.layer_velocities)),
        at(67, "I", 1e6 * model.sound_speed_at(ensemble.glider.depth)),
    )


def bottom_range(ensemble: Ensemble) -> bytes:
    raw = [1e4 * beam.distance if beam else 0 for beam in ensemble.bottom]
    pairs = [2 * a * b / (a + b) if a and b else 0 for a, b in (raw[:2], raw[2:])]
    both = all(pairs)
    slant = (pairs[0] + pairs[1]) / (2 if both else 1)
    vertical = 1e4 * ensemble.glider.altitude if raw.count(0) <= 1 else 0
    return block(
        0x5804,
        41,
        at(3, "3i", slant, pairs[0] - pairs[1] if both else 0, vertical),
        at(15, "3B", 100 * both, *(100 * (pair > 0 and not both) for pair in pairs)),
        at(18, "4I", *raw),
        at(34, "4B", *(beam.amplitude if beam else 0 for beam in ensemble.bottom)),
        at(38, "4B", *(beam.intensity if beam else 0 for beam in ensemble.bottom)),
    )


def navigation_parameters(ensemble: Ensemble) -> bytes:
    pace = 1 / (model.BEAM_COSINE * model.sound_speed_at(ensemble.glider.depth))  # s/m, one way
    fields = []
    for i, beam in enumerate(ensemble.bottom):
        if beam:
            fields += [
                at(3 + 4 * i, "I", beam.distance * pace * CARRIER / 8),
                at(19 + 2 * i, "H", 3),
                at(54 + 4 * i, "I", 1e6 * (0.4 - beam.distance * pace)),
            ]
    if ensemble.layer:
        travel = pace * (model.LAYER_NEAR + model.LAYER_FAR) / 2
        fields += [
            at(28, "4I", *[travel * CARRIER / 8] * 4),
            at(44, "5H", travel * CARRIER, *[8] * 4),
            at(70, "4I", *[1e6 * (0.15 - travel)] * 4),
        ]
    return block(0x2013, 85, *fields)


def environment_settings() -> bytes:
    return block(
        0x3000,
        47,
        at(3, "7B", 0, 0, 0, 0, 1, 1, 1),
        at(14, "B", 1),  # the heading is the vehicle's
        at(23, "2Bh", 1, 2, HEADING_BIAS),  # so are the tilts; facing down
        at(27, "8B", 1, 1, 1, 1, 1, 0, 1, 0),
        at(39, "BhH", model.SALINITY, 2100, 1500),
    )


def sensor_source(glider: Glider) -> bytes:
    sensor, computed, command = (1, 10), (1, -1), (2, 0)  # status and source
    return block(
        0x3001,
        62,
        at(3, "iBh", 100 * glider.heading, *sensor),
        at(10, "iBh", 100 * glider.pitch, *sensor),
        at(17, "iBh", 100 * glider.roll, *sensor),
        at(24, "iBh", 100 * model.sound_speed_at(glider.depth), *computed),
        at(31, "iBh", 100 * model.temperature_at(glider.depth), *sensor),
        at(38, "iBh", 10 * model.SALINITY, *command),
        at(45, "iBh", 100 * glider.depth, *computed),
        at(52, "iBh", 10 * DBAR_PER_METRE * glider.depth, *sensor),
        at(59, "I", 1000 * (90 + glider.time)),
    )


def frame(blocks: list[bytes]) -> bytes:
    *offsets, length = accumulate(map(len, blocks), initial=6 + 2 * len(blocks))
    header = struct.pack(f"<2BHxB{len(blocks)}H", 0x7F, 0x7F, length, len(blocks), *offsets)
    data = header + b"".join(blocks)
    return data + struct.pack("<H", sum(data) % 65536)


def frames(gliders: Iterable[Glider]) -> Iterator[bytes]:
    noise = model.Noise(seed=600)
    over_bottom, through_layer = Odometer(), Odometer()
    for number, glider in enumerate(gliders, 1):
        ensemble = measure(glider, noise)
        blocks = [
            fixed_leader(),
            variable_leader(number, glider, noise),
            *profiles(ensemble.cells),
            bottom_track(ensemble),
            bottom_track_settings(),
            high_resolution(ensemble, over_bottom, through_layer),
            bottom_range(ensemble),
            navigation_parameters(ensemble),
            environment_settings(),
            sensor_source(glider),
        ]
        yield frame(blocks)


def surface_fixes(dives: list[list[Glider]]) -> Iterator[Fix]:
    noise = model.Noise(seed=1575)
    stays = [(dives[0][0], -model.SURFACE_STAY), *((dive[-1], dive[-1].time) for dive in dives)]
    for glider, start in stays:
        bias = noise(GPS_BIAS), noise(GPS_BIAS)
        for time in (start + seconds for seconds in FIX_TIMES):
            east, north = model.afloat(glider, time)
            yield time, east + bias[0] + noise(GPS_NOISE), north + bias[1] + noise(GPS_NOISE)


def track(fixes: Iterable[Fix]) -> str:
    lines = ["time,latitude,longitude\n"]
    for time, east, north in fixes:
        clock = START + timedelta(seconds=time)
        latitude, longitude = LATITUDE + north / METRES_NORTH, LONGITUDE + east / METRES_EAST
        lines.append(f"{clock:%Y-%m-%dT%H:%M:%SZ},{latitude:.7f},{longitude:.7f}\n")
    return "".join(lines)


def files() -> dict[str, bytes]:
    dives = model.dives()
    recorded = list(frames(chain.from_iterable(dives)))
    return {
        "synthetic-dive.pd0": b"".join(recorded[: len(dives[0])]),
        "synthetic-offshore.pd0": b"".join(recorded[len(dives[0]) :]),
        "synthetic-dive.csv": track(surface_fixes(dives)).encode("ascii"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(__file__).parent, help="default: this script's"
    )
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files().items():
        (folder / name).write_bytes(content)


if __name__ == "__main__":
    main()
