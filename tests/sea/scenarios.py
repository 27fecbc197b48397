"""Draws a sound deployment: a sea, a platform, an instrument, its settings and its metadata."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

import heads
import platforms
import water

FRAMES = ("beam", "instrument", "ship", "earth")
LONG = 21_000  # ensembles


@dataclass(frozen=True)
class Site:
    latitude: float
    longitude: float
    date: datetime
    declination: float  # by the Python package ppigrf


SITES = (
    Site(18.2, -64.7, datetime(2019, 12, 31, 23, 50, tzinfo=UTC), -13.8),
    Site(48.5293, -126.2026, datetime(2005, 5, 3, 9, 0, tzinfo=UTC), 18.8),
    Site(-44.0, 179.99, datetime(2016, 2, 28, 23, 30, tzinfo=UTC), 25.1),
    Site(57.0, -0.002, datetime(2022, 8, 10, 14, 0, tzinfo=UTC), 0.0),
    Site(-35.0, 22.0, datetime(2012, 11, 5, 3, 0, tzinfo=UTC), -27.0),
)


@dataclass
class Scenario:
    # What is so.
    kind: str
    head: heads.Head
    sea: water.Sea
    motion: platforms.Motion
    count: int
    interval: float
    cells: int
    frame: str
    pings: int = 1
    ping_gap: float = 0.2
    up: bool = False
    alignment: float = 0
    tracking: bool = False  # whether it pings for the bed
    depth_sensor: str | None = "pressure"  # or "host", which sends a depth, or None
    gyro: bool = False
    fixes: str | None = None  # "track", "vmdas" or "nmea"
    fix_gap: float = 1
    route: str = ""
    site: Site = SITES[0]
    mapping: bool = True  # whether the firmware maps the bins, in the ship and earth frames
    noise: float = 0.025  # m/s, in each horizontal component of a strong cell
    # What the instrument and pd0nc are told.
    typed_up: bool = False
    typed_alignment: float = 0
    typed_bias: float = 0
    typed_depth: float = 0
    typed_salinity: float = 35
    typed_sound_speed: float | None = None
    deployment: dict = field(default_factory=dict)
    nominal_depth: float | None = None

    def __str__(self):
        facts = (
            f"{self.kind} {self.route}".strip(),
            f"{self.head.name} {'up' if self.up else 'down'}",
            f"{self.frame} frame",
            f"{self.count} x {self.interval:g} s x {self.pings} pings",
            f"lock {self.locked.mean():.0%}" if self.tracking else "",
            f"fixes by {self.fixes}" if self.fixes else "",
            "boundary heard" if self.hears_boundary else "",
        )
        return ", ".join(filter(None, facts))

    @property
    def fixed(self):
        return self.kind in ("mooring", "lander")

    @property
    def vessel(self):
        return self.kind in ("ship", "boat")

    @property
    def submerged(self):
        return not self.fixed and not self.vessel

    @property
    def duration(self):
        return self.count * self.interval

    @property
    def span(self):
        return self.pings * self.ping_gap

    @property
    def starts(self):
        return np.arange(self.count) * self.interval

    @cached_property
    def path(self):
        """The platform's state at the start of each ensemble."""
        return self.motion.at(self.starts)

    @cached_property
    def distance(self):
        """To the boundary that the head faces."""
        path = self.path
        return path.depth if self.up else self.sea.bed(path.t, path.place) - path.depth

    @property
    def locked(self):
        return self.tracking & (not self.up) & (self.distance < self.head.bottom_reach)

    @property
    def hears_boundary(self):
        return np.mean(self.distance < (self.cells - 1) * self.head.cell) > 0.8


def pick(draw, *choices):
    return choices[draw.integers(len(choices))]


def fixed_settings(draw, long):
    frame, interval = pick(draw, *FRAMES), pick(draw, 300, 600, 1200)
    pings = 1 if long else pick(draw, 1, 40, 100)
    # Only the earth frame allows for a turn between the pings of an ensemble.
    spread = frame == "earth" and pings > 1 and draw.random() < 0.5
    return {
        "frame": frame,
        "count": LONG if long else int(draw.integers(250, 450)),
        "interval": interval if pings > 1 else pick(draw, 5, 60),
        "pings": pings,
        "ping_gap": interval / pings if spread else 0.5,
        "cells": int(draw.integers(20, 31)),
    }


