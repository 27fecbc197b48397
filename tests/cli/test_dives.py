"""Cutting a recording into dives, and what is given or refused for each. The sea is worked out by
hand in tests/dives.py; tests/sea has the harder ones."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import pd0
from dives import Mission, current, dives
from support import attributes, convert, pd0nc, restored, values, write

EPOCH = pd0.START.timestamp()
ONE, THREE = Mission(dives(1)), Mission(dives(3))


def metadata(platform="glider", more="magnetic_declination: 0", top=""):
    return f"deployment: {{platform: {platform}, track: fixes.csv, {more}}}\n{top}"


def run(mission, recording=None, track=None, options=(), **keys):
    write("fixes.csv", track or mission.track(mission.surface_times()))
    recording = recording or mission.recording()
    convert(recording, "--currents", "--report", "report.json", *options, metadata=metadata(**keys))
    return values("out.nc")


def reasons(result):
    name = f"dive_{result}_refusal"
    meanings = attributes("out.nc", name)["flag_meanings"].split()
    return [meanings[int(flag)] for flag in values("out.nc")[name]]


def diagnostics():
    found = json.loads(Path("report.json").read_text())["diagnostics"]
    return [(each["code"], each["topic"]) for each in found]


def spans(found):
    return np.column_stack([found["dive_start"], found["dive_end"]]) - EPOCH


def current_misses(mission, found):
    truth = [mission.mean_current(*span) for span in spans(found)]
    return abs(found["dive_current_east"] + 1j * found["dive_current_north"] - truth)


def profile_miss(found):
    given = found["dive_profile_qc"] < 9
    profile = found["dive_profile_east"] + 1j * found["dive_profile_north"]
    return abs(profile - current(found["dive_depth"]))[given].max()


def position_misses(mission, found):
    return mission.miss(
        found["time"] - EPOCH, found["reckoned_latitude"], found["reckoned_longitude"]
    )


def test_three_dives():
    found = run(THREE)
    # It passes 1 m after 0.8 / (59.8 / 400) = 5.4 s, and the ensembles are 4 s apart.
    assert spans(found).tolist() == [[248, 1032], [1288, 2072], [2328, 3112]]
    assert (found["dive_time"] - EPOCH).tolist() == [640, 1680, 2720]
    assert current_misses(THREE, found).max() < 0.005
    assert found["dive_current_qc"].tolist() == [1, 1, 1]
    # The nearest fixes are 18 s from either end.
    stated = np.sqrt(0.02**2 + (10 / 784) ** 2 + (0.3 * 36 / 784) ** 2)
    assert found["dive_current_uncertainty"] == pytest.approx(stated, abs=0.003)
    assert found["dive_depth"][:3].tolist() == [0, 5, 10]
    assert (found["dive_profile_qc"][:, 1:15] == 1).all() and profile_miss(found) < 0.008
    for index, (start, end) in enumerate(spans(found)):
        middle = np.mean([THREE.position(start), THREE.position(end)], axis=0)
        place = found["dive_latitude"][index], found["dive_longitude"][index]
        assert place == pytest.approx(middle, abs=3e-5)
    assert ("dives_found", None) in diagnostics()
    assert restored("out.nc") == Path("in.pd0").read_bytes()


@pytest.mark.parametrize("longitude", [10, 179.999, -180])
def test_positions_meet_the_fixes_and_leave_latitude_alone(longitude):
    mission = Mission(dives(2), longitude)
    found = run(mission, more="magnetic_declination: 0, track_max_gap: 1 h")
    misses = position_misses(mission, found)
    assert (np.isfinite(misses) == (found["instrument_depth"] > 1)).all()
    # The shear that the mean current leaves out moves it by 0.0022 x 15 m x 200 s at the most.
    assert np.nanmax(misses) < 9
    assert misses[np.isin(found["time"], [found["dive_start"], found["dive_end"]])].max() < 3
    assert np.nanmax(abs(found["reckoned_longitude"])) <= 180
    assert mission.miss(found["time"] - EPOCH, found["latitude"], found["longitude"]).max() > 30


def test_the_misclosure_is_what_bottom_track_adds():
    found = run(ONE, ONE.recording(lock=lambda t: 0.03j))
    assert found["dive_misclosure"] == pytest.approx(0.03 * 784, abs=2.5)
    assert found["dive_locked_share"] == pytest.approx(1, abs=0.05)
    assert np.nanmax(position_misses(ONE, found)) < 3


def test_lock_alone_gives_positions_without_any_cell():
    found = run(ONE, ONE.recording(cells=lambda t, z: 0, lock=lambda t: None if t % 80 == 0 else 0))
    assert reasons("current") == ["too_few_cells"]
    assert np.nanmax(position_misses(ONE, found)) < 3


def test_lock_alone_gives_a_profile_without_a_fix():
    found = run(ONE, ONE.recording(lock=lambda t: 0 if 500 < t < 800 else None), ONE.track([0, 9]))
    assert (reasons("current"), reasons("profile")) == (["no_fix"], ["none"])
    assert profile_miss(found) < 0.008 and "reckoned_latitude" not in found


def test_a_gap_in_the_echo_is_filled_along_the_heading():
    """It turns by 144 degrees in the gap, across which east and north would be 0.03 m/s out."""
    mission = Mission(dives(1), turning=0.8)
    found = run(mission, mission.recording(cells=lambda t, z: 0 if 550 < t < 730 else 8))
    assert current_misses(mission, found) < 0.008


def test_yos_between_two_fixes_are_one_dive():
    mission = Mission(
        [(0, 0.2), (200, 0.2), (500, 40), (800, 0.4), (1100, 40), (1400, 0.2), (1600, 0.2)]
    )
    assert spans(run(mission)).tolist() == [[208, 1392]]
    filled = run(mission, track=filled_in(mission))
    assert spans(filled).tolist() == [[208, 1392]] and current_misses(mission, filled) < 0.015


def filled_in(mission, fixes=None):
    """As glider archives give it: a row every 10 s, on a straight line between the fixes."""
    fixes = mission.surface_times() if fixes is None else fixes
    line = Mission(mission.corners)
    line.place = np.interp(line.t, fixes, mission.at("place", fixes))
    return line.track(line.t[::10])


def test_a_track_that_is_filled_in_gives_the_same_dives():
    found = run(THREE, track=filled_in(THREE))
    assert len(found["dive_time"]) == 3 and current_misses(THREE, found).max() < 0.015


@pytest.mark.parametrize("left_out", [(640, 9999), (0, 640), (500, 780)])
def test_a_filled_in_row_is_no_fix_where_the_recording_stops_at_depth(left_out):
    times = ONE.times()
    kept = times[(times < left_out[0]) | (times > left_out[1])]
    found = run(ONE, ONE.recording(kept), filled_in(ONE))
    assert np.isnan(found["dive_current_east"]).all() and "reckoned_latitude" not in found


def held(mission, fixes):
    """A row every 10 s, which repeats the last fix."""
    times = mission.t[mission.t >= fixes[0]][::10]
    return mission.track(times, fixes[np.searchsorted(fixes, times, "right") - 1])


@pytest.mark.parametrize("fill, turning", [(filled_in, 0), (held, 0.18)])
def test_rows_between_a_dive_and_its_fixes_are_no_fixes(fill, turning):
    """Its flight, for the 140 s that it lies there without a fix, would be worth 0.02 m/s. In a
    circle it gets less far, so that the jump of a stale position is no outlier."""
    corners = [(0, 0.2), (240, 0.2), (1240, 99), (2240, 0.2), (2700, 0.2)]
    mission = Mission(corners, turning=turning)
    recording, times = mission.recording(), mission.surface_times()
    found = run(mission, recording, fill(mission, times[(times < 171) | (times > 2289)]))
    assert current_misses(mission, found) < 0.006
    if fill is held:
        run(mission, recording, held(mission, times[(times < 171) | (times > 2599)]))
        assert reasons("current") == ["no_fix"]


def test_a_filled_in_row_is_no_fix_at_the_top_of_a_yo():
    mission = Mission([(0, 0.2), (200, 0.2), (500, 40), (800, 5), (1100, 40), (1400, 0.2)])
    times, track = mission.times(), filled_in(mission)
    found = run(mission, mission.recording(times[(times < 780) | (times > 830)]), track)
    assert spans(found).tolist() == [[208, 1392]] and current_misses(mission, found) < 0.015
    run(mission, mission.recording(times[times < 800]), track)
    assert reasons("current") == ["no_fix"]


def test_a_line_between_two_fixes_serves_as_they_do():
    mission = Mission([(0, 0.6), (400, 60), (800, 0.6)])
    found = run(mission, mission.recording(range(801)), mission.track(range(0, 801, 10)))
    assert current_misses(mission, found) < 0.005
    line = Mission(mission.corners)
    line.place = np.interp(line.t, [0, 800], mission.at("place", [0, 800]))
    found = run(mission, Path("in.pd0"), line.track(range(0, 801, 10)))
    assert current_misses(mission, found) < 0.005


@pytest.mark.parametrize("fill", [False, True])
@pytest.mark.parametrize("offset, waves", [(1.5, 0), (0.5, 0.5)])
def test_a_surface_that_reads_deeper_than_a_metre_still_parts_the_dives(offset, waves, fill):
    mission = Mission(dives(3), misreading=lambda t: offset + waves * np.sin(0.3 * t))
    found = run(mission, track=filled_in(mission) if fill else None)
    assert len(found["dive_time"]) == 3 and current_misses(mission, found).max() < 0.015


def test_a_stay_at_the_surface_is_not_filled_in_as_flight():
    """That would be worth 0.3 m/s x 400 s / 2,000 s."""
    mission = Mission(dives(2, stay=400))
    times = mission.surface_times()
    track = mission.track(times[(times < 500) | (times > 2000)])
    assert current_misses(mission, run(mission, track=track)) < 0.005
    run(mission, mission.recording(cells=lambda t, z: 8 * (z > 1)), track)
    assert reasons("current") == ["time_not_covered"]


def test_a_stale_fix_after_surfacing_is_passed_over():
    times = ONE.surface_times()
    times = times[(times < 1051) | (times > 1069)]
    stale = np.where(times == 1050, times[times < 1050].max(), times)
    assert current_misses(ONE, run(ONE, track=ONE.track(times, stale))) < 0.008


@pytest.mark.parametrize("last_of_the_stay", [230, 1270])
def test_a_wild_last_fix_is_not_trusted(last_of_the_stay):
    """75 m in 10 s is too little for the track's own screen, and is worth 0.1 m/s."""
    times = THREE.surface_times()
    wild = Mission(THREE.corners)
    wild.place[wild.t == last_of_the_stay] += 75
    found = run(THREE, track=wild.track(times))
    assert ("dives_in_doubt", "fixes") in diagnostics()
    assert current_misses(THREE, found)[found["dive_current_qc"] == 1].max() < 0.005


