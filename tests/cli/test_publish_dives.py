"""The profile `dives`, and how the others point to it. The sea is that of tests/dives.py."""

import functools
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pd0
from dives import Mission, current, dives
from ingesting import ingest, is_silent
from publishing import example, holdings
from support import ROOT, attributes, convert, dimensions, pd0nc, values, write

EPOCH = pd0.START.timestamp()
ONE, THREE = Mission(dives(1)), Mission(dives(3))
# It passes 1 m after 5.4 s, and the ensembles are 4 s apart.
SPANS = [[248, 1032], [1288, 2072], [2328, 3112]]
GLIDER = "platform: glider, track: fixes.csv, magnetic_declination: 0"
PROFILE = (ROOT / "metadata" / "profiles" / "dives.yaml").read_text()
FIXES = THREE.track(THREE.surface_times())
HINT = "--profile dives"


@functools.cache
def three():
    """In the second dive the deep water is too clear for shear."""
    return THREE.recording(cells=lambda t, depth: 1 if 1200 < t < 2200 and depth > 20 else 8)


@functools.cache
def one():
    return ONE.recording()


@functools.cache
def locked():
    return ONE.recording(lock=lambda t: 0)


def run(recording, deployment=GLIDER, top="", fixes=None, profile="dives", code=0, options=()):
    """THREE starts as ONE does, so its fixes serve both. Returns what was said."""
    write("fixes.csv", fixes or FIXES)
    write("m.yaml", f"deployment: {{{deployment}}}\n{top}")
    call = ("--profile", profile, *options, "-m", "m.yaml", "-f", "-o", "out.nc")
    said = pd0nc("publish", *call, write("in.pd0", recording), code=code).stderr
    assert Path("out.nc").exists() == (code == 0)
    return said


def published(*arguments, **keys):
    run(*arguments, **keys)
    return holdings("out.nc")


def edited(*changes):
    text = PROFILE
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return write("own.yaml", text)


def reasons(found, held, name):
    meanings = attributes("out.nc", name)["flag_meanings"].split()
    return [meanings[int(flag)] for flag in found[held]]


def test_each_dive_has_its_mean_current_and_its_profile():
    found = published(three())
    assert (found["time bounds"] - EPOCH).tolist() == SPANS
    assert (found["time"] - EPOCH).tolist() == [640, 1680, 2720]
    mean = found["mean_east"] + 1j * found["mean_north"]
    assert abs(mean - [THREE.mean_current(*span) for span in SPANS]).max() < 0.01
    assert found["mean_east flags"].tolist() == [1, 1, 1]
    miss = abs(found["east"] + 1j * found["north"] - current(found["level"]))
    assert miss[[0, 2]].max() < 0.01 and np.isnan(miss[1]).all()
    assert (found["east flags"][1] == 9).all() and (found["east count"][1] == 0).all()
    assert reasons(found, "mean_refusal", "mean_current_refusal") == ["none"] * 3
    assert reasons(found, "profile_refusal", "profile_refusal")[:2] == [
        "none",
        "shear_not_measured",
    ]
    assert_allclose(found["deepest"], 60, atol=0.5)
    said = attributes("out.nc")
    assert said["time_coverage_start"] == "2022-02-24T05:10:40Z"
    assert said["time_coverage_resolution"] == "PT17M20S"
    assert said["geospatial_lat_max"] == found["latitude"].max()
    assert said["geospatial_vertical_max"] == found["level"][-1]


def test_the_names_are_the_glider_dacs():
    run(one())
    for name, standard, units in [
        ("time_uv", "time", "seconds since 1970-01-01T00:00:00Z"),
        ("lat_uv", "latitude", "degrees_north"),
        ("lon_uv", "longitude", "degrees_east"),
        ("u", "eastward_sea_water_velocity", "m s-1"),
        ("v", "northward_sea_water_velocity", "m s-1"),
    ]:
        own, flags = attributes("out.nc", name), attributes("out.nc", f"{name}_qc")
        assert (own["standard_name"], own["units"]) == (standard, units)
        assert flags["standard_name"] == "status_flag"
        assert flags["flag_values"].tolist() == list(range(10))
        assert dimensions("out.nc", name) == dimensions("out.nc", f"{name}_qc") == ("dive",)
    assert dimensions("out.nc", "profile_east") == ("dive", "depth")


