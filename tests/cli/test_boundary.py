"""Where the water ends: the bed through gaps in lock, the bed by its echo, and false locks."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pd0
from scenes import CASES, derive, intact, ping
from support import attributes, values

PASS, BOTTOM_TRACK = 1, 0x0600
CELLS = 30
RANGES = 2.0 + np.arange(CELLS)
ASTERN = (0, -500, 0, 0)
VESSEL = "platform: vessel"


def echo(second, bed=None, layer=None):
    """Of water that fades with range. The bed is 70 counts louder, and a layer 15."""
    counts = 190 - 44 * np.log10(RANGES) - 0.7 * RANGES
    counts += np.random.default_rng(int(second)).normal(0, 1.5, CELLS)
    if layer is not None:
        counts += 15 * np.exp(-((RANGES - layer) ** 2))
    if bed is not None:
        counts += 70 * np.exp(-((RANGES - bed) ** 2)) - 20 * np.clip(RANGES - bed - 1, 0, 2)
    return counts


def sounding(second, bed=None, lock=None, layer=None, **given):
    """`bed` is what the echo shows, and `lock` the range of bottom track, or the four ranges."""
    drift = (second % 7, -500 + second % 5, 0, 0)
    usual = {"cells": CELLS, "pings": 1, "velocity": drift, "echo": echo(second, bed, layer)}
    if lock is not None:
        usual |= {"bottom": ASTERN, "ranges": np.broadcast_to(lock, 4)}
    return ping(second, **usual | given)


def passing(source, deployment=VESSEL):
    whole = b"".join(source) if isinstance(source, list) else source
    derive(whole, deployment, qc="cross_check: false")
    data = values("out.nc")
    return data.get("relative_velocity_qc", data["current_qc"]) == PASS


def assert_ends_at(passed, bed):
    """No cell passes in the zone of the side lobes, and all do that are three cells short of it."""
    zone = np.reshape(bed, (-1, 1)) * np.cos(np.radians(20))
    assert not (passed & (zone <= RANGES)).any()
    assert (passed | (zone - 3 < RANGES)).all()


def locks(source, deployment=VESSEL):
    report = derive(b"".join(source), deployment)
    told = [found["count"] for found in report["diagnostics"] if found["code"] == "false_locks"]
    return values("out.nc")["current_reference"] == 1, sum(told)


def without_bottom_track(data):
    frames = []
    for body in intact(data):
        for start in struct.unpack_from(f"<{body[5]}H", body, 6):
            if struct.unpack_from("<H", body, start)[0] in (BOTTOM_TRACK, 0x5803, 0x5804):
                struct.pack_into("<H", body, start, 0x7777)
        frames.append(pd0.seal(body))
    return b"".join(frames)


def test_no_cell_passes_under_a_real_shoal(recordings):
    """The bed is at 0.6 to 1.5 m, and WinRiver's export has no valid cell."""
    assert not passing(recordings / CASES / "currents/below-bed.pd0").any()


@pytest.mark.parametrize("gap", [range(30), range(10, 40), range(20, 50)])
def test_the_bed_is_remembered_where_the_echo_cannot_tell(gap):
    source = [sounding(n, lock=None if n in gap else 12, echo=100) for n in range(50)]
    assert_ends_at(passing(source), 12)


def test_a_bed_too_near_for_the_echo_stays_until_another_is_shown():
    source = [sounding(n, lock=1 if n < 5 else None) for n in range(600)]
    passed = passing(source + [sounding(n, bed=15) for n in range(600, 620)])
    assert not passed[:600].any()
    assert_ends_at(passed[600:], 15)


def test_one_stray_near_lock_costs_only_its_neighbours():
    passed = passing([sounding(n, lock=1 if n == 50 else None) for n in range(100)])
    assert passed[:45].all() and passed[56:].all() and not passed[50].any()


def test_a_ship_that_leaves_the_shelf_keeps_its_deep_cells():
    source = [sounding(n, *[15, 15] * (n < 20)) for n in range(60)]
    passed = passing(source)
    assert_ends_at(passed[:22], 15)
    assert passed[30:].all()