def test_the_drift_carries_a_fix_to_the_dive():
    """40 s of drift on either side would put the mean current out by 0.012 m/s."""
    times = ONE.surface_times()
    found = run(ONE, track=ONE.track(times[(times < 211) | (times > 1069)]))
    assert current_misses(ONE, found) < 0.004


def test_the_track_offset_counts():
    times = ONE.surface_times()
    late = ONE.track(times + 500, times)
    found = run(ONE, track=late, more="magnetic_declination: 0, track_offset: 500 s")
    assert current_misses(ONE, found) < 0.005


def test_dives_that_start_and_end_their_own_files():
    """It flies unseen for 12 s at either end, which is worth 0.3 m/s x 24 s / 770 s."""
    times = THREE.times()
    found = run(THREE, THREE.recording(times[THREE.at("depth", times) > 2]))
    assert len(found["dive_time"]) == 3 and current_misses(THREE, found).max() < 0.012


def dive_values(path):
    found = values(path)
    return {name: found[name] for name in found if name.startswith(("dive_", "reckoned_"))}


@pytest.mark.parametrize("seed", range(3))
def test_dives_do_not_depend_on_the_files_or_an_archive_between(seed):
    run(THREE)
    frames = pd0.split(Path("in.pd0").read_bytes())
    cuts = [0, *sorted(np.random.default_rng(seed).choice(len(frames), 4, False)), len(frames)]
    parts = [write(f"{n}.pd0", b"".join(frames[cuts[n] : cuts[n + 1]])) for n in range(5)]
    pd0nc("convert", "--currents", "-m", "metadata.yaml", "-o", "joined.nc", *parts)
    Path("fixes.csv").unlink()
    pd0nc("convert", "--currents", "-o", "again.nc", "joined.nc")
    for other in ("joined.nc", "again.nc"):
        np.testing.assert_equal(dive_values(other), dive_values("out.nc"))


