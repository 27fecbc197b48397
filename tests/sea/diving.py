"""Draws a sound deployment that dives, with the troubles that any real one has, and records it."""

from dataclasses import dataclass, field

import numpy as np

import faults
import heads
import platforms
import scenarios
import simulation
import spoiling
import water
from faults import FIXES, PINGS, SENSORS, Fault, anywhere
from platforms import AT_SURFACE, Motion, smooth, travelled, wander
from scenarios import FRAMES, pick
from water import any_way, towards

MOST_ENSEMBLES = 1500
# In 1/s, at the usual speed through the water, as real Pathfinders on gliders show.
FALSE_SHEAR = 0.0005


class LayeredSea(water.Sea):
    """An internal wave stands on the shear, so that the profile bends at all depths."""

    def shear_shape(self, depth):
        return super().shear_shape(depth) + 0.25 * np.sin(depth / self.shear_length + self.phase)


@dataclass
class Diving(scenarios.Scenario):
    dives: int = 1
    deep: bool = False  # most of its depth gives no shear
    troubles: list = field(default_factory=list)

    def __str__(self):
        names = (trouble.name for trouble in self.troubles if trouble not in IMPERFECTIONS)
        depth = "depth from the track" * (not self.depth_sensor)
        dives = f"{self.dives} to {self.motion.depth.max():.0f} m"
        return ", ".join(filter(None, (super().__str__(), dives, depth, *names)))


def sheared_sea(draw, deepest, clearances, thinnest):
    """The current changes by 0.4 to 0.8 m/s across a layer of at least twice `thinnest` metres."""
    bed = deepest + pick(draw, *clearances)
    sea = water.open_sea(draw, bed, bed + pick(draw, 5, 5, 80), 0, deepest)
    sea.shear = any_way(draw, 0.2, 0.4)
    sea.shear_length = max(spoiling.size(draw, 0.05, 0.3) * deepest, thinnest)
    return LayeredSea(**vars(sea))


def yos(draw, dives, rate, deepest, stay, hold=0, count=1, top=AT_SURFACE):
    """Times, depths and the dive's number. It stays up between dives, and holds at the bottom."""
    lengths, depths, ends = [0, stay / 2], [top, top], []
    for _ in range(dives):
        for turn in [*draw.uniform(4, 8, count - 1), top]:
            bottom = deepest * draw.uniform(0.85, 1)
            lengths += [bottom / rate, hold, bottom / rate * draw.uniform(0.8, 1.3)]
            depths += [bottom, bottom, turn]
        ends.append(sum(lengths) + stay / 2)
        lengths, depths = [*lengths, stay], [*depths, top]
    t = platforms.grid(ends[-1])
    depth = smooth(np.interp(t, np.cumsum(lengths), depths), 20)
    return t, depth, np.minimum(np.searchsorted(ends, t), dives - 1)


def recorded(draw, kind, head, sea, motion, interval, **it):
    duration = motion.t[-1] - platforms.LEAD - 2
    interval = max(interval, round(duration / MOST_ENSEMBLES, 1))
    it = {"frame": pick(draw, *FRAMES), "tracking": not it.get("up"), "fixes": "track"} | it
    it |= {"alignment": 45 * head.phased, "fix_gap": pick(draw, 2, 5, 10)}
    return Diving(kind, head, sea, motion, int(duration / interval), interval, 20, **it)


def gliding(draw, sea, dives, deepest, count):
    sinking = draw.uniform(0.12, 0.2)
    t, depth, dive = yos(draw, dives, sinking, deepest, draw.uniform(200, 600), count=count)
    effort = -np.gradient(depth, t) / sinking
    course = smooth(draw.uniform(0, 360, dives)[dive], 100)
    heading = course + 25 * wander(draw, t, 900) + 4 * wander(draw, t, 90)
    flight = abs(effort) * sinking / np.tan(np.radians(29)) * towards(heading)
    drift = sea.current(t, 0j, depth) + 0.3 * sea.wind_drift * (depth < 1)
    pitch, roll = 26 * np.clip(effort, -1, 1), 3 * wander(draw, t, 200)
    return Motion(t, travelled(t, flight + drift), depth, heading, pitch, roll, 0.2)


def glider(draw):
    deepest, dives = draw.uniform(40, 150), pick(draw, 1, 2, 3)
    sea = sheared_sea(draw, deepest, (10, 50, 900, 900), 6)
    motion = gliding(draw, sea, dives, deepest, pick(draw, *range(1, 5 - dives)))
    head = pick(draw, *[heads.PATHFINDER] * 3, heads.WORKHORSE_600)
    it = {"pings": pick(draw, 1, 1, 10), "depth_sensor": pick(draw, "host", "pressure")}
    return recorded(draw, "glider", head, sea, motion, 4, dives=dives, **it)