def mooring(draw, long):
    head = pick(
        draw, heads.WORKHORSE_600, heads.WORKHORSE_300, heads.WORKHORSE_75, heads.SENTINEL_V
    )
    it, up = fixed_settings(draw, long), draw.random() < 0.65
    profile = it["cells"] * head.cell
    facing = profile * pick(draw, draw.uniform(0.4, 0.75), draw.uniform(1.5, 4))
    behind = profile * draw.uniform(0.5, 3)
    depth, bed = facing if up else behind, facing + behind
    seen = (max(depth - profile, 0), depth) if up else (depth, min(depth + profile, bed))
    sea = water.open_sea(draw, bed, bed, *seen)
    knock_down = head.cell * pick(draw, 0.3, 1, 4)
    motion = platforms.mooring(draw, sea, it["count"] * it["interval"], depth, knock_down)
    return Scenario("mooring", head, sea, motion, up=up, **it)


def lander(draw, long):
    head = pick(
        draw, heads.WORKHORSE_1200, heads.WORKHORSE_600, heads.WORKHORSE_300, heads.SENTINEL_V
    )
    it = fixed_settings(draw, long)
    profile = it["cells"] * head.cell
    shallow = draw.random() < 0.7
    bed = profile * (draw.uniform(0.45, 0.8) if shallow else draw.uniform(1.5, 5))
    sea = water.open_sea(draw, bed, bed, max(bed - profile, 0), bed)
    motion = platforms.lander(draw, sea, it["count"] * it["interval"], 0.6)
    sensor = None if shallow and draw.random() < 0.25 else "pressure"
    return Scenario("lander", head, sea, motion, up=True, depth_sensor=sensor, **it)


def ship(draw, long):
    head = pick(draw, heads.SURVEYOR_75, heads.SURVEYOR_150, heads.WORKHORSE_300)
    fixes, cells = pick(draw, "track", "vmdas", "vmdas", "nmea"), int(draw.integers(20, 31))
    if fixes != "nmea" and not long and draw.random() < 0.35:
        pings = pick(draw, 15, 30, 60)
        it = {"count": 220, "interval": 2 * pings, "pings": pings, "ping_gap": 2, "frame": "earth"}
        it["fix_gap"] = 5 if fixes == "track" else 1
    else:
        it = {"count": LONG if long else int(draw.integers(700, 1000))}
        it["interval"] = pick(draw, 1.5, 2, 2.73)
        it["frame"] = pick(draw, "beam", "earth") if fixes == "vmdas" else pick(draw, *FRAMES)
    profile, draught = cells * head.cell, round(draw.uniform(3, 9), 1)
    shelf, slope, deep = (0.5, 0.85), (0.6, 4), (5, 6)
    beds = profile * np.array(pick(draw, shelf, shelf, slope, deep, deep))
    sea = water.open_sea(draw, *beds, 0, profile)
    route = pick(draw, "survey", "survey", "stations", "stations", "steady")
    leg, duration = max(260, 14 * it["interval"]), it["count"] * it["interval"]
    motion = platforms.vessel(draw, duration, draught, route, draw.uniform(2.5, 5.5), leg, 70)
    it |= {"cells": cells, "fixes": fixes, "route": route, "tracking": draw.random() < 0.7}
    it["alignment"] = pick(draw, 0, 45, round(draw.uniform(-179, 179), 2))
    return Scenario("ship", head, sea, motion, gyro=True, depth_sensor=None, **it)


def boat(draw, long):
    head = pick(draw, heads.WORKHORSE_1200, heads.RIVERPRO, heads.RIVERPRO, heads.WORKHORSE_600)
    it = {"count": LONG if long else int(draw.integers(500, 800)), "frame": pick(draw, *FRAMES)}
    it |= {"interval": pick(draw, 0.8, 1, 1.3), "pings": 1 if long else pick(draw, 1, 1, 3)}
    duration, draught = it["count"] * it["interval"], pick(draw, 0.2, 0.3, 0.5)
    if head is heads.WORKHORSE_600:
        route, beds = pick(draw, "survey", "stations"), pick(draw, (15, 30), (30, 60), (150, 160))
        sea = water.open_sea(draw, *beds, 0, 40)
        motion = platforms.vessel(draw, duration, draught, route, draw.uniform(1.5, 2.5), 90, 20)
    else:
        route, speed = "river", draw.uniform(0.7, 1.5)
        sea = water.river(draw, draw.uniform(4, 15), speed * draw.uniform(80, 160))
        motion = platforms.ferry(draw, sea, duration, draught, speed)
    fixes = pick(draw, "nmea", "nmea", "track", "track", None)
    it |= {"fixes": fixes, "route": route, "tracking": not fixes or draw.random() < 0.75}
    it["depth_sensor"] = None if head is heads.RIVERPRO else pick(draw, "pressure", None)
    return Scenario("boat", head, sea, motion, cells=int(draw.integers(24, 33)), **it)