def test_dives_do_not_depend_on_batches_or_jobs():
    """Bytes that no one reads make the batches shorter than a dive."""
    run(THREE)
    padding = pd0.block(0x7777, 30_000)
    padded = []
    for frame in pd0.split(Path("in.pd0").read_bytes()):
        starts = [*np.frombuffer(frame, "<u2", frame[5], 6), len(frame) - 2]
        padded.append(pd0.frame(*(frame[a:b] for a, b in itertools.pairwise(starts)), padding))
    for jobs in (1, 3):
        convert(b"".join(padded), "--currents", "-j", jobs, metadata=metadata(), output="padded.nc")
        np.testing.assert_equal(dive_values("padded.nc"), dive_values("out.nc"))


def test_files_out_of_order_lose_no_dive():
    times = THREE.times()
    found = run(THREE, THREE.recording([*times[times > 2200], *times[times <= 2200]]))
    assert spans(found)[:, 0].tolist() == [2328, 248, 1288]
    assert current_misses(THREE, found).max() < 0.005
    assert np.nanmax(position_misses(THREE, found)) < 9


def without(start, end):
    times = ONE.times()
    return {"recording": lambda: ONE.recording(times[(times < start) | (times > end)])}


def echo(cells):
    return {"recording": lambda: ONE.recording(cells=cells)}


