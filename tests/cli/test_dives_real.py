"""Real dives and a cast, against witnesses that the result has not seen. `pytest -s` prints the
figures of docs/dives.md. The limits were fixed before the method was built."""

from datetime import UTC, datetime

import numpy as np
import pytest

from support import convert, values, write

WITHHELD = "reference_source: navigation"


@pytest.fixture
def deliveries(recordings):
    folder = recordings.parent / "deliveries" / "dives"
    if not folder.exists():
        pytest.skip("needs the real dives")
    return folder


def currents(source, *keys):
    metadata = f"deployment: {{{', '.join(keys)}}}"
    return values(convert(source, "--currents", metadata=metadata))


def against_bottom_track(name, found, locked):
    """The rms of each component, over the depths that have ten cells with lock."""
    passes = (locked["current_qc"] == 1) & (locked["current_reference"] == 1)[:, None]
    cells = (locked["current_east"] + 1j * locked["current_north"])[passes]
    nodes = np.rint(locked["cell_depth"][passes] / found["dive_depth"][1])
    (profile,) = found["dive_profile_east"] + 1j * found["dive_profile_north"]
    misses = [
        profile[node] - cells[nodes == node].mean()
        for node in np.flatnonzero(np.isfinite(profile))
        if (nodes == node).sum() >= 10
    ]
    rms = np.sqrt(np.mean(np.abs(misses) ** 2) / 2)
    print(f"\n{name}: {rms:.3f} m/s rms at {len(misses)} depths")
    assert found["dive_locked_share"] == 0 and len(misses) >= 4
    return rms


def metres(latitude, longitude):
    """Near enough, for comparing two paths in one place."""
    return 111_200 * (longitude * np.cos(np.radians(np.nanmean(latitude))) + 1j * latitude)


def as_track(rows):
    lines = [f"{datetime.fromtimestamp(t, UTC):%FT%T.%fZ},{y:.8f},{x:.8f}" for t, y, x in rows]
    return write("fixes.csv", "\n".join(["time,latitude,longitude", *lines, ""]))


def two_fixes(start, end, moved, latitude=40.0):
    """On the WGS 84 ellipsoid at 40 degrees, a degree is 85,394 m east and 111,035 m north."""
    return as_track(
        [(start, latitude, 1), (end, latitude + moved.imag / 111_035, 1 + moved.real / 85_394)]
    )


def test_a_glider_by_its_own_fixes(deliveries):
    source = deliveries / "PF230519.PD0"
    keys = f"platform: glider, magnetic_declination: 3.9, track: {deliveries}/PF230519-fixes.csv"
    locked, found = currents(source, keys), currents(source, keys, WITHHELD)
    assert against_bottom_track("PF230519", found, locked) < 0.03
    mean = found["dive_current_east"][0], found["dive_current_north"][0]
    assert mean == pytest.approx((-0.056, 0.113), abs=0.03)  # by the glider's own flight model

    by_lock, by_water = (
        metres(each["reckoned_latitude"], each["reckoned_longitude"]) for each in (locked, found)
    )
    under = np.isfinite(by_lock)
    line = np.interp(found["time"], found["time"][under][[0, -1]], by_lock[under][[0, -1]])
    misses = [np.sqrt(np.mean(abs(path - by_lock)[under] ** 2)) for path in (by_water, line)]
    print(f"mean {np.round(mean, 3)}, misclosure {locked['dive_misclosure'][0]:.1f} m")
    print("path {:.1f} m rms, a straight line {:.1f}".format(*misses))
    assert misses[0] < misses[1] / 2


@pytest.mark.parametrize("step", [1, 10])
def test_a_glider_by_its_fixes_filled_in(deliveries, step):
    """As an archive would give them, to five decimals. They leave 7 % of the time uncovered."""
    lines = (deliveries / "PF230519-fixes.csv").read_text().splitlines()[1:]
    rows = [line.split(",") for line in lines]
    fixes = np.array([(datetime.fromisoformat(t).timestamp(), y, x) for t, y, x in rows], float).T
    times = np.arange(fixes[0, 0], fixes[0, -1], step)
    track = as_track(
        zip(times, *np.round([np.interp(times, fixes[0], f) for f in fixes[1:]], 5), strict=True)
    )
    keys = f"platform: glider, magnetic_declination: 3.9, track: {track}"
    found = currents(deliveries / "PF230519.PD0", keys)
    mean = found["dive_current_east"][0], found["dive_current_north"][0]
    assert mean == pytest.approx((-0.056, 0.113), abs=0.03)


def test_a_cast_by_the_ships_fixes(recordings, deliveries):
    source = recordings / "lowered" / "AB1705_004_01m.000"
    keys = "platform: lowered, magnetic_declination: igrf, salinity: 35"
    track = f"track: {deliveries}/AB1705_004-fixes.csv"
    found = currents(source, keys, track, WITHHELD)
    assert against_bottom_track("AB1705", found, currents(source, keys, track)) < 0.03
    # Near the bed no cell passes for a tenth of the time, which must not cost the profile.
    assert found["dive_linked_share"] > 0.95
    assert (found["dive_profile_qc"][0, 3:43] == 1).all()


@pytest.mark.parametrize("name", ["TL211453", "TL211518"])
def test_a_glider_by_the_way_that_its_bottom_track_made(recordings, name):
    source = recordings / "pathfinder" / f"{name}.PD0"
    keys = "platform: glider, magnetic_declination: 0"
    locked = currents(source, keys)
    path = locked["track_east"] + 1j * locked["track_north"]
    first, last = np.flatnonzero(np.isfinite(path) & (locked["instrument_depth"] > 1))[[0, -1]]
    track = two_fixes(*locked["time"][[first, last]], path[last] - path[first])
    found = currents(source, keys, f"track: {track}", WITHHELD)
    assert against_bottom_track(name, found, locked) < 0.035


@pytest.mark.parametrize("name", ["vb240501", "vb260841"])
def test_a_deep_dive_has_a_mean_current_and_no_profile(recordings, name):
    """The fixes are made up. Without any way over the ground, the current is its flight."""
    source = recordings / "pathfinder" / f"{name}.pd0"
    times = values(convert(source))["time"]
    track = two_fixes(times[0], times[-1] + 60, 0j)
    found = currents(source, "platform: glider, magnetic_declination: 0", f"track: {track}")
    assert found["dive_current_qc"] == 1 and found["dive_linked_share"] < 0.5
    assert 0.1 < np.hypot(found["dive_current_east"], found["dive_current_north"]) < 0.45
    assert (found["dive_profile_qc"] == 9).all() and np.isnan(found["dive_profile_east"]).all()
    print(f"\n{name}: {(found['relative_velocity_qc'] == 1).any(axis=1).mean():.0%} have a cell")