def assert_like_archive(found, path):
    archive = values(path)
    nodes = np.isin(archive["dive_depth"], found["level"])
    assert (archive["dive_profile_qc"][:, ~nodes] == 9).all()
    for held in ("time", "latitude", "longitude"):
        assert_allclose(found[held], archive[f"dive_{held}"], rtol=1e-14)
    for part in ("east", "north"):
        for companion, name in (("", part), (" error", "uncertainty"), (" flags", "qc")):
            assert_array_equal(found[f"mean_{part}{companion}"], archive[f"dive_current_{name}"])
            assert_array_equal(found[part + companion], archive[f"dive_profile_{name}"][:, nodes])
        assert_array_equal(found[f"{part} count"], archive["dive_profile_count"][:, nodes])


def test_files_archives_and_jobs_give_the_same():
    found = published(three(), options=("-j", 1))
    frames = pd0.split(three())
    parts = [write("a.pd0", b"".join(frames[:400])), write("b.pd0", b"".join(frames[400:]))]
    assert_like_archive(found, convert("in.pd0", "--currents", "-m", "m.yaml", output="whole.nc"))
    archives = [convert(part, "-m", "m.yaml", output=f"{part}.nc") for part in parts]
    for inputs in (["-m", "m.yaml", *parts], ["whole.nc"], archives):
        pd0nc("publish", "--profile", "dives", "-j", 3, "-f", "-o", "again.nc", *inputs)
        np.testing.assert_equal(holdings("again.nc"), found)
        Path("fixes.csv").unlink(missing_ok=True)


@pytest.mark.parametrize(
    ("name", "fixes", "deployment"),
    [
        ("../deliveries/dives/PF230519.PD0", "PF230519", "glider, magnetic_declination: 3.9"),
        ("lowered/AB1705_004_01m.000", "AB1705_004", "lowered, salinity: 35"),
    ],
)
def test_a_real_dive_and_a_real_cast(recordings, name, fixes, deployment):
    """The cast's compass is magnetic, and gets IGRF's declination unasked."""
    track = recordings.parent / "deliveries" / "dives" / f"{fixes}-fixes.csv"
    if not track.exists():
        pytest.skip(f"no {track.name} beside the recordings")
    deployment = f"platform: {deployment}, track: {track}"
    found = published((recordings / name).read_bytes(), deployment)
    assert found["mean_east flags"] in (1, 3) and np.isfinite(found["east"]).sum() >= 8
    igrf = "" if "declination" in deployment else ", magnetic_declination: igrf"
    metadata = f"deployment: {{{deployment}{igrf}}}"
    assert_like_archive(found, convert("in.pd0", "--currents", metadata=metadata, output="a.nc"))


def test_a_heading_that_may_be_magnetic_is_refused(recordings):
    source = recordings.parent / "deliveries" / "dives" / "PF230519.PD0"
    if not source.exists():
        pytest.skip(f"no {source.name} beside the recordings")
    said = run(source.read_bytes(), "platform: glider, track: fixes.csv", code=2)
    assert "north is unknown" in said


def test_mean_currents_alone_make_a_file_with_an_empty_grid():
    recording = ONE.recording(range(244, 1040, 4), cells=lambda t, depth: 1 if depth > 20 else 8)
    found = published(recording)
    assert "currents_absent" not in attributes("out.nc")
    assert found["mean_east flags"] == 1 and (found["east flags"] == 9).all()
    assert found["level"][0] == 0 and found["level"][-1] >= 60 and np.isnan(found["east"]).all()


FAR_FIXES = {
    "fixes": ONE.track([220, 240, 1050, 1070]),
    "deployment": "platform: glider, track: fixes.csv, track_max_gap: 1 min",
}


