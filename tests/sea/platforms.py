"""How each kind of platform truly moves. Angles are degrees, and headings are by true north."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from water import any_way, direction, towards

LEAD = 150  # seconds of motion before the first ensemble and after the last, for the fixes
AT_SURFACE = 0.4  # the depth of a vehicle's head while its antenna is dry


@dataclass
class Motion:
    """A path on a grid of times, and the rocking by waves that is too quick for that grid."""

    t: np.ndarray
    place: np.ndarray
    depth: np.ndarray  # negative in air
    heading: np.ndarray  # unwrapped
    pitch: np.ndarray
    roll: np.ndarray
    rocking: float = 0
    heave: float = 0  # m/s; the platform rides the wave, so its depth stays
    period: float = 7.3

    def __post_init__(self):
        for name in ("place", "depth", "heading", "pitch", "roll"):
            setattr(self, name, getattr(self, name) + np.zeros_like(self.t))
        self.velocity = np.gradient(self.place, self.t)
        self.rise = -np.gradient(self.depth, self.t)

    def at(self, t):
        names = ("place", "depth", "heading", "pitch", "roll", "velocity", "rise")
        state = SimpleNamespace(t=t, **{n: np.interp(t, self.t, getattr(self, n)) for n in names})
        wave = 2 * np.pi * t / self.period
        state.roll += self.rocking * np.sin(wave)
        state.pitch += self.rocking / 2 * np.sin(1.37 * wave + 1)
        state.heading += self.rocking / 4 * np.sin(0.61 * wave)
        state.rise += self.heave * np.cos(1.13 * wave)
        return state


def grid(duration, step=1.0):
    return np.arange(-LEAD - step, duration + LEAD + 2 * step, step)


def smooth(values, points):
    """A running mean, so that a step becomes a ramp."""
    half = int(points) // 2
    sums = np.cumsum(np.pad(values, (half + 1, half), mode="edge"))
    return (sums[2 * half + 1 :] - sums[: -2 * half - 1]) / (2 * half + 1)


def wander(draw, t, period):
    """A smooth, irregular swing, about 1 at its largest."""
    rates = 2 * np.pi / (period * draw.uniform(0.5, 2, 3))
    return sum(np.sin(rate * t + draw.uniform(0, 7)) for rate in rates) / 2.5


def travelled(t, velocity):
    place = np.cumsum(velocity) * (t[1] - t[0])
    return place - np.interp(0, t, place)


def legs(t, lengths, *values):
    """Each of `values` has an item for each leg. The legs start at time 0."""
    leg = np.minimum(np.searchsorted(np.cumsum(lengths), t), len(lengths) - 1)
    return (np.asarray(value, float)[leg] for value in values)


def mooring(draw, sea, duration, depth, knock_down):
    """It swings with the current, which also drags it down by up to `knock_down` metres."""
    t = grid(duration, max(1, duration / 3000))
    current = sea.current(t, 0j, depth)
    drag = (abs(current) / (abs(sea.mean) + abs(sea.tidal) + abs(sea.shear))) ** 2
    swing = draw.uniform(20, 120) * wander(draw, t, max(duration / 8, 3000))
    heading = draw.uniform(0, 360) + swing + 20 * (current * any_way(draw, 1, 1)).real
    lean = draw.uniform(2, 12) * drag * towards(direction(current) - heading)
    depths = depth + sea.tide(t) + knock_down * drag
    return Motion(t, 0j, depths, heading, lean.imag, lean.real, rocking=0.4)


def lander(draw, sea, duration, height):
    t = grid(duration, max(1, duration / 3000))
    return Motion(t, 0j, sea.bed(t, 0j) - height, draw.uniform(0, 360), *draw.uniform(-6, 6, 2))


def vessel(draw, duration, draught, route, speed, leg, turn):
    """A `route` is steady, survey or stations. A leg lasts about `leg` s, and a turn `turn` s."""
    t = grid(duration)
    count = int(duration / leg * 1.5) + 2
    number = np.arange(count)
    courses, speeds = np.full(count, draw.uniform(0, 360)), np.full(count, speed)
    if route == "survey":
        courses += np.cumsum(np.where(number // 2 % 2, -1, 1) * draw.uniform(70, 110, count))
    if route == "stations":
        courses += np.cumsum(draw.uniform(-50, 50, count))
        speeds[number % 2 == 1] = 0.05
    course, pace = legs(t, leg * draw.uniform(0.7, 1.3, count), courses, speeds)
    course = smooth(smooth(course, turn), turn / 3) + 1.5 * wander(draw, t, 120)
    pace = smooth(smooth(pace, turn), turn / 3) * (1 + 0.02 * wander(draw, t, 200))
    heading = course + 4 * wander(draw, t, 3000)
    place = travelled(t, pace * towards(course))
    trim, heel = draw.uniform(-1, 1, 2)
    waves = {"rocking": draw.uniform(0.5, 3), "heave": draw.uniform(0.02, 0.15)}
    return Motion(t, place, draught, heading, trim, heel, **waves)


def ferry(draw, sea, duration, draught, speed):
    """From bank to bank and back, with a halt at each, and its bow into the stream."""
    t = grid(duration)
    crossing = sea.wavelength / speed
    count = int(duration / crossing) + 2
    lengths = np.tile([draw.uniform(15, 40), crossing], count)
    (pace,) = legs(t, lengths, np.resize([0, speed, 0, -speed], 2 * count))
    velocity = (smooth(smooth(pace, 12), 6) + 0.06j * wander(draw, t, 60)) * sea.downhill
    place = travelled(t, velocity)
    heading = np.unwrap(direction(velocity - sea.current(t, place, 0)), period=360)
    return Motion(t, place, draught, heading, *draw.uniform(-2, 2, 2), 1, 0.02, 2.9)


def glider(draw, sea, duration, deepest):
    """It flies through the water at 26 degrees, and drifts at the surface after each dive."""
    t = grid(duration)
    sinking = draw.uniform(0.12, 0.2)
    count = int(duration * sinking / deepest) + 2
    corners = np.cumsum([0, *np.tile([160, deepest / sinking, deepest / sinking], count)])
    depths = np.resize([AT_SURFACE, AT_SURFACE, deepest], len(corners))
    depth = smooth(np.interp(t, corners, depths), 24)
    effort = -np.gradient(depth, t) / sinking
    heading = draw.uniform(0, 360) + 25 * wander(draw, t, 900) + 4 * wander(draw, t, 90)
    flight = abs(effort) * sinking / np.tan(np.radians(29)) * towards(heading)
    place = travelled(t, flight + sea.current(t, 0j, depth))
    return Motion(t, place, depth, heading, 26 * effort, 3 * wander(draw, t, 200), 0.2)


def auv(draw, duration, deepest):
    """It runs at the surface, dives, mows its lines, and comes up for another run."""
    path = vessel(draw, duration, 0, "survey", draw.uniform(1.2, 1.8), 150, 24)
    t, dive = path.t, deepest / 0.35
    corners = np.cumsum([0, 100, dive, max(duration - 200 - 2 * dive, 1), dive])
    depth = smooth(np.interp(t, corners, [AT_SURFACE] * 2 + [deepest] * 2 + [AT_SURFACE]), 16)
    pitch = np.degrees(np.arctan2(-np.gradient(depth, t), abs(path.velocity)))
    return Motion(t, path.place, depth, path.heading, pitch, 2 * wander(draw, t, 60), 0.3)


def rov(draw, sea, duration, altitude):
    """It potters about above the bed, and never comes up."""
    t = grid(duration)
    heading = draw.uniform(0, 360) + 120 * wander(draw, t, 500)
    velocity = (0.3 + 0.25 * wander(draw, t, 200) + 0.1j * wander(draw, t, 90)) * towards(heading)
    place = travelled(t, velocity)
    depth = sea.bed(t, place) - altitude * (1 + 0.4 * wander(draw, t, 400))
    return Motion(t, place, depth, heading, 3 * wander(draw, t, 50), 3 * wander(draw, t, 70), 0.3)


def lowered(draw, duration, deepest):
    """A cast down and up from a drifting ship. The package spins on its wire."""
    t = grid(duration)
    corners = duration * np.array([0, 0.03, 0.46, 0.54, 0.97, 1])
    depth = smooth(np.interp(t, corners, [2, 2, deepest, deepest, 2, 2]), 10)
    heading = draw.uniform(-2, 2) * t + 90 * wander(draw, t, 200)
    place = travelled(t, any_way(draw, 0.05, 0.3) + any_way(draw, 0.1, 0.1) * wander(draw, t, 150))
    return Motion(t, place, depth, heading, 4 * wander(draw, t, 80), 4 * wander(draw, t, 60), 1)