@pytest.mark.parametrize(("platform", "remembered"), [("vessel", False), ("mooring", True)])
def test_only_a_fixed_platform_remembers_across_a_break(platform, remembered):
    source = [sounding(n, lock=1) for n in range(10)] + [sounding(3600 + n) for n in range(10)]
    passed = passing(source, f"platform: {platform}")[10:]
    assert not passed.any() if remembered else passed.all()


def test_a_vehicle_remembers_the_depth_of_the_bed():
    depths = 20 + 0.5 * np.arange(40)
    source = [
        sounding(n, lock=45 - depth if n < 5 else None, depth=depth, echo=100)
        for n, depth in enumerate(depths)
    ]
    assert_ends_at(passing(source, "platform: auv"), 45 - depths)


def test_a_bed_that_a_vehicle_has_passed_is_forgotten():
    depths = 20 + 0.5 * np.arange(40)
    source = [sounding(n, lock=23 - z if n < 4 else None, depth=z) for n, z in enumerate(depths)]
    passed = passing(source, "platform: rov")
    assert not passed[2:7].any() and passed[10:].all()


def test_the_nearest_beam_is_remembered_on_a_slope():
    source = [sounding(n, lock=(10 * (n % 3 == 1), 20, 15, 15), echo=100) for n in range(9)]
    assert_ends_at(passing(source), 10)


@pytest.mark.parametrize("platform", ["vessel", "auv", "mooring"])
def test_the_echo_shows_a_bed_that_comes_and_goes(platform):
    beds = 8 + np.abs(np.arange(200) - 100) / 2
    passed = passing([sounding(n, bed) for n, bed in enumerate(beds)], f"platform: {platform}")
    assert_ends_at(passed[beds < 31], beds[beds < 31])
    assert passed[beds > 40].all()
    assert "side_lobe" in attributes("out.nc", "current_qc")["tests_run"]


def test_a_passing_echo_is_no_bed():
    passed = passing([sounding(n, bed=10 if n == 10 else None) for n in range(20)])
    assert passed[:, 14:].all()


def test_a_range_that_doubles_does_not_hide_the_bed():
    source = [sounding(n, 20, 40 if 20 <= n < 40 else 20) for n in range(60)]
    assert_ends_at(passing(source), 20)


def test_ensembles_between_those_of_the_logbook_have_their_bed():
    """There are more than it has room for, so it holds every second."""
    few = [ping(0, cells=3, bottom=ASTERN, ranges=[3.5 * (n != 1)] * 4) for n in range(4)]
    derive(pd0.repeat(b"".join(few), 66_000), VESSEL, qc="flat_line: false")
    assert (values("out.nc")["relative_velocity_qc"] == [1, 4, 4]).all()


def test_each_of_two_heads_keeps_its_own_boundary_in_a_long_recording():
    """The upper one locks on something at 2 m, and the lower one on the bed, beyond its cells."""
    upper = ping(0, cells=3, bottom=ASTERN, ranges=[2] * 4, up=True)
    lower = ping(0, cells=3, bottom=ASTERN, ranges=[50] * 4)
    derive(pd0.repeat(upper + lower, 66_000), "platform: auv", qc="flat_line: false")
    data = values("out.nc")
    assert (data["current_reference"][1::2] == 1).all() and (data["current_qc"][1::2] == PASS).all()
    assert not (data["relative_velocity_qc"][::2] == PASS).any()


@pytest.mark.parametrize(
    ("name", "platform"),
    [
        ("vessel/tanana.PD0", "vessel"),
        ("vessel/Station_0_001.PD0", "vessel"),
        ("vessel/winriver02.PD0", "vessel"),
        ("vessel/wh150.ENS", "vessel"),
        ("vessel/vmdas02_os.ENR", "vessel"),
        ("pathfinder/TL211518.PD0", "glider"),
        ("lowered/AB1705_004_01m.000", "lowered"),
    ],
)
def test_the_echo_finds_the_bed_that_bottom_track_found(recordings, name, platform):
    data = (recordings / name).read_bytes()
    with_lock = passing(data, f"platform: {platform}")
    locked = values("out.nc")
    below = locked["range"] > locked["altitude"][:, None]
    passed = passing(without_bottom_track(data), f"platform: {platform}")
    assert below.sum() > 1000
    assert (passed & below).sum() < 0.02 * passed.sum()
    assert (passed & with_lock).sum() > 0.8 * with_lock.sum()