def deep_glider(draw):
    deepest = draw.uniform(500, 1000)
    sea = sheared_sea(draw, deepest, (2000,), 6)
    motion = gliding(draw, sea, 1, deepest, 1)
    it = {"deep": True, "frame": "beam", "troubles": [BARREN_DEPTHS]}
    return recorded(draw, "glider", heads.PATHFINDER, sea, motion, 4, **it)


def auv(draw):
    """It runs straight or mows lines, at one depth or up and down. It may stop for its fixes."""
    deepest, dives, speed = draw.uniform(30, 100), pick(draw, 1, 2), draw.uniform(1.2, 1.8)
    sea = sheared_sea(draw, deepest, (15, 30, 900), 6)
    hold, count = pick(draw, (draw.uniform(400, 1500), 1), (20, 3))
    t, depth, _ = yos(draw, dives, 0.3, deepest, 200, hold, count)
    route = pick(draw, "survey", "steady")
    heading = platforms.vessel(draw, t[-1], 0, route, speed, 250, 24).at(t).heading
    pace = speed * smooth(np.where(depth < 0.5, pick(draw, 0.0, 1.0), 1), 20)
    place = travelled(t, pace * towards(heading) + sea.current(t, 0j, depth))
    pitch = np.degrees(np.arctan2(-np.gradient(depth, t), speed))
    motion = Motion(t, place, depth, heading, pitch, 2 * wander(draw, t, 60), 0.3)
    head = pick(draw, heads.PATHFINDER, heads.PATHFINDER, heads.WORKHORSE_600)
    return recorded(draw, "auv", head, sea, motion, 1.5, dives=dives, route=route)


def rov(draw):
    """It holds its own against the current, whichever way it faces."""
    deepest = draw.uniform(40, 150)
    sea = sheared_sea(draw, deepest, (12, 25, 900), 6)
    t, depth, _ = yos(draw, 1, 0.3, deepest, 200, draw.uniform(300, 3000))
    heading = draw.uniform(0, 360) + 120 * wander(draw, t, 700)
    velocity = (0.2 + 0.2 * wander(draw, t, 200) + 0.1j * wander(draw, t, 90)) * towards(heading)
    tilts = 3 * wander(draw, t, 50), 3 * wander(draw, t, 70)
    motion = Motion(t, travelled(t, velocity), depth, heading, *tilts, 0.3)
    head = pick(draw, heads.PATHFINDER, heads.PATHFINDER, heads.WORKHORSE_600)
    return recorded(draw, "rov", head, sea, motion, 1.5, troubles=[ACOUSTICS])


def cast(draw):
    """The package spins, and strays from below the drifting ship as the wire pays out."""
    deepest, dives = spoiling.size(draw, 200, 2000), pick(draw, 1, 1, 2)
    sea = sheared_sea(draw, deepest, (20, 20, 3000), 12)
    t, depth, _ = yos(draw, dives, draw.uniform(0.6, 1), deepest, 200, 60, top=4)
    ship = travelled(
        t, any_way(draw, 0.05, 0.4) + any_way(draw, 0.15, 0.15) * wander(draw, t, 1500)
    )
    astray = depth * (any_way(draw, 0.02, 0.1) + any_way(draw, 0.01, 0.01) * wander(draw, t, 900))
    heading = draw.uniform(-2, 2) * t + 90 * wander(draw, t, 200)
    tilts = 4 * wander(draw, t, 80), 4 * wander(draw, t, 60)
    motion = Motion(t, ship + astray, depth, heading, *tilts, 1)

    def on_the_ship(it, s, draw, on):
        it.place -= np.interp(it.t, t, astray)

    it = {"up": draw.random() < 0.25, "depth_sensor": pick(draw, "pressure", "pressure", None)}
    it["troubles"] = [trouble("ship's track", FIXES, on_the_ship)]
    return recorded(draw, "lowered", heads.WORKHORSE_300, sea, motion, 1.3, dives=dives, **it)


# Troubles act like faults, but a sound deployment has them.


def trouble(name, stage, spoil):
    return Fault(name, "", anywhere, stage, spoil, harmless=True)


def usual_compass(it, s, draw, on):
    """A well calibrated one: a degree of offset, and as much deviation."""
    offset, deviation = draw.standard_normal(2)
    it.heading += offset + deviation * np.sin(np.radians(it.heading + draw.uniform(0, 360)))


