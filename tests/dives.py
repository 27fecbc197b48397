"""A glider whose every velocity and position can be worked out by hand, as PD0 and as fixes.

Horizontal vectors are complex: east + i north. Times are seconds from pd0.START.
"""

import struct
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

import pd0

STEP = 4
CELLS, CELL, FIRST_CELL = 8, 2.0, 3.0
LATITUDE = 45.0
# WGS 84 at 45 degrees, from the usual tables.
METRES_NORTH, METRES_EAST = 111_132.0, 78_847.0
MEAN = 0.12 - 0.07j
SHEAR = 0.002 + 0.001j  # for each metre down


def current(depth):
    return MEAN + SHEAR * (depth - 30)


@dataclass
class Mission:
    """It flies at 0.3 m/s, turns steadily, and drifts with the water at the surface."""

    corners: list  # the times and depths between which it moves in straight lines
    longitude: float = 10.0
    turning: float = 0.1  # degrees a second
    misreading: Callable = lambda t: 0  # the metres that its depth sensor adds

    def __post_init__(self):
        self.t = np.arange(self.corners[0][0] - 600, self.corners[-1][0] + 601)
        self.depth = np.interp(self.t, *zip(*self.corners, strict=True))
        self.heading = (40 + self.turning * self.t) % 360
        flight = 0.3 * (self.depth > 0.5) * 1j * np.exp(-1j * np.radians(self.heading))
        self.velocity = flight + current(self.depth)
        self.place = np.cumsum(self.velocity) - self.velocity / 2

    def at(self, name, t):
        return np.interp(t, self.t, getattr(self, name))

    def position(self, t):
        place = self.at("place", t)
        east = self.longitude + place.real / METRES_EAST
        return LATITUDE + place.imag / METRES_NORTH, (east + 180) % 360 - 180

    def miss(self, t, latitude, longitude):
        """Metres from where it truly was."""
        north, east = self.position(t)
        eastward = (longitude - east + 180) % 360 - 180
        return np.hypot((latitude - north) * METRES_NORTH, eastward * METRES_EAST)

    def mean_current(self, start, end):
        """At the depth of the three nearest cells, which is where it is measured."""
        return current(self.at("depth", np.arange(start, end)).mean() + FIRST_CELL + CELL)

    def track(self, times, place_at=None):
        """`place_at` gives other times, whose positions are written in their place."""
        lines = ["time,latitude,longitude"]
        for t, other in zip(times, times if place_at is None else place_at, strict=True):
            time = pd0.START + timedelta(seconds=float(t))
            lines.append("{:%FT%TZ},{:.7f},{:.7f}".format(time, *self.position(other)))
        return "\n".join(lines) + "\n"

    def surface_times(self):
        """Of fixes every 10 s, wherever it stays up for that long."""
        up = [self.at("depth", self.t + lag) <= 0.5 for lag in (-5, 0, 5)]
        return self.t[np.all(up, axis=0) & (self.t % 10 == 0)]

    def times(self):
        return np.arange(self.corners[0][0], self.corners[-1][0], STEP)

    def recording(self, times=None, cells=lambda t, depth: CELLS, lock=lambda t: None, **leader):
        """`cells` gives how many have an echo; `lock` what bottom track adds to the truth."""
        times = self.times() if times is None else times
        return b"".join(self.ensemble(t, cells, lock, leader) for t in map(int, times))

    def ensemble(self, t, cells, lock, leader):
        depth, velocity = self.at("depth", t), self.at("velocity", t)
        jitter = np.random.default_rng(t + 10**6).normal(0, 1, (CELLS + 1, 4))
        sinking = self.at("depth", t + 0.5) - self.at("depth", t - 0.5)
        flow = current(depth + FIRST_CELL + CELL * np.arange(CELLS)) - velocity
        water = np.column_stack([flow.real, flow.imag, [sinking] * CELLS, [0] * CELLS])
        counts = np.rint(1000 * water + 5 * jitter[1:]).astype(int)
        counts[cells(t, depth) :] = pd0.BAD
        setup = {"axes": pd0.EARTH | 0x05, "cell": 200, "first": 300, "pings": 10} | leader
        pitch, roll = np.rint(30 * jitter[0, :2]).astype(int)
        heading = round(100 * self.at("heading", t)) % 36000
        sensed = depth + self.misreading(t)
        pascals = sensed * 10_085 + 20 * jitter[0, 2]
        variable = bytearray(pd0.variable_leader(t // STEP % 2**20, pd0.START + timedelta(0, t)))
        struct.pack_into(
            "<HHHhhHh", variable, 14, 1490, round(10 * sensed), heading, pitch, roll, 35, 1000
        )
        struct.pack_into("<i", variable, 48, round(pascals / 10))
        echo = [level for cell in range(CELLS) for level in [150 - 6 * cell] * 4]
        blocks = [
            pd0.fixed_leader(CELLS, **setup),
            bytes(variable),
            pd0.block(0x0100, 2 + 8 * CELLS, (3, f"{4 * CELLS}h", *counts.flat)),
            b"\x00\x02" + bytes([125] * 4 * CELLS),
            b"\x00\x03" + bytes(echo),
            b"\x00\x04" + bytes([0, 0, 0, 100] * CELLS),
        ]
        if (added := lock(t)) is not None:
            bed = -1000 * (velocity + added)
            motion = np.rint([bed.real, bed.imag, 1000 * sinking, 0] + 2 * jitter[0]).astype(int)
            ranges = [round(100 * (100 - depth))] * 4
            blocks.append(pd0.block(0x0600, 81, (17, "4H4h", *ranges, *motion)))
        return pd0.frame(*blocks)


def dives(count, depth=60, stay=240):
    """The corners of dives that take 400 s down and 400 s up, with a stay before and after."""
    corners = [(0, 0.2)]
    for _ in range(count):
        t = corners[-1][0] + stay
        corners += [(t, 0.2), (t + 400, depth), (t + 800, 0.2)]
    return [*corners, (corners[-1][0] + stay, 0.2)]
