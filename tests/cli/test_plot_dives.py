"""What `pd0nc plot` draws of dives, judged from the pixels."""

from datetime import timedelta
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import pd0
from dives import Mission
from support import convert, pd0nc, values, write
from test_plot import (
    ALERT,
    BLUE,
    FAILED,
    INK,
    LEFT,
    ORANGE,
    PURPLE,
    WIDTH,
    Picture,
    _needs_cairo,  # noqa: F401
    assert_extent,
    bars,
    blank,
    blue,
    extent,
    has,
    red,
    shades,
)

START = pd0.START.timestamp()
STEP = 100  # seconds between the 100 ensembles of a made-up archive
THREE = {"dive_start": [10, 40, 70], "dive_end": [29, 59, 99]}  # ensembles, from 0
METRE = 1 / 111_195  # degrees of latitude


def leaders(times):
    clocks = (pd0.START + timedelta(seconds=time) for time in times)
    return b"".join(pd0.frame(pd0.fixed_leader(), pd0.variable_leader(1, at)) for at in clocks)


def with_dives(times=range(0, 100 * STEP, STEP), **variables):
    """A plain archive to which these variables are added. The nodes lie 5 m apart."""
    archive = convert(leaders(times))
    given = {name: np.array(data, float) for name, data in (THREE | variables).items()}
    for name in "dive_start", "dive_end":
        given[name] = START + np.interp(given[name], range(len(times)), times)
    given["dive_time"] = (given["dive_start"] + given["dive_end"]) / 2
    given["dive_depth"] = 5 * np.arange(given.get("dive_profile_east", np.ones((1, 4))).shape[1])
    with netCDF4.Dataset(archive, "a") as file:
        file.createDimension("dive", len(given["dive_time"]))
        file.createDimension("dive_depth", len(given["dive_depth"]))
        for name, data in given.items():
            shape = ("dive", "dive_depth")[: data.ndim] if name.startswith("dive") else ("time",)
            file.createVariable(name, "f8", name if name in file.dimensions else shape)[:] = data
    return archive


def means(east, north, latitude, longitude):
    names = "dive_current_east", "dive_current_north", "dive_latitude", "dive_longitude"
    return dict(zip(names, (east, north, latitude, longitude), strict=True))


def arrows(picture):
    """For each arrow that has its own columns of the map: left, right, top and bottom."""
    ink = has(picture.panels[-1], INK)
    columns = np.flatnonzero(ink.any(axis=0))
    found = []
    for run in np.split(columns, np.flatnonzero(np.diff(columns) > 9) + 1):
        rows = np.flatnonzero(ink[:, run].any(axis=1))
        found.append([run[0], run[-1], rows[0], rows[-1]])
    return np.array(found)


@pytest.mark.parametrize(
    "times",
    [range(0, 10000, STEP), [*range(35), *range(10**7, 10**7 + 65)]],
    ids=["by time", "by ensemble"],
)
def test_each_profile_spans_its_dive_and_leads_the_picture(times):
    east = [[0.2, 0.2, -0.2, -0.2, np.nan], [np.nan] * 5, [-0.2, -0.2, np.nan, np.nan, np.nan]]
    archive = with_dives(times, dive_profile_east=east, dive_profile_north=-np.array(east))
    east, north = Picture(archive).panels[:2]
    assert_extent(red(east[9]), 0.1, 0.3)
    assert_extent(blue(east[9]), 0.7, 1)
    assert_extent(red(east[:, 200]), 0, 7.5 / 17.5)
    assert_extent(blue(east[:, 200]), 7.5 / 17.5, 1)
    assert_extent(blank(east[:, 1000]), 7.5 / 17.5, 1)
    assert (red(north) == blue(east)).all()


def test_a_node_in_doubt_is_dotted_and_one_that_failed_is_grey():
    flags = np.repeat([[1], [3], [4]], 4, axis=1)
    picture = Picture(with_dives(dive_profile_east=np.full((3, 4), 0.3), dive_profile_qc=flags))
    passed, suspect, failed = (picture.panels[0][:, at : at + 99] for at in (200, 600, 1000))
    assert (shades(passed), shades(suspect)) == (1, 2)
    assert red(passed).all() and red(suspect).mean() > 0.8 and has(failed, FAILED).all()
    assert np.ptp(suspect.mean(axis=-1)) > 60, "the dots show even on the darkest colour"


