"""Writes the simulated ensembles as PD0, with their track and their metadata.

A block is a matrix of bytes, with a row for each ensemble.
"""

import struct
from functools import reduce
from operator import xor

import numpy as np
import yaml

import gps
import heads
import instrument
import pd0
from scenarios import FRAMES
from water import direction

KNOT = 1852 / 3600
DAY = 86_400


def block(count, identity, length, *fields):
    """Each field is a byte number as the manuals count, a type, and a value or a row of them."""
    data = np.zeros((count, length), np.uint8)
    for byte, kind, values in ((1, "u2", identity), *fields):
        limits = np.iinfo(kind)
        values = np.clip(np.rint(np.asarray(values, float)), limits.min, limits.max)
        rows = values.reshape(count if values.ndim else 1, -1)
        raw = np.ascontiguousarray(rows, "<" + kind).view(np.uint8)
        data[:, byte - 1 : byte - 1 + raw.shape[1]] = raw
    return data


def millimetres(velocity):
    return np.nan_to_num(1000 * velocity, nan=pd0.BAD)


def calendar(seconds):
    """Columns of year, month, day, hour, minute, second and hundredths."""
    hundredths = np.rint(100 * seconds).astype(np.int64)
    days, rest = np.divmod(hundredths, 100 * DAY)
    days = days.astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    date = (
        months.astype(int) // 12 + 1970,
        months.astype(int) % 12 + 1,
        (days - months).astype(int) + 1,
    )
    return np.stack([*date, rest // 360_000, rest // 6000 % 60, rest // 100 % 60, rest % 100], -1)


def heading_only_in_navigation(s):
    return s.fixes == "vmdas" and s.frame != "earth"


def sensor_sources(s):
    attitude = 0x0C if heading_only_in_navigation(s) and s.head.phased else 0x1C
    bits = 0x40 * (not s.typed_sound_speed) | 0x20 * (s.depth_sensor == "pressure") | attitude | 1
    return bits << 1 if s.head is heads.PATHFINDER else bits


def fixed_leader(s, it):
    size, ranges = instrument.cell_geometry(s)
    angle = {15: 0x40, 20: 0x41, 30: 0x42, 25: 0x57}[it.config_angle]
    transform = FRAMES.index(s.frame) << 3 | it.tilts_used << 2 | instrument.maps_bins(s)
    sources, hundredths = sensor_sources(s), round(100 * s.ping_gap)
    return block(
        s.count,
        0x0000,
        s.head.leaders[0],
        (3, "u1", s.head.firmware),
        (4, "u1", 20),
        (5, "u2", angle << 8 | 0x48 | 0x80 * bool(s.typed_up) | s.head.frequency_code),
        (9, "u1", 4),
        (10, "u1", s.cells),
        (11, "u2", s.pings),
        (13, "u2", 100 * size),
        (15, "u2", 20 * size + 20),
        (17, "u1", 3 if s.head is heads.RIVERPRO else 1),
        (18, "u1", s.head.threshold),
        (24, "u1", hundredths // 100),
        (25, "u1", hundredths % 100),
        (26, "u1", transform | 2 * (s.frame != "beam")),
        (27, "i2", 100 * ((s.typed_alignment + 180) % 360 - 180)),
        (29, "i2", 100 * s.typed_bias),
        (31, "u1", sources),
        (32, "u1", 0 if s.head is heads.PATHFINDER else sources & 0x3F),
        (33, "u2", 100 * ranges[:, 0]),
        (35, "u2", 100 * size),
        *([] if s.head.phased else [(55, "u4", 4321), (59, "u1", it.byte_angle)]),
    )


def variable_leader(s, it):
    clock, number = calendar(it.clock), np.arange(1, s.count + 1)
    century, year = np.divmod(clock[:, 0], 100)
    clock[:, 0] = year if it.first_year == 2000 else clock[:, 0] - it.first_year
    heading = it.heading
    if heading_only_in_navigation(s):  # a steel hull spoils a compass, if there is one
        heading = (heading + 20 + 25 * np.sin(np.radians(heading))) * (not s.head.phased)
    return block(
        s.count,
        0x0080,
        s.head.leaders[1],
        (3, "u2", number % 65536),
        (5, "u1", clock),
        (15, "u2", it.sound_speed),
        (17, "u2", 10 * it.depth),
        (19, "u2", np.rint(100 * heading) % 36000),
        (21, "i2", 100 * it.pitch),
        (23, "i2", 100 * it.roll),
        (25, "u2", s.typed_salinity),
        (27, "i2", 100 * it.temperature),
        (32, "u1", it.deviations * [1, 10, 10]),
        (49, "i4", 1000 * it.pressure * (s.depth_sensor == "pressure")),
        *([] if s.head.phased else [(58, "u1", century), (59, "u1", clock)]),
    )


def profiles(s, it):
    counts = {0x0200: it.correlation, 0x0300: it.echo, 0x0400: it.percent_good}
    return [
        block(s.count, 0x0100, 2 + 8 * s.cells, (3, "i2", millimetres(it.velocity))),
        *(block(s.count, i, 2 + 4 * s.cells, (3, "u1", v)) for i, v in counts.items()),
    ]


def bottom_track(s, it):
    heard = np.isfinite(it.bottom_range)
    centimetres = np.rint(100 * np.nan_to_num(it.bottom_range))
    good = it.bottom_good
    if s.fixes == "vmdas" and s.pings > 1:  # VmDas does not tell how many pings had lock
        good = np.isfinite(it.bottom[:, :1]) * [0, 0, 0, 100]
    return block(
        s.count,
        0x0600,
        81,
        (3, "u2", s.pings),
        (7, "u1", 220),
        (8, "u1", 30),
        (17, "u2", centimetres % 65536),
        (25, "i2", millimetres(it.bottom)),
        (33, "u1", 250 * heard),
        (37, "u1", 12 + 60 * heard),
        (41, "u1", good),
        (71, "u2", 10 * s.head.bottom_reach),
        (78, "u1", centimetres // 65536),
    )


def received(s, fixes):
    """The fixes that came, and the first and last of them for each ensemble, if it has any."""
    names = ("t", "stamp", "place", "velocity")
    t, stamp, place, velocity = (getattr(fixes, name)[fixes.kept] for name in names)
    ends = np.append(s.starts[0] - s.interval, s.starts) + s.span
    edges = np.searchsorted(t, ends, side="right")
    latitude, longitude = gps.on_globe(s.site, place, fixes.decimals)
    fix = {"utc": s.site.date.timestamp() + stamp, "latitude": latitude, "longitude": longitude}
    return fix | {"velocity": velocity}, edges[:-1], edges[1:] - 1


def vmdas(s, it, fixes):
    fix, first, last = received(s, fixes)
    valid = last >= first
    before, first, last = (np.clip(i, 0, len(fix["utc"]) - 1) for i in (first - 1, first, last))
    utc, latitude, longitude = fix["utc"], fix["latitude"], fix["longitude"]
    north, east = gps.radii(latitude[last])
    turned = (longitude[last] - longitude[before] + 180) % 360 - 180
    moved = east * np.radians(turned) + 1j * north * np.radians(latitude[last] - latitude[before])
    made_good = valid * moved / np.maximum(utc[last] - utc[before], 0.01)
    sums = np.cumsum(fix["velocity"])
    mean = valid * fixes.has_velocity * (sums[last] - sums[before]) / np.maximum(last - before, 1)
    date, clock = calendar(utc[last]), calendar(it.clock)

    def position(index):
        return valid[:, None] * np.stack([latitude[index], longitude[index]], -1) * 2**31 / 180

    def angle(degrees):
        return np.rint(degrees * 2**15 / 180) % 65536

    return block(
        s.count,
        0x2000,
        92,
        (3, "u1", date[:, [2, 1]]),
        (5, "u2", date[:, 0]),
        (7, "u4", valid * (utc[first] % DAY) * 1e4),
        (11, "i4", 1000 * it.clock_ahead),
        (15, "i4", position(first)),
        (23, "u4", valid * (utc[last] % DAY) * 1e4),
        (27, "i4", position(last)),
        (35, "i2", 1000 * abs(mean)),
        (37, "u2", angle(direction(mean))),
        (41, "i2", 1000 * abs(made_good)),
        (43, "u2", angle(direction(made_good))),
        (47, "u2", 0x0701 | valid * (0x62 | 0x14 * fixes.has_velocity)),
        (51, "u4", np.arange(1, s.count + 1)),
        (55, "u2", clock[:, 0]),
        (57, "u1", clock[:, [2, 1]]),
        (59, "u4", it.clock % DAY * 100),
        (67, "u2", angle(it.heading)),
        (69, "u2", np.outer(valid * (last - before), [fixes.has_velocity] * 2)),
        (75, "u2", s.pings),
        (79, "i2", 1000 * np.stack([mean.imag, mean.real], -1)),
        (87, "i2", 1000 * np.stack([made_good.imag, made_good.real], -1)),
    )


def sentences(utc, latitude, longitude, velocity):
    """GGA and VTG."""

    def minutes(degrees, digits, letters):
        whole, part = divmod(round(abs(degrees) * 6e7), 60_000_000)
        return f"{whole:0{digits}d}{part / 1e6:09.6f},{letters[degrees < 0]}"

    second, speed = utc % DAY, abs(velocity)
    clock = f"{second // 3600:02.0f}{second // 60 % 60:02.0f}{second % 60:05.2f}"
    position = f"{minutes(latitude, 2, 'NS')},{minutes(longitude, 3, 'EW')}"
    for text in (
        f"GPGGA,{clock},{position},2,11,0.8,3.1,M,0.0,M,,",
        f"GPVTG,{direction(velocity) % 360:.2f},T,,M,{speed / KNOT:.3f},N,{speed * 3.6:.3f},K,D",
    ):
        yield f"${text}*{reduce(xor, text.encode()):02X}\r\n".encode()


def nmea(s, fixes):
    """For each ensemble, the blocks of its latest fix."""
    fix, firsts, lasts = received(s, fixes)
    rows = list(zip(*(column.tolist() for column in fix.values()), strict=True))
    ages = s.starts - fixes.t[fixes.kept][lasts]
    for first, last, age in zip(firsts, lasts, ages, strict=True):
        lines = list(sentences(*rows[last]))[: 1 + fixes.has_velocity] if last >= first else []
        if s.head is heads.RIVERPRO:
            yield [
                struct.pack("<3Hd", 0x2022, 4 + i, len(line) + 1, age) + line + b"\0"
                for i, line in enumerate(lines)
            ]
        else:
            yield [struct.pack("<2H", 0x2101 + i, len(line)) + line for i, line in enumerate(lines)]


def framed(blocks):
    """Ensembles that all have the same blocks."""
    template = pd0.frame(*(bytes(b.shape[1]) for b in blocks))[: 6 + 2 * len(blocks)]
    count = len(blocks[0])
    body = np.hstack([np.tile(np.frombuffer(template, np.uint8), (count, 1)), *blocks])
    checksums = body.sum(1, dtype=np.uint32).astype("<u2")
    return np.hstack([body, checksums[:, None].view(np.uint8)]).tobytes()


def recording(s, it, fixes):
    blocks = [fixed_leader(s, it), variable_leader(s, it), *profiles(s, it)]
    if s.tracking:
        blocks.append(bottom_track(s, it))
    if s.fixes == "vmdas":
        blocks.append(vmdas(s, it, fixes))
    if s.fixes != "nmea":
        return framed(blocks)
    return b"".join(
        pd0.frame(*(b[i].tobytes() for b in blocks), *extra)
        for i, extra in enumerate(nmea(s, fixes))
    )


def track(s, fixes):
    fix = received(s, fixes)[0]
    times = np.rint(1000 * fix["utc"]).astype("datetime64[ms]").astype(str).tolist()
    rows = zip(times, fix["latitude"].tolist(), fix["longitude"].tolist(), strict=True)
    digits = fixes.decimals
    lines = ["time,latitude,longitude"]
    lines += (f"{time}Z,{north:.{digits}f},{east:.{digits}f}" for time, north, east in rows)
    if s.deployment.get("depth_source") == "track":
        depths = ["depth", *fixes.state.depth[fixes.kept].round(2)]
        lines = (f"{line},{depth}" for line, depth in zip(lines, depths, strict=True))
    return "\n".join(lines) + "\n"


def metadata(s):
    document = {"deployment": s.deployment | ({"track": "track.csv"} if s.fixes == "track" else {})}
    if s.nominal_depth:
        document["instrument_nominal_depth"] = s.nominal_depth
    return yaml.safe_dump(document)


def write(folder, s, it, fixes):
    (folder / "sea.pd0").write_bytes(recording(s, it, fixes))
    (folder / "sea.yaml").write_text(metadata(s), encoding="utf-8")
    if s.fixes == "track":
        (folder / "track.csv").write_text(track(s, fixes), encoding="utf-8")
