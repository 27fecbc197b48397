"""Recordings of a known sea, and the spoiling of real ones, for the tests of the currents."""

import json
import re
import struct
from datetime import timedelta
from pathlib import Path

import numpy as np

import pd0
from support import as_file, pd0nc, write

FIXED, VARIABLE, VMDAS = 0x0000, 0x0080, 0x2000
TILTS_USED, FACING_UP = 0x04, 0x80
CASES = "../cases"

# A Workhorse with 20 degree beams and every sensor, level and facing down in still water.
USUAL = {
    "firmware": pd0.WORKHORSE,
    "axes": pd0.INSTRUMENT,
    "up": False,
    "angle_byte": 20,
    "pings": 50,
    "alignment": 0,
    "bias": 0,
    "sensors": 0x7D,
    "heading": 0,
    "heading_deviation": 0,
    "pitch": 0,
    "roll": 0,
    "depth": 0,
    "pressure": 0,
    "sound_speed": 1490,
    "salinity": 35,
    "temperature": 10,
    "velocity": (0, 0, 0, 0),
    "echo": 100,
    "percent_good": 100,
    "cells": 10,
    "bottom": None,
    "ranges": (20, 20, 20, 20),
    "extra": (),
}


def ping(second, **given):
    """One ensemble, `second` after pd0.START. Angles are degrees, and velocities mm/s. The cells
    are 1 m long, from 2 m on."""
    it = type("Ping", (), USUAL | given)
    assert given.keys() <= USUAL.keys()
    time = pd0.START + timedelta(seconds=second)
    clock = (time.year % 100, *time.timetuple()[1:6], time.microsecond // 10000)
    thirty = it.firmware in (pd0.PATHFINDER, pd0.OCEAN_SURVEYOR)

    def cells(identity, kind, counts):
        shaped = np.broadcast_to(counts, (it.cells, 4))
        return struct.pack("<H", identity) + np.round(shaped).astype(kind).tobytes()

    blocks = [
        pd0.block(
            FIXED,
            59,
            (3, "BBH", it.firmware, 1, (0x424B if thirty else 0x414B) | it.up * FACING_UP),
            (9, "BBHH", 4, it.cells, it.pings, 100),
            (26, "Bhh", it.axes, round(100 * it.alignment), round(100 * it.bias)),
            (31, "BBH", it.sensors, 0, 200),
            (59, "B", it.angle_byte),
        ),
        pd0.block(
            VARIABLE,
            65,
            (5, "7B", *clock),
            (15, "HHH", it.sound_speed, round(10 * it.depth), round(100 * it.heading) % 36000),
            (21, "hh", round(100 * it.pitch), round(100 * it.roll)),
            (25, "Hh", it.salinity, round(100 * it.temperature)),
            (32, "B", it.heading_deviation),
            (49, "i", round(1000 * it.pressure)),
            (58, "BB", time.year // 100, time.year % 100),
        ),
    ]
    if it.cells:
        blocks += [
            cells(0x0100, "<i2", it.velocity),
            cells(0x0200, "u1", 255),
            cells(0x0300, "u1", np.reshape(it.echo, (-1, 1))),
            cells(0x0400, "u1", it.percent_good),
        ]
    if it.bottom is not None:
        ranges = (round(100 * metres) for metres in it.ranges)
        blocks.append(pd0.block(0x0600, 81, (17, "4H4h", *ranges, *map(round, it.bottom))))
    return pd0.frame(*blocks, *it.extra)


def sentence(identity, text):
    line = f"${text}\r\n".encode()
    return struct.pack("<2H", identity, len(line)) + line


def gga(second, latitude, longitude):
    clock = (pd0.START + timedelta(seconds=second)).strftime("%H%M%S")
    north, east = (f"{int(abs(a)):03d}{abs(a) % 1 * 60:09.6f}" for a in (latitude, longitude))
    hemispheres = "NS"[int(latitude < 0)], "EW"[int(longitude < 0)]
    return sentence(0x2101, f"GPGGA,{clock},{north[1:]},{hemispheres[0]},{east},{hemispheres[1]},1")


def vmdas(heading=None, tilts=None):
    flags = 0x100 * (heading is not None) | 0x80 * (tilts is not None)
    pitch, roll, heading = (round(a * 32768 / 180) for a in (*(tilts or (0, 0)), heading or 0))
    return pd0.block(VMDAS, 92, (47, "H", flags), (63, "hhH", pitch, roll, heading % 65536))


def boat(count, compass=lambda true: true, turning=1.0, **given):
    """At 2 m/s over still water, turning by so many degrees a second, with a fix in each."""
    place, frames = 0j, []
    for second in range(count):
        true = 30 + turning * second
        # The lengths of a degree on the ellipsoid, at 45 north.
        latitude, longitude = 45 + place.real / 111_132, -60 + place.imag / 78_847
        astern = (0, -2000, 0, 0)
        fix = [gga(second, latitude, longitude)]
        usual = {"heading": compass(true), "velocity": astern, "bottom": astern, "extra": fix}
        frames.append(ping(second, **usual | given))
        place += 2 * np.exp(1j * np.radians(true + turning / 2))
    return b"".join(frames)


def intact(data):
    """The ensembles of a recording, without what lies between them."""
    at = 0
    while 0 <= (at := data.find(b"\x7f\x7f", at)) < len(data) - 8:
        end = at + struct.unpack_from("<H", data, at + 2)[0]
        if end > at + 8 and pd0.seal(data[at:end]) == data[at : end + 2]:
            yield bytearray(data[at:end])
            at = end + 1
        at += 1


def edited(data, identity, byte, layout, change):
    """With one field changed in every ensemble. `byte` counts as the manuals do."""
    frames = []
    for body in intact(data):
        for start in struct.unpack_from(f"<{body[5]}H", body, 6):
            if struct.unpack_from("<H", body, start)[0] == identity:
                (old,) = struct.unpack_from("<" + layout, body, start + byte - 1)
                struct.pack_into("<" + layout, body, start + byte - 1, change(old))
        frames.append(pd0.seal(body))
    return b"".join(frames)


def derive(source, deployment, *options, qc="", code=0):
    """Converts with --currents to out.nc. Returns the report, with its checks by name."""
    metadata = write("m.yaml", f"deployment: {{{deployment}}}\nqc: {{{qc}}}\n")
    arguments = ("--currents", "--report", "r.json", "-m", metadata, "-o", "out.nc", *options)
    pd0nc("convert", "-f", *arguments, as_file(source), code=code)
    report = json.loads(Path("r.json").read_text(encoding="utf-8"))
    report["checks"] = {check["name"]: check for check in report.get("checks", [])}
    return report


def failed(report):
    return {name for name, check in report["checks"].items() if check["verdict"] == "fail"}


def warning_of(report, check):
    (warning,) = (text for text in report["warnings"] if f"the {check} check failed" in text)
    return warning


def remedy(warning):
    """The first YAML line that a warning offers."""
    return re.search(r"'(\w+: [^']+)'", warning)[1]