def test_mean_currents_lead_where_there_is_no_profile():
    currents = means([0.2, -0.2, 0], [-0.1, 0.1, 0], *np.full((2, 3), np.nan))
    picture = Picture(with_dives(**currents, dive_profile_east=np.full((3, 4), np.nan)))
    panel = picture.panels[0]
    for column, east, north in (200, 0.2, -0.1), (600, -0.2, 0.1):
        rows = [np.flatnonzero(mask(panel[:, column])).mean() + 0.5 for mask in (blue, red)]
        above = 0.5 - np.array(rows) / len(panel)
        assert above[0] * east > 0 and above[1] / above[0] == pytest.approx(north / east, abs=0.05)
    assert len(picture.panels) == 5, "depth, heading, tilts and temperature follow, and no map"


def test_arrows_stand_at_their_dives_to_the_scale_of_the_key_across_the_antimeridian():
    places = (179.995 + np.array([0, 1000, 4000]) * METRE + 180) % 360 - 180
    picture = Picture(with_dives(**means([0.2, 0, 0], [0, 0.1, -0.2], [0] * 3, places)))
    east, north, south = arrows(picture)
    middle = len(picture.panels[-1]) / 2
    length = east[1] - east[0]
    assert [middle - north[2], south[3] - middle] == pytest.approx([length / 2, length], abs=4)
    assert [north[3], south[2]] == pytest.approx([middle] * 2, abs=3)
    feet = np.array([east[0], north[:2].mean(), south[:2].mean()])
    assert (feet[1] - feet[0]) / (feet[2] - feet[0]) == pytest.approx(0.25, abs=0.01)
    margin = picture.page[-52 - len(picture.panels[-1]) :, LEFT + WIDTH + 2 :]
    left, right, _, _ = extent(margin[20:34], INK)
    assert right - left == pytest.approx(length / 2, abs=3), "0.1 m/s"


def test_an_arrow_in_doubt_is_dashed_and_one_that_failed_gives_way_to_a_bar():
    currents = means([0] * 3, [0.2] * 3, [0] * 3, [0, 0.01, 0.02])
    picture = Picture(with_dives(**currents, dive_current_qc=[1, 3, 4]))
    ink = picture.panels[-1].sum(axis=-1) < 400
    shafts = [ink[top + 12 : bottom - 6, a : b + 1] for a, b, top, bottom in arrows(picture)]
    assert [shaft.any(axis=1).mean() for shaft in shafts] == pytest.approx([1, 0.5], abs=0.1)
    (failed,) = bars(picture, ALERT)
    assert_extent(failed, 0.7, 1)


def test_a_dive_without_a_position_has_no_arrow():
    currents = means([0] * 3, [0.2] * 3, [0, np.nan, 95], [0, np.nan, 1])
    assert len(arrows(Picture(with_dives(**currents)))) == 1


def test_the_reckoned_path_is_drawn_beside_the_positions_and_only_where_it_is_known():
    along = np.linspace(0, 3000, 100) * METRE
    aside = np.where((np.arange(100) < 40) | (np.arange(100) >= 60), 300 * METRE, np.nan)
    archive = with_dives(
        latitude=0 * along, longitude=along, reckoned_latitude=aside, reckoned_longitude=along
    )
    panel = Picture(archive).panels[-1]
    left, right, _, _ = extent(panel, ORANGE) + np.array([4, 0, 0, 0])  # the start has a dot
    fixes, reckoned = (extent(panel[:, 200:], colour)[2] for colour in (ORANGE, PURPLE))
    assert (fixes - reckoned) / (right - left) == pytest.approx(0.1, abs=0.005)
    assert_extent(~has(panel[:, left:right], PURPLE).any(axis=0), 39 / 99, 60 / 99)