def test_a_dive_longer_than_track_max_gap_gets_igrf_and_no_warning():
    """No ensemble has a position. The same place, given outright, must give the same current."""
    recording = ONE.recording(range(248, 1036, 4))
    assert "warning" not in run(recording, **FAR_FIXES)
    found = holdings("out.nc")
    deployment = FAR_FIXES["deployment"] + ", magnetic_declination: igrf"
    for place in ("", ", latitude: 45, longitude: 10"):
        metadata = f"deployment: {{{deployment}{place}}}"
        archive = values(convert("in.pd0", "--currents", metadata=metadata, output="a.nc"))
        assert_allclose(archive["magnetic_declination"], 3.289, atol=0.01)  # by ppigrf
        assert_allclose(found["mean_north"], archive["dive_current_north"], atol=1e-4)


def test_a_wrong_heading_bias_is_caught_on_such_a_dive():
    said = run(ONE.recording(range(248, 1036, 4), bias=-1400), **FAR_FIXES, code=1)
    assert "accept: [heading_bias]" in said


def test_igrf_is_not_taken_at_a_fix_of_another_day():
    late = FAR_FIXES | {"deployment": FAR_FIXES["deployment"] + ", track_offset: 25 h"}
    assert "a fix within a day" in run(one(), **late, code=2)


def test_a_profile_by_lock_needs_no_mean_current():
    found = published(locked(), fixes=ONE.track([200, 220]))
    assert np.isnan(found["mean_east"]) and found["mean_east flags"] == 9
    assert reasons(found, "mean_refusal", "mean_current_refusal") == ["no_fix"]
    assert abs(found["east"] - current(found["level"]).real).max() < 0.01


@pytest.mark.parametrize(
    ("keys", "levels"),
    [
        ("depth_min: 12, depth_max: 31", [15, 20, 25, 30]),
        ("depth_min: 0, depth_max: 100", list(range(0, 101, 5))),
        ("depth_min: 500", [500]),
    ],
)
def test_depth_min_and_max_fix_the_axis(keys, levels):
    found = published(one(), top=f"publish: {{{keys}}}")
    assert found["level"].tolist() == levels and found["mean_east flags"] == 1
    given = np.isfinite(found["east"][0])
    assert given[(found["level"] > 0) & (found["level"] < 70)].all()
    assert not given[found["level"] > 80].any()
    assert (abs(found["east"][0] - current(found["level"]).real)[given] < 0.01).all()


def test_keys_without_a_meaning_are_named():
    plain = published(one())
    said = run(one(), top="publish: {average: 1 min, depth_step: 2, first_cell: 3}")
    for key in ("average", "depth_step", "first_cell"):
        assert f"'{key}' under 'publish' is not used" in said
    np.testing.assert_equal(holdings("out.nc"), plain)


def test_a_value_that_fails_is_missing():
    """The speed is 0.14 m/s in the mean, and 0.10 m/s at 5 m. It rises with depth."""
    found = published(
        one(), top="qc: {speed: {suspect: 0.1, fail: 0.13}}\npublish: {depth_max: 60}"
    )
    assert found["mean_east flags"] == 4 and np.isnan(found["mean_east"])
    fast = abs(current(found["level"])) > 0.135
    assert fast.any() and (found["east flags"][0, fast] == 4).all()
    assert_array_equal(np.isnan(found["east"]), found["east flags"] >= 4)


def test_a_valid_range_fails_what_lies_outside():
    found = published(one(), profile=edited(("valid_max: 10\n", "valid_max: 0.105\n")))
    fails = current(found["level"]).real > 0.105
    assert_array_equal(found["east flags"][0], np.where(fails, 4, 1))
    assert_array_equal(np.isnan(found["east"][0]), fails)
    assert_array_equal(np.isnan(found["east error"][0]), fails)
    assert (found["mean_east flags"], found["mean_north flags"]) == (4, 1)


