"""An invented shelf sea, a glider that flies through it, and what its four beams hear.

Units are metres, seconds and degrees. Depth is positive down; vectors are (east, north, up).
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

Vector = tuple[float, float, float]

ALIGNMENT = 45.0  # clockwise from the bow to beam 3
BEAM_COSINE = math.sqrt(3) / 2  # the beams are 30 degrees off the instrument's axis
CELL_COUNT = 24
CELL_LENGTH = 1.5
FIRST_CELL = 2.4
INTERVAL = 6  # between ensembles
LAYER_NEAR, LAYER_FAR = 4.0, 10.0  # the water layer, along the instrument's axis
MIN_CORRELATION = 64
PINGS = 10  # in an ensemble
SALINITY = 35
TRACKING_REACH = 84.0  # along a beam

THERMOCLINE = 32.0
SEABED_SLOPE = 0.03  # deeper towards the east
SHELF_EDGE, CANYON_SLOPE = 680.0, 0.6  # east of there, no beam reaches the seabed
SLOPE_CURRENT = (0.05, -0.15)  # added there, at every depth

# For each dive, the depth at which it turns, and how often it goes down before it surfaces.
MISSION = ((100.0, 2), (75.0, 1), (75.0, 1))
SURFACE_STAY = 300  # before and after each dive
WINDAGE = (0.04, 0.03)  # what the wind adds to the current, for a glider that floats


def below_thermocline(depth: float) -> float:
    """0 in the mixed layer, rising smoothly to 1 in the deep water."""
    return (1 + math.tanh((depth - THERMOCLINE) / 6)) / 2


def bump(distance: float, width: float) -> float:
    return math.exp(-((distance / width) ** 2))


def current_at(depth: float, offshore: bool = False) -> tuple[float, float]:
    """The true current (east, north) in m/s. It is steady and has no vertical part."""
    deep = below_thermocline(depth)
    east = 0.24 - 0.32 * deep - 0.10 * bump(depth - 62, 12)
    north = -0.16 + 0.22 * deep + 0.18 * bump(depth - 44, 9)
    return east + offshore * SLOPE_CURRENT[0], north + offshore * SLOPE_CURRENT[1]


def temperature_at(depth: float) -> float:
    return 21.5 - 9.0 * below_thermocline(depth) - 0.012 * depth


def sound_speed_at(depth: float) -> float:
    """Medwin's formula, at a salinity of 35."""
    t = temperature_at(depth)
    return 1449.2 + 4.6 * t - 0.055 * t**2 + 0.00029 * t**3 + 0.016 * depth


def seabed_at(east: float) -> float:
    return 88.0 + SEABED_SLOPE * east + CANYON_SLOPE * max(east - SHELF_EDGE, 0)


class Noise:
    """Built on `random()` alone, the one method whose sequence Python promises to keep."""

    def __init__(self, seed: int) -> None:
        self._source = random.Random(seed)
        self._chances = random.Random(seed + 1)

    def __call__(self, deviation: float) -> float:
        return deviation * (math.fsum(self._source.random() for _ in range(12)) - 6)

    def happens(self, probability: float) -> bool:
        return self._chances.random() < probability


@dataclass(frozen=True)
class Glider:
    time: int  # since the first ensemble
    east: float  # from the start
    north: float
    depth: float
    heading: float  # from true north
    pitch: float
    roll: float
    velocity: Vector  # over the ground

    @property
    def offshore(self) -> bool:
        return self.east > SHELF_EDGE

    @property
    def altitude(self) -> float:
        return seabed_at(self.east) - self.depth


def fly(time: int, east: float, north: float, deepest: float, descents: int) -> Iterator[Glider]:
    """The glider at each ensemble of one dive. It also turns 9 m above the seabed."""
    depth, pitch = 1.0, -8.0
    sinking = True
    while descents > 0:
        heading = 105 + 9 * math.sin(time / 170) + 3 * math.sin(time / 41)
        roll = 1.5 + 2.5 * math.cos(time / 170) + 0.8 * math.sin(time / 23)
        glide = math.radians(1.1 * pitch)  # steeper than the pitch by the angle of attack
        speed = 0.14 + 0.17 * (pitch / 26) ** 2
        ahead = speed * math.cos(glide)
        drift = current_at(depth, east > SHELF_EDGE)
        velocity = (
            drift[0] + ahead * math.sin(math.radians(heading)),
            drift[1] + ahead * math.cos(math.radians(heading)),
            speed * math.sin(glide),
        )
        glider = Glider(time, east, north, depth, heading, pitch, roll, velocity)
        if time % INTERVAL == 0:
            yield glider
        east, north, depth = east + velocity[0], north + velocity[1], depth - velocity[2]
        if sinking and (glider.altitude < 9 or depth > deepest):
            sinking = False
        elif not sinking and depth < 3:
            sinking = True
            descents -= 1
        pitch += ((-26 if sinking else 26) + 0.7 * math.sin(time / 57) - pitch) / 18
        time += 1


def afloat(glider: Glider, time: int) -> tuple[float, float]:
    """Where it drifts at a time before the first ensemble of a dive, or after the last."""
    east, north = current_at(0, glider.offshore)
    elapsed = time - glider.time
    east, north = east + WINDAGE[0], north + WINDAGE[1]
    return glider.east + east * elapsed, glider.north + north * elapsed


def dives() -> list[list[Glider]]:
    """The whole mission. The instrument is off while the glider is at the surface."""
    flown: list[list[Glider]] = []
    time, east, north = 0, 0.0, 0.0
    for deepest, descents in MISSION:
        flown.append(list(fly(time, east, north, deepest, descents)))
        last = flown[-1][-1]
        time = last.time + SURFACE_STAY
        east, north = afloat(last, time)
    return flown