def test_a_late_arrow_and_a_late_reckoned_path_stay_on_a_long_track():
    """It runs 10 degrees east and then 5 north, and only its end was reckoned."""
    share = np.linspace(0, 1, 100)
    latitude, longitude = np.interp(share, [0.5, 1], [60, 65]), np.interp(share, [0, 0.5], [0, 10])
    late = np.where(share > 0.8, 1, np.nan)
    archive = with_dives(
        latitude=latitude,
        longitude=longitude,
        reckoned_latitude=late * latitude,
        reckoned_longitude=late * longitude,
        **means([np.nan, np.nan, 0.2], [0] * 3, [60, 60, 64], [4, 10, 10]),
    )
    picture = Picture(archive)
    leg = extent(picture.panels[-1], ORANGE)[1]
    ((foot, _, _, _),) = arrows(picture)
    assert [foot, extent(picture.panels[-1], PURPLE)[1]] == pytest.approx([leg] * 2, abs=5)


def refused(codes, names):
    archive = with_dives(dive_profile_refusal=codes)
    with netCDF4.Dataset(archive, "a") as file:
        file["dive_profile_refusal"].flag_values = range(len(names.split()))
        file["dive_profile_refusal"].flag_meanings = names
    return Picture(archive)


def test_each_refusal_has_a_bar_and_is_worded_by_the_name_of_its_flag():
    known = refused([1, 0, 2], "none shear_not_measured no_fix")
    shear, no_fix = bars(known, ALERT)
    assert_extent(shear, 0.1, 0.3)
    assert_extent(no_fix, 0.7, 1)
    # Another release's codes, and a reason that this one does not know.
    later = refused([2, 0, 1], "none the_tide_was_out shear_not_measured")
    first, second = slice(124, 154), slice(164, 194)
    assert (later.header[first] == known.header[first]).all()
    name, cause = (extent(picture.header[second], INK)[1] - LEFT for picture in (later, known))
    assert 170 < name < 250 and cause > 350, "at about 7.5 pixels a letter"