def usual_doppler(it, s, draw, on):
    """The water's velocities are 1 % off, and a vehicle's far cells differ from its near ones."""
    scale, shear = draw.standard_normal(2) * [0.01, FALSE_SHEAR * (s.kind != "lowered")]
    flow = s.path.velocity - s.sea.current(s.path.t, s.path.place, s.path.depth)
    speed = max(np.median(abs(flow)), 0.3)
    it.velocity *= 1 + scale + shear / speed * s.head.cell * np.arange(s.cells)[:, None]


def usual_fixes(it, s, draw, on):
    it.place += draw.uniform(1, 5) * spoiling.white(draw, it)


def echo_gaps(it, s, draw, on):
    """Three spells without any echo from the water, each of up to a tenth of a dive."""
    for start, length in draw.uniform([0, 0.02], [1, 0.1], (3, 2)):
        share = it.t / s.duration - start
        it.signal[(share > 0) & (share < length / s.dives)] = -40


def barren_depths(it, s, draw, on):
    """Below 150 m only the nearest level has an echo, and that for half of the time."""
    below = it.state.depth > 150
    it.signal[below, 2:] = -40
    it.signal[below & spoiling.bursts(draw, below.shape, 0.5, 20)] = -40


IMPERFECTIONS = [
    trouble("compass", SENSORS, usual_compass),
    trouble("doppler", PINGS, usual_doppler),
    trouble("fixes", FIXES, usual_fixes),
]
ECHO_GAPS = trouble("echo gaps", PINGS, echo_gaps)
BARREN_DEPTHS = trouble("barren depths", PINGS, barren_depths)
ACOUSTICS = trouble("acoustic track", FIXES, spoiling.fixes_by_acoustics)
INTERPOLATED = trouble("interpolated track", FIXES, spoiling.fixes_interpolated)

KINDS = (glider, cast, auv, glider, rov, cast, glider, deep_glider)


def scenario(draw, kind):
    s = kind(draw)
    s.site, s.noise = pick(draw, *scenarios.SITES), draw.uniform(0.03, 0.08)
    scenarios.tell_the_truth(draw, s)
    if not s.depth_sensor:
        s.typed_depth = 0  # so its speed of sound is that of the surface, which `salinity` mends
        s.deployment |= {"depth_source": "track", "salinity": s.sea.salinity}
    s.troubles += IMPERFECTIONS + [ECHO_GAPS] * (draw.random() < 0.4)
    if faults.dives_with_track(s) and draw.random() < 0.25:
        s.troubles.append(INTERPOLATED)
    return s


def can_happen(fault, s):
    """What befalls a vessel's fixes or heading can befall a diver's."""
    if fault.name in ("called-a-mooring", "fixes-on-ensembles", "antenna-far-off"):
        return False
    return fault.applies in (faults.navigates, faults.on_track) or fault.applies(s)


def case(seed, names=()):
    """The seeds take the kinds in turn, but skip those that cannot have the faults."""
    chosen = [faults.FAULTS[name] for name in names]
    draw = simulation.stream(seed, "dives")
    for turn in range(seed, seed + 4 * len(KINDS)):
        s = scenario(draw, KINDS[turn % len(KINDS)])
        if all(can_happen(fault, s) for fault in chosen):
            return simulation.Case(seed, s, s.troubles + chosen)
    raise simulation.Impossible(" with ".join(names))


def cut(folder, ensembles, places):
    """Writes the ensembles as files that start at those places, and returns their names."""
    parts = {f"part{i}.pd0": p for i, p in enumerate(np.split(ensembles, sorted(set(places))))}
    for name, part in parts.items():
        part.tofile(folder / name)
    return list(parts)


def record(case, folder):
    """Returns the truth, with the `files`. Some recordings pause twice, for up to 3 % of a dive."""
    s, truth = case.scenario, simulation.simulate(case, folder)
    draw, kept = simulation.stream(case.seed, "pauses"), np.ones(s.count, bool)
    for first in draw.integers(s.count, size=pick(draw, 0, 0, 2)):
        kept[first : first + int(draw.uniform(0.01, 0.03) * s.count / s.dives)] = False
    truth.ensembles = np.fromfile(folder / "sea.pd0", np.uint8).reshape(s.count, -1)[kept]
    truth.files = cut(folder, truth.ensembles, draw.integers(1, kept.sum(), pick(draw, 0, 1, 3)))
    return truth