SHORT = Mission([(0, 0.2), (100, 0.2), (220, 20), (340, 0.2), (440, 0.2)])
REFUSED = {
    "no fix after": ({"track": ONE.track([100, 200])}, "no_fix", "no_reference"),
    "no fix before": ({"track": ONE.track([1100, 1200])}, "no_fix", "no_reference"),
    "magnetic": ({"more": ""}, "north_not_true", "no_reference"),
    "pole": (
        {"track": re.sub(r"Z,[^,]*", "Z,89.99", ONE.track([240, 1040]))},
        "north_not_true",
        "no_reference",
    ),
    "short": ({"mission": SHORT}, "too_short", "no_reference"),
    "late fix": ({"track": ONE.track([240, 1140])}, "time_not_covered", "no_reference"),
    "descent only": (without(640, 9999), "time_not_covered", "no_reference"),
    "pause": (without(590, 690), "time_not_covered", "no_reference"),
    "short pause": (without(625, 655), "none", "none"),
    "rare echo": (echo(lambda t, z: 8 * (t % 24 == 0)), "too_few_cells", "shear_not_measured"),
    "long gap": (echo(lambda t, z: 8 * (z < 40)), "gap_too_long", "no_reference"),
    "clear water": (echo(lambda t, z: 8 if z < 20 else 1), "none", "shear_not_measured"),
    "loosened": ({"top": "qc: {percent_good: {suspect: 80}}"}, "none", "percent_good_loosened"),
    "wrong way up": (
        {"more": "magnetic_declination: 0, orientation: up"},
        "check_failed",
        "check_failed",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case):
    keys, of_current, of_profile = REFUSED[case]
    keys = {"mission": ONE} | keys
    if "recording" in keys:
        keys["recording"] = keys["recording"]()
    found = run(**keys)
    assert (reasons("current"), reasons("profile")) == ([of_current], [of_profile])
    for result, reason in (("current", of_current), ("profile", of_profile)):
        refused = reason != "none"
        for part in ("east", "north", "uncertainty"):
            assert np.isnan(found[f"dive_{result}_{part}"]).all() == refused
        assert (found[f"dive_{result}_qc"] == 9).all() == refused
        assert ((f"dive_{result}_refused", reason) in diagnostics()) == refused
    if case == "loosened":
        assert found["dive_current_qc"] == 3


def test_another_model_is_suspect_without_lock():
    found = run(ONE, ONE.recording(firmware=pd0.WORKHORSE))
    assert set(found["dive_profile_qc"].flat) == {3, 9} and found["dive_current_qc"] == 1


CASTS = Mission(
    [(0, 0), (60, 12), (180, 12), (240, 2), (640, 90), (1040, 0), (1400, 0), (1800, 70), (2200, 0)]
)


def test_casts_take_the_ships_fixes_and_leave_out_the_soak():
    recording = CASTS.recording(firmware=pd0.WORKHORSE)
    found = run(CASTS, recording, CASTS.track(CASTS.t[::15]), platform="lowered")
    assert spans(found).tolist() == [[280, 992], [1460, 2140]]
    assert found["dive_depth"][1] == 10 and current_misses(CASTS, found).max() < 0.005
    assert (found["dive_profile_qc"][:, 2:8] == 1).all() and profile_miss(found) < 0.008


def test_a_false_depth_neither_ends_a_cast_nor_deepens_it():
    mission = Mission(CASTS.corners, misreading=lambda t: {600: -81.2, 700: 3000}.get(t, 0))
    found = run(mission, track=mission.track(mission.t[::5]), platform="lowered")
    assert spans(found).tolist() == [[280, 992], [1460, 2140]]
    assert found["dive_deepest"] == pytest.approx([90, 70], abs=1) and len(found["dive_depth"]) < 14


def test_the_ships_fix_is_not_that_of_an_instrument_far_below_it():
    mission = Mission([(0, 0), (800, 400)])
    run(mission, track=mission.track(mission.t[::15]), platform="lowered")
    assert reasons("current") == ["time_not_covered"]


def test_a_vehicle_that_never_surfaces_needs_measured_positions():
    mission = Mission([(0, 50), (400, 70), (800, 50)])
    track = mission.track(mission.t[::20])
    assert np.isnan(run(mission, track=track, platform="rov")["dive_current_east"])
    more = "magnetic_declination: 0, track_under_water: true"
    assert current_misses(mission, run(mission, track=track, platform="rov", more=more)) < 0.005


def test_no_dives():
    afloat = Mission([(0, 0.2), (100, 1.6), (200, 0.2), (400, 0.2)])
    assert "dive_time" not in run(afloat) and ("no_dives", "shallow") in diagnostics()
    assert "dive_time" not in run(ONE, more="instrument_depth: 30")
    assert ("no_dives", "depth") in diagnostics()
    assert "dive_time" not in run(ONE, platform="vessel")
    convert(ONE.recording(), "--currents", metadata="deployment: {platform: glider}")
    assert "dive_time" not in values("out.nc")