def turn(a: float, b: float, angle: float) -> tuple[float, float]:
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return a * cosine + b * sine, b * cosine - a * sine


@dataclass(frozen=True)
class Beam:
    """Its distances are along the instrument's axis, as the instrument reports them."""

    glider: Glider
    direction: Vector  # away from the transducer

    def depth_at(self, distance: float) -> float:
        return self.glider.depth - self.direction[2] * distance / BEAM_COSINE

    @property
    def seabed_distance(self) -> float:
        closing = -self.direction[2] - SEABED_SLOPE * self.direction[0]
        return self.glider.altitude / closing * BEAM_COSINE

    @property
    def seabed_velocity(self) -> float:
        """Towards the transducer, like every beam velocity."""
        return math.fsum(self.glider.velocity[i] * self.direction[i] for i in range(3))

    def water_velocity(self, distance: float) -> float:
        east, north = current_at(self.depth_at(distance), self.glider.offshore)
        return self.seabed_velocity - east * self.direction[0] - north * self.direction[1]


def beams_of(glider: Glider) -> list[Beam]:
    """Beams 1 to 4 of an instrument that faces down."""
    beams = []
    for x, y in ((-0.5, 0.0), (0.5, 0.0), (0.0, 0.5), (0.0, -0.5)):
        starboard, forward = turn(x, y, ALIGNMENT)
        starboard, mast = turn(starboard, -BEAM_COSINE, glider.roll)
        forward, up = turn(forward, mast, -glider.pitch)
        east, north = turn(starboard, forward, glider.heading)
        beams.append(Beam(glider, (east, north, up)))
    return beams


@dataclass(frozen=True)
class Echo:
    velocity: float | None  # None if the echo is too weak
    correlation: int
    intensity: int
    percent_good: int


def intensity_count(level: float) -> int:
    """From decibels above the receiver's noise."""
    return min(255, round(42 + 10 * math.log10(1 + 10 ** (level / 10)) / 0.61))


def loss(distance: float) -> float:
    """Spreading and absorption in decibels, out and back."""
    path = distance / BEAM_COSINE
    return 20 * math.log10(path) + 0.36 * path


def seabed_level(beam: Beam) -> float:
    return 92 - loss(beam.seabed_distance)


def water_level(beam: Beam, distance: float) -> float:
    """Plankton near the surface, a patchy layer under the thermocline, and mud near the bed."""
    depth = beam.depth_at(distance)
    time = beam.glider.time
    layer = (14 + 4 * math.sin(time / 260)) * bump(depth - 42 - 3 * math.sin(time / 130), 4.5)
    mud = 7 * bump(seabed_at(beam.glider.east) - depth, 8)
    return 46 + 7 * (1 - below_thermocline(depth)) + layer + mud - loss(distance)


def share_kept(good_pings: int, noise: Noise) -> float:
    """A Pathfinder behaves as if each rejected ping set the sum to 0, but not the count.

    So only the pings after the last rejected one are summed. With k rejected pings the share is
    1 / (k + 1) on average.
    """
    kept = 0
    while kept < good_pings and not noise.happens((PINGS - good_pings) / (PINGS - kept)):
        kept += 1
    return kept / good_pings


def listen(beam: Beam, distance: float, noise: Noise) -> Echo:
    """One cell. Where the seabed's echo reaches into it, the velocity is drawn to the seabed's."""
    beyond = distance - beam.seabed_distance
    water = 10 ** ((water_level(beam, distance) + noise(1.0) - 8 * max(beyond, 0)) / 10)
    seabed = 10 ** (seabed_level(beam) / 10) * bump(beyond, 0.55 * CELL_LENGTH)
    power = water + seabed + 0.01
    quality = power / (power + 2)
    correlation = max(0, round(18 + 110 * quality + noise(4)))
    intensity = intensity_count(10 * math.log10(power)) + round(noise(0.7))
    if correlation < MIN_CORRELATION:
        return Echo(None, correlation, intensity, 0)
    share = seabed / power
    velocity = (1 - share) * beam.water_velocity(distance) + share * beam.seabed_velocity
    good_pings = min(PINGS, 3 + (correlation - MIN_CORRELATION) // 5)
    velocity = (velocity + noise(0.009 / quality)) * share_kept(good_pings, noise)
    return Echo(velocity, correlation, intensity, 100 * good_pings // PINGS)


@dataclass(frozen=True)
class Bottom:
    distance: float
    velocity: float
    correlation: int
    intensity: int
    amplitude: int  # above the water's echo


def track_bottom(beam: Beam, noise: Noise) -> Bottom | None:
    """None if the seabed is out of the beam's reach."""
    if beam.seabed_distance / BEAM_COSINE > TRACKING_REACH + noise(1.5):
        return None
    level = seabed_level(beam) + noise(1.0)
    return Bottom(
        distance=beam.seabed_distance + noise(0.06),
        velocity=beam.seabed_velocity + noise(0.002),
        correlation=min(255, round(238 + level / 4 + noise(2))),
        intensity=intensity_count(level),
        amplitude=round(30 + 0.8 * level),
    )


def track_layer(beams: list[Beam], noise: Noise) -> list[Echo] | None:
    """The mean over the water layer, for each beam; None if the seabed is too near."""
    if 0.85 * min(beam.seabed_distance for beam in beams) < LAYER_FAR:
        return None
    distances = [LAYER_NEAR + (LAYER_FAR - LAYER_NEAR) * (i + 0.5) / 6 for i in range(6)]
    return [
        Echo(
            math.fsum(map(beam.water_velocity, distances)) / len(distances) + noise(0.006),
            round(126 + noise(3)),
            intensity_count(water_level(beam, (LAYER_NEAR + LAYER_FAR) / 2)),
            100,
        )
        for beam in beams
    ]