def glider(draw, long):
    count, deepest = LONG if long else int(draw.integers(550, 750)), draw.uniform(35, 70)
    bed = deepest + pick(draw, 10, 10, 25, 500)
    sea = water.open_sea(draw, bed, bed + 6, 0, deepest + 20)
    it = {"count": count, "interval": 4, "cells": 20, "frame": pick(draw, "beam", *FRAMES)}
    it |= {"pings": 1 if long else pick(draw, 1, 10), "fixes": "track", "fix_gap": 20}
    it |= {"alignment": 45, "tracking": True, "depth_sensor": pick(draw, "host", "pressure")}
    motion = platforms.glider(draw, sea, 4 * count, deepest)
    return Scenario("glider", heads.PATHFINDER, sea, motion, **it)


def vehicle_settings(draw, long):
    up = draw.random() < 0.15
    return {
        "head": pick(draw, heads.PATHFINDER, heads.WORKHORSE_600),
        "count": LONG if long else int(draw.integers(600, 900)),
        "interval": 1.5,
        "cells": 22,
        "frame": pick(draw, *FRAMES),
        "up": up,
        "tracking": not up,
    }


def auv(draw, long):
    it, deepest = vehicle_settings(draw, long), draw.uniform(20, 100)
    bed = deepest + draw.uniform(14, 30)
    sea = water.open_sea(draw, bed, bed + 10, 0, bed)
    motion = platforms.auv(draw, it["count"] * it["interval"], deepest)
    it["alignment"] = 45 if it["head"].phased else 0
    return Scenario("auv", sea=sea, motion=motion, fixes=pick(draw, "track", "track", None), **it)


def rov(draw, long):
    it, bed = vehicle_settings(draw, long), draw.uniform(100, 1500)
    sea = water.open_sea(draw, bed, bed + 30, bed - 60, bed)
    motion = platforms.rov(draw, sea, it["count"] * it["interval"], draw.uniform(14, 35))
    return Scenario("rov", sea=sea, motion=motion, alignment=pick(draw, 0, 45), **it)


def lowered(draw, long):
    count, up = LONG if long else int(draw.integers(600, 900)), draw.random() < 0.3
    deepest = min(count * draw.uniform(0.45, 0.6), 4000)
    bed = deepest + pick(draw, 20, 20, 40, 1500)
    sea = water.open_sea(draw, bed, bed, 0, deepest)
    it = {"count": count, "interval": 1.3, "cells": 22, "frame": pick(draw, *FRAMES), "up": up}
    it |= {"tracking": not up, "fixes": pick(draw, "track", None)}
    motion = platforms.lowered(draw, 1.3 * count, deepest)
    return Scenario("lowered", heads.WORKHORSE_300, sea, motion, **it)


KINDS = (mooring, mooring, lander, ship, ship, ship, boat, boat, boat, glider, auv, rov, lowered)


def tell_the_truth(draw, s):
    """Fills in the instrument's settings and the metadata, as a careful owner would."""
    s.typed_up, s.typed_alignment, s.typed_salinity = s.up, s.alignment, s.sea.salinity
    s.typed_depth = round(float(np.median(s.path.depth)), 1)
    s.deployment["platform"] = "vessel" if s.vessel else s.kind
    if not s.fixes:
        s.deployment |= {"latitude": s.site.latitude, "longitude": s.site.longitude}
    if s.gyro:
        s.deployment["magnetic_declination"] = 0
    elif draw.random() < 0.5 and s.site.declination:  # a bias of 0 says nothing
        s.typed_bias = s.site.declination
    else:
        s.deployment["magnetic_declination"] = pick(draw, "igrf", s.site.declination)
    if s.fixed and draw.random() < 0.6:
        s.nominal_depth = round(s.typed_depth)


def scenario(draw, long=False, kinds=KINDS):
    s = pick(draw, *kinds)(draw, long)
    s.site, s.noise = pick(draw, *SITES), draw.uniform(0.02, 0.03)
    s.mapping = s.kind == "glider" or draw.random() < 0.8
    tell_the_truth(draw, s)
    return s
