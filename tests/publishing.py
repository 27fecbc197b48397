"""What the tests of `publish` share: running it, made-up recordings, and numpy's answers."""

import random
import struct
from datetime import timedelta
from pathlib import Path

import netCDF4
import numpy as np

import pd0
from support import ROOT, as_file, convert, pd0nc, values, write

PROFILES = ["ncei", "imos", "oceansites"]
DECLINED = "deployment: {magnetic_declination: 10}"
# Float storage rounds a velocity of 4 m/s by 2.4e-7, once when gridded and once when averaged.
TOLERANCE = 1e-6


def example(profile):
    return ROOT / "metadata" / f"{profile}.yaml"


def layers(profile, *texts):
    paths = [write(f"layer{i}.yaml", text) for i, text in enumerate(texts)]
    return [word for path in (example(profile), *paths) for word in ("-m", path)]


def attempt(profile, source, *texts, code=0, output="published.nc", options=()):
    """Publishes with the profile's example metadata, and YAML texts over it."""
    arguments = ["--profile", profile, "-f", "-o", output, *layers(profile, *texts), *options]
    result = pd0nc("publish", *arguments, as_file(source), code=code)
    assert Path(output).exists() or code != 0
    assert not list(Path().glob(".pd0nc-*"))
    return result


def publish(profile, source, *texts, output="published.nc", options=()):
    attempt(profile, source, *texts, output=output, options=options)
    return Path(output)


def refusal(profile, source, *texts, code):
    message = attempt(profile, source, *texts, code=code, output="refused.nc").stderr
    assert not Path("refused.nc").exists()
    return message


def archived(profile, source, *texts):
    return values(convert(source, "--currents", *layers(profile, *texts), output="archive.nc"))


def holdings(path):
    """Each variable by what it holds, as (time, level) or less; times in seconds since 1970."""
    found = {}
    with netCDF4.Dataset(path) as file:
        for variable in file.variables.values():
            if "pd0nc_holds" not in variable.ncattrs() or variable.dtype.kind == "S":
                continue
            data = np.ma.filled(np.ma.asarray(variable[...]).astype(float), np.nan)
            lone = ("station", "trajectory", "LATITUDE", "LONGITUDE")
            axes = tuple(i for i, name in enumerate(variable.dimensions) if name in lone)
            found[variable.pd0nc_holds] = data.squeeze(axes)
        if "time_uv_bounds" in file.variables:
            found["time bounds"] = file["time_uv_bounds"][...].data
        if "TIME" in file.variables:
            for name in {"time", "time bounds"} & found.keys():
                found[name] = np.round((found[name] - 7305) * 86400, 3)
    return found


def mooring(seconds, *, cells=6, first=1, depth=50, lift=0.7, gauge=True, distance=150, **setup):
    """Earth-frame ensembles at these times. The depth wanders, and some cells are bad, suspect or
    fail. None gives a clock that cannot be read. An ensemble depends on its number alone."""
    setup = {"firmware": pd0.WORKHORSE, "up": True, "axes": pd0.EARTH | 7, "cell": 200} | setup
    fixed = bytearray(pd0.fixed_leader(cells, first=distance, **setup))
    fixed[30] &= 0xFF if gauge else 0xDF
    frames = []
    for number, second in enumerate(seconds, first):
        draw = random.Random(number)
        metres = depth + lift * draw.uniform(-1, 1)
        clock = (22, 13, 0, 0, 0, 0, 0) if second is None else pd0.START + timedelta(seconds=second)
        leader = bytearray(pd0.variable_leader(number, clock, pressure=round(metres * 1008)))
        struct.pack_into("<H", leader, 16, round(metres * 10))
        velocity, correlation = [], []
        for cell in range(cells):
            sound = [draw.randint(100, 300) + 20 * cell, draw.randint(-200, 0), draw.randint(-9, 9)]
            velocity += [pd0.BAD] * 4 if draw.random() < 0.05 else [*sound, draw.randint(-9, 9)]
            correlation += [draw.choice([20, 70, *[125] * 12])] * 4
        frames.append(
            pd0.frame(
                bytes(fixed),
                bytes(leader),
                pd0.block(0x0100, 2 + 8 * cells, (3, f"{4 * cells}h", *velocity)),
                struct.pack("<H", 0x0200) + bytes(correlation),
                struct.pack("<H", 0x0300) + bytes(draw.randint(90, 99) for _ in range(4 * cells)),
            )
        )
    return b"".join(frames)


def screened(archive, name):
    return np.where(np.isin(archive["current_qc"], (4, 9)), np.nan, archive[name])


def gridded(archive, data, levels):
    """numpy.interp gives NaN beside a NaN, unless the level lies exactly on a cell."""
    rows = []
    for depths, row in zip(archive["cell_depth"], data, strict=True):
        order = np.argsort(depths)[: np.count_nonzero(~np.isnan(depths))]
        rows.append(
            np.interp(levels, depths[order], row[order], left=np.nan, right=np.nan)
            if len(order)
            else np.full(len(levels), np.nan)
        )
    return np.array(rows)


def averaged(time, data, bounds):
    """The mean, the count and the standard error within each pair of bounds."""
    groups = [np.ma.masked_invalid(data[(time >= a) & (time < b)]) for a, b in bounds[:, :2]]
    count = np.array([group.count(axis=0) for group in groups])
    mean = np.array([np.ma.filled(group.mean(axis=0), np.nan) for group in groups])
    squares = np.array([np.ma.filled(group.var(axis=0), np.nan) for group in groups])
    return mean, count, np.sqrt(squares / np.where(count > 1, count - 1, np.nan))


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=TOLERANCE)


def assert_equals_numpy(path, archive, used=slice(None)):
    """Every current of a published file, from the ensembles `used` of the archive."""
    found = holdings(path)
    with netCDF4.Dataset(path) as file:
        on_grid = "Gridding: none" not in file.processing_steps
    time = archive["time"][used]
    for name in ("east", "north", "up"):
        data = screened(archive, f"current_{name}")
        if on_grid:
            data = gridded(archive, data, np.atleast_2d(found["level"])[0])
        data = data[used]
        if "time bounds" in found:
            bounds = found["time bounds"]
            assert ((time[:, None] >= bounds[:, 0]) & (time[:, None] < bounds[:, 1])).sum() == len(
                time
            )
            data, count, error = averaged(time, data, bounds)
            np.testing.assert_array_equal(found[f"{name} count"], count)
            assert_close(found[f"{name} error"], error)
        else:
            np.testing.assert_allclose(found["time"], time, rtol=0, atol=0.001)
        assert_close(found[name], data)
        np.testing.assert_array_equal(np.isin(found[f"{name} flags"], (4, 9)), np.isnan(data))
    assert np.isfinite(found["east"]).any()