def test_a_copy_of_the_profile_has_its_own_names_and_units():
    plain = published(one())
    own = edited(
        ("    u:", "    drift_east:"),
        ("time_uv:", "when:"),
        ("seconds since 1970-01-01T00:00:00Z", "hours since 2022-02-24 05:00:00"),
        ("valid_min: -10\n    valid_max: 10", "units: cm s-1\n    note: mine"),
        ("{text: traj_strlen}", "{time: cast}"),
        ("    dive:", "    cast:"),
        ("pass: 1", "pass: 2"),
    )
    found = published(one(), top="variables: {dive_current_east: {why: so}}", profile=own)
    for held in ("mean_east", "mean_north error", "east", "north error"):
        assert_allclose(found[held], 100 * plain[held], rtol=1e-6)
    assert found["time"] == pytest.approx(640 / 3600) and found["mean_east flags"] == 2
    said = attributes("out.nc", "drift_east")
    assert (said["note"], said["why"], said["coordinates"]) == ("mine", "so", "when lat_uv lon_uv")
    assert dimensions("out.nc", "drift_east_qc") == ("cast",)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("holds: deepest", "holds: echo"), "the shape 'dives' cannot hold echo"),
        (("holds: order", "holds: profile_number"), "cannot hold profile_number"),
        (("moving:", "fixed:"), "station, sensor or grid"),
        (("holds: level", "holds: level, with: [flags]"), "only a measurement"),
    ],
)
def test_mistakes_in_a_copy(change, message):
    assert (
        message in pd0nc("init", "--profile", edited(change), write("in.pd0", one()), code=2).stderr
    )


def test_another_shape_cannot_hold_a_dives_values():
    text = (ROOT / "metadata" / "profiles" / "ncei.yaml").read_text()
    own = write("own.yaml", text.replace("holds: up", "holds: mean_east"))
    assert "cannot hold mean_east" in run(one(), profile=own, code=2)


def test_dives_are_put_in_order_and_given_once():
    plain = published(three())
    frames = pd0.split(three())
    said = run(b"".join([*frames[550:], *frames[:550], *frames[:290]]))
    assert "left out 1 dive whose time overlaps that of another (first at place 4" in said
    assert "3 of 4 dives are used" in attributes("out.nc")["processing_steps"]
    found = holdings("out.nc")
    assert (found["time bounds"] - EPOCH).tolist() == SPANS
    assert_allclose(found["mean_east"], plain["mean_east"], atol=0.005)


def test_a_copy_that_was_cut_short_gives_way_to_the_whole_dive():
    found = published(b"".join(pd0.split(one())[:150]) + one())
    assert (found["time bounds"] - EPOCH).tolist() == SPANS[:1] and found["mean_east flags"] == 1


def test_a_dive_far_from_any_fix_is_left_out():
    mission = Mission([*dives(1), (4000, 0.2), (4400, 60), (4800, 0.2), (4900, 0.2)])
    recording = mission.recording([*range(0, 1200, 4), *range(3900, 4900, 4)])
    said = run(recording, fixes=ONE.track([220, 240, 1050, 1070]))
    assert "left out 1 dive without a position (first at place 2" in said
    assert (holdings("out.nc")["time"] - EPOCH).tolist() == [640]


def test_dives_outside_the_period_are_left_out():
    found = published(three(), f"{GLIDER}, start: 2022-02-24 05:19:00")
    assert (found["time bounds"] - EPOCH).tolist() == SPANS[1:]