def test_twenty_thousand_dives_fill_the_section_and_their_arrows_are_thinned():
    share = np.arange(20000) / 20000
    archive = with_dives(
        dive_start=99 * share,
        dive_end=99 * share + 0.004,
        dive_profile_east=np.where(share < 0.9, 0.2, -0.2)[:, None] * np.ones(20),
        **means(0 * share, 0 * share + 0.1, 0 * share, 10 * share),
    )
    picture = Picture(archive)
    assert red(picture.panels[0][:, :1130]).all() and blue(picture.panels[0][:, 1160:]).all()
    shafts = picture.panels[-1][len(picture.panels[-1]) // 2 - 30].sum(axis=-1) < 500
    places = np.flatnonzero(np.diff(shafts.astype(int)) > 0)
    assert 50 <= len(places) <= 100 and np.ptp(np.diff(places)) <= 2 and np.ptp(places) > 900


@pytest.mark.parametrize("seed", range(6))
def test_variables_that_only_have_the_names_of_dives_do_no_harm(seed):
    random = np.random.default_rng(seed)
    archive = convert(pd0.recording(20))
    shapes = {"depth": ("dive_depth",)} | dict.fromkeys(
        ("profile_east", "profile_north", "profile_qc"), ("dive", "dive_depth")
    )
    others = [(), ("time",), ("dive",), ("dive_depth",), ("dive_depth", "dive"), ("time", "range")]
    wild = [0, 1, 4, -3, 0.2, 1e11, -1e11, 1e30, np.nan, np.inf, START + 5]
    series = "time start end latitude longitude current_east current_north current_qc"
    with netCDF4.Dataset(archive, "a") as file:
        file.createDimension("dive", 50)
        file.createDimension("dive_depth", 700)
        for name in [*series.split(), "current_refusal", "profile_refusal", *shapes]:
            usual = random.random() < 0.8
            shape = shapes.get(name, ("dive",)) if usual else others[random.integers(len(others))]
            variable = file.createVariable(f"dive_{name}", "f8", shape)
            variable[...] = random.choice(wild, variable.shape)
            variable.flag_values, variable.flag_meanings = [1, 4, 9], "%s" * 99
    pd0nc("plot", archive)
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def shallow_dive(recordings):
    folder = recordings.parent / "deliveries" / "dives"
    track = folder / "PF230519-fixes.csv"
    metadata = f"deployment: {{platform: glider, magnetic_declination: 3.9, track: {track}}}"
    return convert(folder / "PF230519.PD0", "--currents", metadata=metadata)


def deep_dive(recordings):
    """Its fixes are made up."""
    source = recordings / "pathfinder" / "vb240501.pd0"
    times = values(convert(source))["time"]
    ends = np.array([times[0] - 5, times[-1] + 5]).astype("datetime64[s]")
    write("fixes.csv", f"time,latitude,longitude\n{ends[0]},18,-64.7\n{ends[1]},18.01,-64.69\n")
    metadata = "deployment: {platform: glider, magnetic_declination: 0, track: fixes.csv}"
    return convert(source, "--currents", metadata=metadata)


def assert_shallow_dive(picture):
    """By the glider's own estimate the current was (-0.056, 0.113) m/s."""
    east, north = (panel[20:100, 200:1000] for panel in picture.panels[:2])
    assert (east[..., 2] > east[..., 0]).all() and red(north).all()
    ((left, right, top, bottom),) = arrows(picture)
    assert (right - left) / (bottom - top) == pytest.approx(0.056 / 0.113, abs=0.2)


def assert_deep_dive(picture):
    (refusal,) = bars(picture, ALERT)
    assert refusal.mean() > 0.9 and len(arrows(picture)) == 1
    assert blue(picture.panels[0]).any(axis=0).mean() > 0.9 > 9 * blue(picture.panels[0]).mean()


def published(archive, profile="dives"):
    pd0nc("publish", "--profile", profile, "-f", "-o", "published.nc", archive)
    return "published.nc"


def test_a_real_dive_has_its_profile_its_arrow_and_its_path(recordings):
    archive = shallow_dive(recordings)
    picture = Picture(archive)
    assert_shallow_dive(picture)
    assert all(has(picture.panels[-1], colour).sum() > 99 for colour in (ORANGE, PURPLE, BLUE))
    picture = Picture(published(archive))
    assert_shallow_dive(picture)
    assert len(picture.panels) == 4 and not picture.alarmed


def test_a_real_deep_dive_has_its_mean_current_and_the_reason_for_no_profile(recordings):
    archive = deep_dive(recordings)
    assert_deep_dive(Picture(archive))
    picture = Picture(published(archive))
    assert_deep_dive(picture)
    assert len(picture.panels) == 2


# It has no mean current, other units, and flags on one component.
OWN_PROFILE = """
name: own
file_name: own.nc
moving:
  shape: dives
  variables:
    t: {holds: time, units: "days since 1950-01-01 00:00:00"}
    z: {holds: level}
    y: {holds: latitude}
    x: {holds: longitude}
    a: {holds: east, units: cm s-1, with: []}
    b: {holds: north, units: cm s-1, with: [flags]}
"""


def test_published_dives_look_as_in_the_archive_whatever_the_profile():
    """They last 800 and 1,600 s, and 1,600 s lie between them."""
    corners = [(0, 0.2), (40, 0.2), (440, 60), (840, 0.2), (2440, 0.2), (3240, 90), (4040, 0.2)]
    mission = Mission([*corners, (4080, 0.2)])
    write("fixes.csv", mission.track(mission.surface_times()))
    metadata = "deployment: {platform: glider, magnetic_declination: 0, track: fixes.csv}"
    archive = convert(mission.recording(), "--currents", metadata=metadata)
    archived = Picture(archive)
    for profile in "dives", write("own.yaml", OWN_PROFILE):
        picture = Picture(published(archive, profile))
        filled = ~blank(picture.panels[0][30])
        assert np.flatnonzero(np.diff(filled)) / WIDTH == pytest.approx([0.2, 0.6], abs=0.005)
        # Some columns of the longer dive, whose ends are in doubt, and the numbers of the scale.
        column = picture.panels[0][:, 1000:1004]
        assert (column == archived.panels[0][:, 1000:1004]).all() and shades(column[4:9]) > 1
        assert (colour_scale(picture) == colour_scale(archived)).all()


def colour_scale(picture):
    return picture.page[len(picture.header) + 22 :][:100, LEFT + WIDTH :]


def test_a_published_file_that_has_lost_the_bounds_of_its_dives_is_refused(recordings):
    with netCDF4.Dataset(published(shallow_dive(recordings)), "a") as file:
        file["time_uv"].delncattr("bounds")
    assert "has lost its time" in pd0nc("plot", "published.nc", code=1).stderr