def test_the_surface_is_not_the_ground(recordings):
    down, up = (recordings / CASES / f"currents/ladcp-{way}.pd0" for way in ("down", "up"))
    found, told = locks([down.read_bytes()], "platform: lowered")
    assert found.all() and told == 0
    found, told = locks([up.read_bytes()], "platform: lowered")
    assert not found.any() and told == len(found)
    assert "on the ground" in attributes("out.nc")["currents_absent"]
    assert np.isnan(values("out.nc")["track_east"]).all()


def test_fast_ice_is_the_ground_if_the_user_says_so():
    source = [sounding(n, 20, 20, up=True, depth=21) for n in range(10)]
    assert not locks(source, "platform: auv")[0].any()
    assert locks(source, "platform: auv, reference_source: bottom_track")[0].all()


def test_an_upper_head_may_repeat_the_lock_of_the_lower():
    source = [sounding(n, lock=50, up=n % 2 == 1, depth=5) for n in range(40)]
    assert locks(source, "platform: auv")[0].all()


def on_a_layer(n):
    return 20 <= n < 30


@pytest.mark.parametrize(
    "frame",
    [
        lambda n: sounding(n, lock=10 if on_a_layer(n) else 80, echo=100),
        lambda n: sounding(n, layer=10, lock=10 if on_a_layer(n) else None),
        lambda n: sounding(n, 25, 10 if on_a_layer(n) else None, layer=10),
    ],
    ids=["it jumps", "water lies beyond", "the bed lies beyond"],
)
def test_a_lock_on_a_layer_is_left_out(frame):
    found, told = locks([frame(n) for n in range(50)])
    data = values("out.nc")
    assert not found[20:30].any() and told == 10
    assert np.isnan(data["altitude"][20:30]).all() and np.isnan(data["track_east"][20:30]).all()
    assert (data["relative_velocity_qc"][20:30, :18] == PASS).all()


def test_two_stray_ranges_do_not_make_a_layer_of_the_bed_between_them():
    found, told = locks([sounding(n, lock=160 if n in (10, 90) else 80) for n in range(100)])
    assert found.all() and told == 0


def test_a_ship_may_cross_a_ridge_between_two_averages():
    source = [sounding(300 * n, lock=50 if on_a_layer(n) else 100) for n in range(50)]
    assert locks(source)[0].all()


def test_a_wreck_that_the_echo_shows_is_the_ground():
    found, told = locks([sounding(n, *[10 if on_a_layer(n) else 25] * 2) for n in range(50)])
    assert found.all() and told == 0


@pytest.mark.parametrize("counts", [100, echo(0)], ids=["flat", "unchanging"])
def test_an_echo_that_is_no_witness_leaves_the_lock(counts):
    assert locks([sounding(n, lock=10, echo=counts) for n in range(30)])[0].all()


def test_no_bed_sinks_with_a_glider():
    source = [sounding(4 * n, lock=50, depth=10 + n / 2) for n in range(30)]
    assert not locks(source, "platform: glider")[0].any()


@pytest.mark.parametrize(("platform", "kept"), [("glider", False), ("rov", True)])
@pytest.mark.parametrize("way", [1, -1], ids=["dive", "climb"])
def test_a_glider_does_not_pass_through_the_bed(platform, kept, way):
    depths = (10 + 0.5 * np.arange(200))[::way]
    source = [
        sounding(4 * n, lock=40 - depth if depth < 35 else None, depth=depth, echo=100)
        for n, depth in enumerate(depths)
    ]
    assert_array_equal(locks(source, f"platform: {platform}")[0], (depths < 35) & kept)