REFUSED = {
    "mooring": ("platform: mooring, latitude: 1, longitude: 2", 2, "no shape for a fixed platform"),
    "vessel": (GLIDER.replace("glider", "vessel"), 2, "is for a glider, auv, rov or lowered"),
    "no platform": ("track: fixes.csv", 2, "lacks under 'deployment' the platform"),
    "no track": ("platform: glider, latitude: 1, longitude: 2", 2, "has no track"),
    "no depth": (f"{GLIDER}, instrument_depth: 30", 1, "no dive"),
    "wrong clock": (f"{GLIDER}, track_offset: 5 h", 1, "no dive is left"),
    "check": (f"{GLIDER}, orientation: up", 1, "accept: [vertical_velocity"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case):
    deployment, code, message = REFUSED[case]
    assert message in run(one(), deployment, code=code).splitlines()[-1]


def test_an_accepted_check_does_not_stop_it():
    run(one(), f"{GLIDER}, orientation: up", "publish: {accept: [vertical_velocity]}")
    assert "accepted: vertical_velocity" in attributes("out.nc")["processing_steps"]


def test_where_no_dive_gives_anything_the_causes_are_named():
    error = run(one(), fixes=ONE.track([200, 220]), code=1).splitlines()[-1]
    assert "mean current, because a surface fix is missing" in error
    assert "profile, because there is neither a mean current nor bottom lock" in error
    assert "no dive was found" in run(b"".join(pd0.split(one())[:50]), code=1)


@pytest.mark.parametrize("platform", ["glider", "lowered", "vessel"])
@pytest.mark.parametrize(
    ("profile", "more", "code"),
    [
        ("imos", "", 2),
        ("ncei", "track: fixes.csv, track_max_gap: 1 min", 2),
        ("ncei", "latitude: 45, longitude: 10", 1),
    ],
)
def test_the_other_profiles_point_here(platform, profile, more, code):
    deployment = f"platform: {platform}, magnetic_declination: 0, {more}"
    recording = b"".join(pd0.split(one())[140:180])  # below 48 m
    metadata = write("centre.yaml", example(profile).read_text().partition("\ndeployment:")[0])
    said = run(recording, deployment, profile=profile, code=code, options=("-m", metadata))
    assert (HINT in said.splitlines()[-1]) == (platform != "vessel")


@pytest.mark.parametrize("gap", ["1 min", "1 h"])
def test_currents_at_the_surface_alone_draw_a_warning(gap):
    keys = {"profile": "ncei", "options": ("-m", example("ncei"))}
    said = run(one(), f"{GLIDER}, track_max_gap: {gap}", **keys)
    assert "of 320 ensembles are published with a current" in said and HINT in said


def test_currents_by_lock_draw_none():
    keys = {"profile": "ncei", "options": ("-m", example("ncei"))}
    assert HINT not in run(locked(), f"{GLIDER}, track_max_gap: 1 h", **keys)


def test_init_asks_only_for_the_platform_and_the_track():
    text = pd0nc("init", "--profile", "dives", write("in.pd0", one())).stdout
    required = [line.split(":")[0].strip() for line in text.splitlines() if "# required" in line]
    assert required == ["platform", "track"]


def test_ingest_publishes_them():
    plain = published(one())
    write("in/a.pd0", one())
    write("in/deployment.yaml", f"id: g1\ndeployment: {{{GLIDER.replace('fixes', '../fixes')}}}")
    report = json.loads(ingest("--publish", "dives", "--report", "-").stdout)
    path = "out/g1_dives_20220224T051040Z_20220224T051040Z.nc"
    assert report["published"] == path and is_silent("--publish", "dives")
    np.testing.assert_equal(holdings(path), plain)


def test_erddap_gets_a_trajectory_of_profiles():
    run(one())
    dataset = ElementTree.fromstring(pd0nc("erddap", "out.nc").stdout)
    assert dataset.findtext("addAttributes/att[@name='cdm_data_type']") == "TrajectoryProfile"
    columns = {it.findtext("destinationName"): it for it in dataset.iter("dataVariable")}
    sources = [columns[name].findtext("sourceName") for name in ("time", "latitude", "longitude")]
    assert sources == ["time_uv", "lat_uv", "lon_uv"]
    assert columns["u"].findtext("*/att[@name='ioos_category']") == "Currents"
    assert {"depth", "profile_east", "profile_refusal", "u_qc"} <= columns.keys()


def test_a_profile_can_hold_any_variable_of_the_dives():
    names = ("dive_start", "dive_misclosure", "dive_current_qc", "dive_profile_uncertainty")
    more = "".join(f"    own_{name}: {{holds: {name}}}\n" for name in (*names, "speed"))
    found = published(one(), profile=write("own.yaml", PROFILE + more))
    archive = values(convert("in.pd0", "--currents", "-m", "m.yaml", output="archive.nc"))
    for name in names[:3]:
        assert_array_equal(found[name], archive[name], name)
    levels = np.isin(archive["dive_depth"], found["level"])
    assert_array_equal(found[names[3]], archive[names[3]][:, levels])
    assert_allclose(found["speed"], np.hypot(found["east"], found["north"]), rtol=1e-6)
