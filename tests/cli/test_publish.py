"""What `publish` writes, and what it refuses."""

import gzip
import hashlib
import json
import re
import resource
import uuid
from datetime import timedelta
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml

import pd0
from publishing import (
    DECLINED,
    PROFILES,
    archived,
    assert_close,
    assert_equals_numpy,
    attempt,
    averaged,
    example,
    gridded,
    holdings,
    layers,
    mooring,
    publish,
    refusal,
)
from scenes import CASES, gga, ping
from support import ROOT, SAMPLE, SAMPLE_METADATA, attributes, convert, pd0nc, write
from true_track import TRUE_TRACK

START = pd0.START.timestamp()
STEADY = mooring(range(0, 7200, 60))
GLIDER = f"deployment: {{platform: glider, track: {SAMPLE.with_suffix('.csv')}}}"


def seconds(path):
    return list(holdings(path)["time"] - START)


@pytest.mark.parametrize("average", ["none", "10 min"])
@pytest.mark.parametrize("up", [True, False])
@pytest.mark.parametrize("profile", PROFILES)
def test_currents_equal_numpys(profile, up, average):
    texts = DECLINED, f"publish: {{average: {average}}}"
    source = mooring(range(0, 7200, 60), up=up)
    archive = archived(profile, source, *texts)
    assert {1, 3, 4, 9} <= set(archive["current_qc"].flat)
    assert_equals_numpy(publish(profile, source, *texts), archive)


@pytest.mark.parametrize("section", ["{}", "{depth_step: 3}", "{average: 1 min}"])
def test_a_glider_equals_numpy(section):
    texts = GLIDER, f"publish: {section}"
    archive = archived("ncei", SAMPLE, *texts)
    path = publish("ncei", SAMPLE, *texts)
    assert_equals_numpy(path, archive)
    assert attributes(path)["featureType"] == "trajectoryProfile"
    if section == "{}":
        assert_close(holdings(path)["level"], archive["cell_depth"])
        assert_close(holdings(path)["longitude"], archive["longitude"])


def test_flags_are_the_centres_and_the_worse_of_two_cells():
    archive = archived("ncei", STEADY, DECLINED)
    flags = archive["current_qc"]
    own = holdings(publish("imos", STEADY, DECLINED))
    np.testing.assert_array_equal(own["east flags"], flags)
    assert set(own["temperature flags"]) == {0}
    found = holdings(publish("ncei", STEADY, DECLINED))
    beside = {flag: gridded(archive, 1.0 * (flags == flag), found["level"]) for flag in (3, 4, 9)}
    expected = np.select([beside[4] > 0, ~(beside[9] == 0), beside[3] > 0], [4, 9, 3], 1)
    np.testing.assert_array_equal(found["east flags"], expected)


def test_a_mean_is_suspect_if_most_of_its_cells_are_in_doubt():
    flags = archived("imos", STEADY, DECLINED)["current_qc"].reshape(-1, 3, 6)
    passed, suspect, failed = ((flags == flag).sum(axis=1) for flag in (1, 3, 4))
    none = passed + suspect == 0
    expected = np.select([none & (failed > 0), none, passed < suspect + failed], [4, 9, 3], 1)
    found = holdings(publish("imos", STEADY, DECLINED, "publish: {average: 3 min}"))
    np.testing.assert_array_equal(found["east flags"], expected)
    assert 3 in expected


def test_echo_temperature_pressure_and_depth_are_carried():
    archive = archived("imos", STEADY, DECLINED)
    found = holdings(publish("imos", STEADY, DECLINED, "publish: {average: 1 h}"))
    for name, source in [
        ("temperature", "temperature"),
        ("pressure", "pressure"),
        ("instrument_depth", "instrument_depth"),
        ("echo_beam3", "echo_intensity_beam3"),
        ("correlation_beam2", "correlation_beam2"),
    ]:
        mean = averaged(archive["time"], archive[source], found["time bounds"])[0]
        np.testing.assert_allclose(found[name], mean, rtol=1e-6)
    assert list(found["level"]) == [1.5, 3.5, 5.5, 7.5, 9.5, 11.5]
    assert holdings(publish("imos", mooring(range(9), up=False), DECLINED))["level"][1] == -3.5
    archive = archived("oceansites", STEADY, DECLINED)
    found = holdings(publish("oceansites", STEADY, DECLINED))
    echo = np.mean([archive[f"echo_intensity_beam{n}"] for n in "1234"], axis=0)
    np.testing.assert_allclose(found["echo"], gridded(archive, echo, found["level"]), rtol=1e-6)


def test_pressure_loses_its_offset():
    recorded = archived("imos", STEADY, DECLINED)["pressure"]
    found = holdings(publish("imos", STEADY, DECLINED, "deployment: {pressure_offset: -0.5}"))
    np.testing.assert_allclose(found["pressure"], recorded + 0.5, rtol=1e-6)


def test_the_depth_axis():
    def levels(section):
        return list(holdings(publish("ncei", STEADY, DECLINED, f"publish: {section}"))["level"])

    # The cells lie from 48.5 to 38.5 m, give or take 0.7 m.
    assert levels("{}") == [38, 40, 42, 44, 46, 48]
    assert levels("{depth_step: 5 m, depth_min: 27, depth_max: 55}") == [30, 35, 40, 45, 50, 55]
    assert levels("{depth_max: 43}") == [38, 40, 42]
    assert_close(
        levels("{depth_step: 0.1, depth_min: 40.3, depth_max: 40.6}"),
        np.float32([40.3, 40.4, 40.5, 40.6]),
    )


def test_pieces_get_one_axis_of_own_cells_although_the_distance_wanders():
    def first_cell(recorded, section):
        source = mooring(range(9), distance=recorded)
        return holdings(publish("imos", source, DECLINED, f"publish: {section}"))["level"][0]

    assert first_cell(418, "{}") == np.float32(4.18)
    for recorded in (418, 421):
        assert first_cell(recorded, "{depth_min: 0, depth_max: 60}") == np.float32(4.2)
        assert first_cell(recorded, "{first_cell: 4.25}") == 4.25
    assert "lies at 1.5 m" in refusal("imos", STEADY, DECLINED, "publish: {first_cell: 4}", code=2)


def test_a_nominal_depth_stands_in_for_a_sensor():
    source = mooring(range(20), depth=0, lift=0, gauge=False)
    assert "instrument_nominal_depth" in refusal("ncei", source, DECLINED, code=2)
    archive = archived("ncei", source, DECLINED)
    archive["cell_depth"] = np.tile(30.5 - archive["range"], (20, 1))
    path = publish("ncei", source, DECLINED, "instrument_nominal_depth: 30.5")
    assert_equals_numpy(path, archive)
    assert "nominal 30.5 m" in attributes(path)["processing_steps"]
    typed = mooring(range(20), depth=30.5, lift=0, gauge=False)
    assert "the 30.5 m that was typed" in attempt("ncei", typed, DECLINED).stderr
    assert_equals_numpy("published.nc", archive)


def test_windows_start_at_multiples_since_1970_and_bridge_no_gap():
    source = mooring([*range(1000, 4000, 100), *range(20000, 21000, 100)])
    path = publish("oceansites", source, DECLINED, "publish: {average: 1 h}")
    bounds = holdings(path)["time bounds"] - START
    assert bounds.tolist() == [[0, 3600], [3600, 7200], [18000, 21600]]
    assert seconds(path) == [1800, 5400, 19800]
    assert attributes(path, "UCUR")["cell_methods"] == "TIME: mean"
    assert attributes(path, "TIME")["bounds"] == "TIME_BNDS"


def test_bursts():
    source = mooring([hour + second for hour in (3590, 7190, 10790) for second in range(0, 20, 2)])
    result = attempt("imos", source, DECLINED, "publish: {average: 1 h}")
    assert "cut 3 of the recording's 3 bursts" in result.stderr
    path = publish("imos", source, DECLINED, "publish: {average: burst}")
    bounds = holdings(path)["time bounds"] - START
    assert bounds.tolist() == [[3590, 3610], [7190, 7210], [10790, 10810]]
    assert_equals_numpy(path, archived("imos", source, DECLINED))
    endless = mooring(range(0, 20000, 600))
    assert "without a pause" in refusal(
        "imos", endless, DECLINED, "publish: {average: burst}", code=2
    )


def test_positions_are_averaged_across_the_date_line():
    fixes = [
        f"{(pd0.START + timedelta(seconds=t)).isoformat()},{10 + t * 1e-6},"
        f"{(179.9996 + t * 1e-5 + 180) % 360 - 180:.7f}"
        for t in range(-10, 200, 10)
    ]
    write("track.csv", "\n".join(["time,latitude,longitude", *fixes, ""]))
    ship = "deployment: {platform: vessel, track: track.csv, magnetic_declination: 0}"
    path = publish("ncei", mooring(range(180), up=False), ship, "publish: {average: 1 min}")
    found = holdings(path)
    middles = np.array([29.5, 89.5, 149.5])
    assert_close(found["longitude"], 179.9996 + middles * 1e-5 - [0, 360, 360])
    assert_close(found["latitude"], 10 + middles * 1e-6)
    said = attributes(path)
    assert said["geospatial_lon_min"] > 179.9 and said["geospatial_lon_max"] < -179.9


def sailed(second):
    """North-east across the date line, on a bend, so that only the nearest fixes will do."""
    return 10 + second * 1e-5 + 1e-4 * np.sin(second / 9), (359.9999 + second * 1e-5) % 360 - 180


def with_fixes(seconds, fixed):
    still = {"bottom": (0, 0, 0, 0), "depth": 1, "cells": 4}
    return b"".join(
        ping(t, velocity=n % 7 * 9, extra=[gga(t, *sailed(t))] * (t in fixed), **still)
        for n, t in enumerate(seconds)
    )


BOAT = "deployment: {platform: vessel, magnetic_declination: 0}\npublish: {accept: [speed, course]}"


def test_positions_are_interpolated_between_a_recordings_own_fixes():
    times, fixed = np.arange(0, 3000, 0.25), np.arange(0, 3001, 7.0)[:-1]
    source = write("boat.pd0", with_fixes(times.tolist(), set(fixed)))
    kept = times[times <= fixed[-1] + 2]
    north = np.interp(kept, fixed, sailed(fixed)[0])
    east = np.interp(kept, fixed, sailed(fixed)[1] % 360)
    for jobs in ("-j1", "-j3"):
        found = holdings(publish("ncei", source, BOAT, options=[jobs]))
        assert list(found["time"] - START) == list(kept)
        np.testing.assert_allclose(found["latitude"], north, rtol=0, atol=1e-7)
        np.testing.assert_allclose(found["longitude"], (east + 180) % 360 - 180, rtol=0, atol=1e-7)
    assert "linearly in time" in attributes("published.nc", "longitude")["comment"]
    means = holdings(publish("ncei", source, BOAT, "publish: {average: 1 min}"))
    wanted = averaged(START + kept, east, means["time bounds"][:, :2])[0]
    np.testing.assert_allclose(means["longitude"] % 360, wanted, rtol=0, atol=1e-7)
    archive = archived("ncei", source, BOAT)
    np.testing.assert_array_equal(np.isfinite(archive["latitude"]), np.isin(times, fixed))


def test_a_fix_holds_for_two_seconds_where_there_is_no_next():
    source = with_fixes(range(40), {5, 10, 30})
    found = holdings(publish("ncei", source, BOAT, "deployment: {track_max_gap: 19 s}"))
    assert list(found["time"] - START) == [*range(3, 13), *range(28, 33)]
    assert_close(found["latitude"][[0, 9, 10, 14]], sailed(np.array([5, 10, 30, 30]))[0])
    assert "25 ensembles without a position" in attributes("published.nc")["processing_steps"]


def test_a_real_survey_loses_no_ensemble_between_its_fixes(recordings):
    source = recordings / CASES / "currents/below-bed.pd0"
    metadata = source.with_suffix(".yaml").read_text(encoding="utf-8")
    # All its cells lie below the bed, so none would be left.
    assert len(seconds(publish("ncei", source, metadata, "qc: {side_lobe: false}"))) == 22


@pytest.mark.parametrize(
    ("clock", "kept", "words"),
    [
        ([0, 1, 1, 2, 3, 4], [0, 1, 3, 4, 5], "1 ensemble whose clock repeats"),
        ([0, 1, 2, 3, 1, 2, 3, 4], [0, 1, 2, 3, 7], "3 ensembles whose clock repeats or runs back"),
        ([0, 1, None, 3, 4], [0, 1, 3, 4], "1 ensemble whose clock gives no valid time"),
        ([0, 1, 9e8, 3, 4, 5], [0, 1, 3, 4, 5], "1 ensemble whose clock had leapt ahead"),
        ([0, 1, -9e7, 3, 4, 5], [0, 1, 3, 4, 5], "1 ensemble whose clock repeats or runs back"),
        ([9e8, *range(1, 20)], list(range(1, 20)), "1 ensemble whose clock had leapt ahead"),
    ],
)
def test_a_faulty_clock_does_not_break_the_time_axis(clock, kept, words):
    source = mooring(clock)
    assert f"left out {words}" in attempt("imos", source, DECLINED).stderr
    assert words in attributes("published.nc")["processing_steps"]
    assert_equals_numpy("published.nc", archived("imos", source, DECLINED), kept)


def test_only_the_time_in_the_water_is_published():
    period = "deployment: {start: 2022-02-24T05:02:00Z, end: 2022-02-24T05:04:00Z}"
    assert seconds(publish("ncei", STEADY, DECLINED, period)) == [120, 180, 240]
    deck = mooring(range(10), depth=0.1, lift=0.05)
    source = deck + mooring(range(10, 70), first=11)
    assert seconds(publish("ncei", source, DECLINED)) == list(range(10, 70))


def test_a_magnetic_heading_gets_igrf():
    archive = archived("imos", STEADY, "deployment: {magnetic_declination: igrf}")
    path = publish("imos", STEADY)
    assert_equals_numpy(path, archive)
    assert "IGRF" in attributes(path)["currents_method"]
    assert attributes(path, "UCUR")["north_reference"] == "true"


@pytest.mark.parametrize("average", ["none", "7 min"])
def test_the_result_depends_on_neither_jobs_nor_batches(average):
    source = write("long.pd0", pd0.repeat(mooring(range(97), cells=6), 17000))
    texts = DECLINED, f"publish: {{average: {average}}}"
    one = holdings(publish("ncei", source, *texts, options=["-j1"]))
    path = publish("ncei", source, *texts, options=["-j3"])
    np.testing.assert_equal(holdings(path), one)
    assert_equals_numpy(path, archived("ncei", source, *texts))


@pytest.mark.parametrize("profile", PROFILES)
def test_a_file_of_many_chunks_has_the_same_bytes_on_any_number_of_threads(profile, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    source = write("long.pd0", pd0.repeat(mooring(range(97), cells=20), 10001))
    one = publish(profile, source, DECLINED, options=["-j1"]).read_bytes()
    path = publish(profile, source, DECLINED, options=["-j4"])
    differ = np.frombuffer(path.read_bytes(), np.uint8) != np.frombuffer(one, np.uint8)
    assert differ.sum() <= 1 + 4  # the digit in the history, and the checksum of its block
    assert_equals_numpy(path, archived(profile, source, DECLINED))


def test_what_another_program_appends_does_not_uncover_stray_numbers():
    source = write("long.pd0", pd0.repeat(mooring(range(97), cells=20), 10001))
    with netCDF4.Dataset(publish("imos", source, DECLINED), "a") as file:
        east = file["UCUR"]
        assert len(east) == 10001 and 10001 % east.chunking()[0] > 0
        east[10005] = 1
        assert east[10001:10005].mask.all()


def test_a_grid_so_fine_that_a_batch_is_made_in_parts():
    source = write("long.pd0", pd0.repeat(mooring(range(97), cells=20), 1500))
    texts = DECLINED, "publish: {depth_step: 0.01}"
    path = publish("ncei", source, *texts)
    assert holdings(path)["east"].size * 4 * 5 > 24 * 2**20
    assert_equals_numpy(path, archived("ncei", source, *texts))


@pytest.mark.parametrize("profile", PROFILES)
def test_an_archive_gives_what_its_recording_does(profile):
    texts = DECLINED, "publish: {average: 30 min, depth_step: 0.5, accept: [clock, depth]}"
    direct = publish(profile, STEADY, *texts)
    archive = convert(STEADY, "--pack", *layers(profile, *texts), output="kept.nc")
    pd0nc("publish", "--profile", profile, "-o", "again.nc", archive)
    np.testing.assert_equal(holdings("again.nc"), holdings(direct))
    said = attributes("again.nc")
    assert said["pd0nc_metadata"] == attributes(direct)["pd0nc_metadata"]
    assert (said["source_archives"], said["source_files"]) == ("kept.nc", "in.pd0")
    assert said["source_sha256"] == hashlib.sha256(STEADY).hexdigest()
    assert "pd0nc convert" in said["history"] and "pd0nc publish" in said["history"]


def test_it_is_reproducible(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    first = publish("ncei", STEADY, DECLINED).read_bytes()
    identity = uuid.UUID(attributes("published.nc")["uuid"])
    assert publish("ncei", STEADY, DECLINED).read_bytes() == first
    assert identity.variant == uuid.RFC_4122
    for source, text in ((STEADY, "publish: {average: 1 h}"), (mooring(range(9)), "")):
        assert attributes(publish("ncei", source, DECLINED, text))["uuid"] != str(identity)


@pytest.mark.parametrize(
    ("profile", "text", "name"),
    [
        ("ncei", "id: ../../a/b", "a-b_20220224T050000Z_20220224T065900Z.nc"),
        (
            "imos",
            "platform_code: NRS_MAI \u00e9",
            "IMOS_ANMN-NRS_AETVZ_20220224T050000Z_NRS-MAI--_FV01_EXAMPLE-ADCP-01-Workhorse-300"
            "_END-20220224T065900Z_C-20231114T221320Z.nc",
        ),
        ("oceansites", "deployment_code: 7", "OS_EXAMPLE-1_7_P_ADCP-20220224T050000Z.nc"),
    ],
)
def test_the_name_follows_the_centres_rule(profile, text, name, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    call = ["publish", "--profile", profile, *layers(profile, DECLINED, text), "-d", "new/out"]
    assert pd0nc(*call, write("in.pd0", STEADY)).stdout == f"new/out/{name}\n"
    assert "already exists" in pd0nc(*call, "in.pd0", code=2).stderr
    assert [path.name for path in Path("new/out").iterdir()] == [name]


@pytest.mark.parametrize("profile", PROFILES)
def test_the_file_is_of_the_classic_model(profile):
    path = publish(profile, STEADY, DECLINED, "big: 9007199254740992\nsummary: \u00c5 <b> {id}")
    with netCDF4.Dataset(path) as file:
        assert file.data_model == "NETCDF4_CLASSIC"
        assert (file.big, file.summary, file.pd0nc_published) == (2**53, "\u00c5 <b> {id}", profile)
        unlimited = [name for name, it in file.dimensions.items() if it.isunlimited()]
        assert unlimited == ([] if profile == "ncei" else ["TIME"])


def test_prescribed_attributes_win_with_a_warning():
    result = attempt(
        "imos", STEADY, DECLINED, "license: Mine\nacknowledgement: Thanks to the crew."
    )
    assert "license is not used" in result.stderr
    said = attributes("published.nc")
    assert said["license"] == "http://creativecommons.org/licenses/by/4.0/"
    assert re.fullmatch(
        r"Any users of IMOS data .*\" Thanks to the crew\.", said["acknowledgement"]
    )
    again = publish(
        "imos", STEADY, DECLINED, yaml.dump({"acknowledgement": said["acknowledgement"]})
    )
    assert attributes(again)["acknowledgement"] == said["acknowledgement"]


def test_the_imos_wording_stands_where_its_checker_looks():
    plain = attributes(publish("imos", STEADY, DECLINED))
    assert re.fullmatch(
        r"NetCDF Climate and Forecast \(CF\) Metadata Convention Standard Name Table \d+",
        plain["standard_name_vocabulary"],
    )
    buried = {
        "acknowledgement": f"Thanks. {plain['acknowledgement']}",
        "disclaimer": f"Ours.\n{plain['disclaimer']}",
    }
    said = attributes(publish("imos", STEADY, DECLINED, yaml.dump(buried)))
    for key, text in buried.items():
        assert said[key] == f"{plain[key]} {text}"


@pytest.mark.parametrize(("nominal", "doubted"), [(40, False), (64, False), (66, True), (5, True)])
def test_a_nominal_depth_is_held_against_the_measured_one(nominal, doubted):
    said = attempt("imos", STEADY, DECLINED, f"instrument_nominal_depth: {nominal}").stderr
    assert ("mostly lay at 50 m" in said) == doubted


@pytest.mark.parametrize("key", ["id", "platform"])
def test_a_line_break_counts_as_a_blank(key):
    assert f"{key} cannot be" in refusal("ncei", STEADY, DECLINED, f'{key}: "a\\nb"', code=2)


def test_the_printed_path_is_one_harmless_line():
    result = attempt("ncei", STEADY, DECLINED, output="\u00e5\n\x1b[2J\u202e.nc")
    assert result.stdout == "\u00e5\\x0A\\x1B[2J\\xE2\\x80\\xAE.nc\n"


def test_attributes_of_variables_go_by_either_name():
    given = "variables: {current_east: {accuracy: 0.25}, v: {sensor: x}, absent: {a: b}}"
    assert "'absent'" in attempt("ncei", STEADY, DECLINED, given).stderr
    assert attributes("published.nc", "u")["accuracy"] == 0.25
    assert attributes("published.nc", "v")["sensor"] == "x"


@pytest.mark.parametrize("profile", PROFILES)
def test_all_that_is_missing_is_listed_and_marked_in_the_template(profile):
    source = write("in.pd0", STEADY)
    template = pd0nc("init", "--profile", profile, source).stdout
    marked = re.findall(r"^(\w+): +# required", template, re.MULTILINE)
    assert not re.search(r"^# Wh.*\n\n", template, re.MULTILINE)  # no heading without keys
    message = pd0nc(
        "publish", "--profile", profile, "-m", write("t.yaml", template), source, code=2
    ).stderr
    assert f"it lacks {', '.join(marked)}, and under 'deployment' the platform" in message
    assert set(Path().iterdir()) == {source, Path("t.yaml")}
    assert attributes(convert(source, metadata=template))["pd0nc_metadata"] == "{}"

    complete = yaml.safe_load(example(profile).read_text())
    least = {key: complete[key] for key in [*marked, "deployment"]}
    pd0nc(
        "publish",
        "--profile",
        profile,
        "-m",
        write("l.yaml", yaml.dump(least)),
        "-o",
        "l.nc",
        source,
    )
    assert not {"creator_name", "references", "sea_name", "date_issued"} & attributes("l.nc").keys()


@pytest.mark.parametrize(
    ("profile", "text", "code", "words"),
    [
        ("ncei", "creator_sector: navy\nplatform: a b", 2, "platform cannot be 'a b'.*academic"),
        ("oceansites", "data_mode: X", 2, "R real time"),
        ("imos", "instrument_nominal_depth: deep", 2, "instrument_nominal_depth cannot be"),
        ("imos", "deployment: {platform: glider}", 2, "no shape for a moving platform"),
        ("oceansites", "deployment: {platform: vessel}", 2, "no shape for a moving platform"),
        ("ncei", "deployment: {platform: vessel}", 1, "no currents.*platform's motion"),
        ("ncei", "deployment: {start: 2023-01-01}", 1, "no ensemble is left"),
        ("ncei", "qc: {speed: {suspect: 0.01, fail: 0.01}}", 1, "cell failed.* test 'speed'"),
        ("ncei", "publish: {depth_min: 100, depth_max: 200}", 1, "between depth_min and depth_max"),
        ("ncei", "publish: {depth_min: 41, depth_max: 41.5}", 2, "no multiple of 2 m"),
        ("ncei", "publish: {depth_min: 0, depth_max: 900, depth_step: 0.01}", 2, "limit is 20000"),
        (
            "ncei",
            "publish: {depth_min: 9, depth_max: 1}",
            2,
            "layer1.yaml:1: depth_min, 9, is deeper",
        ),
        ("ncei", "publish:\n  avrage: 1 h", 2, "layer1.yaml:2: .*did you mean 'average'"),
        ("ncei", "publish: {average: often}", 2, "a duration"),
        ("ncei", "publish: {depth_step: 0}", 2, "from 0.01"),
        ("ncei", "publish: {accept: [all]}", 2, "they are course, speed"),
        ("ncei", "publishing: {average: 1 h}", 2, "did you mean 'publish'"),
    ],
)
def test_refusals_name_the_remedy(profile, text, code, words):
    assert re.search(words, refusal(profile, STEADY, DECLINED, text, code=code))


def test_recordings_that_would_mislead_are_refused():
    assert "no currents" in refusal("ncei", pd0.recording(9, cells=0), code=1)
    ship = mooring(range(9), firmware=pd0.OCEAN_SURVEYOR)
    assert "north is unknown" in refusal("imos", ship, code=2)
    changing = pd0.recording(9, cell=100) + pd0.recording(9, 10, cell=200)
    assert "cells change" in refusal("imos", changing, DECLINED, code=1)
    said = example("ncei").read_text().partition("deployment:")[0]
    for platform, words in (("mooring", "the position"), ("vessel", "has no position")):
        metadata = write("m.yaml", said + f"deployment: {{platform: {platform}}}")
        call = ["publish", "--profile", "ncei", "-m", metadata, write("in.pd0", STEADY)]
        assert words in pd0nc(*call, code=2).stderr
    assert not list(Path().glob("*.nc"))


def test_a_file_in_which_nothing_passes_is_published_with_a_warning():
    assert "no current passes" not in attempt("ncei", STEADY, DECLINED).stderr
    message = attempt("ncei", STEADY, DECLINED, "qc: {speed: {suspect: 0.01}}").stderr
    assert re.search("warning: .*no current passes.* test 'speed'", message)


def test_a_failed_check_must_be_accepted():
    track = write("true.csv", TRUE_TRACK).resolve()
    turned = f"deployment: {{magnetic_declination: 60, track: {track}, track_under_water: true}}"
    message = refusal("ncei", SAMPLE, GLIDER, turned, "publish: {accept: [depth]}", code=1)
    assert "accept: [course]" in message
    path = publish("ncei", SAMPLE, GLIDER, turned, "publish: {accept: course}")
    assert "accepted: course" in attributes(path)["processing_steps"]
    checks = json.loads(attributes(path)["pd0nc_checks"])
    assert [check["name"] for check in checks if check["verdict"] == "fail"] == ["course"]


def test_the_vertical_coverage_is_rounded_as_the_axis_is():
    limits = "publish: {depth_step: 0.1, depth_min: 40.1, depth_max: 45.3}"
    said = attributes(publish("ncei", STEADY, DECLINED, limits))
    assert said["geospatial_vertical_min"] == float(np.float32(40.1))
    assert said["geospatial_vertical_max"] == float(np.float32(45.3))


def test_no_input_is_replaced():
    source = write("in.nc", STEADY)
    for output in (source, "layer0.yaml"):
        assert "is an input" in attempt("ncei", source, DECLINED, output=output, code=2).stderr
    assert source.read_bytes() == STEADY


def classic(**said):
    with netCDF4.Dataset("classic.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.setncatts(said)
    return Path("classic.nc").read_bytes()


IRREPLACEABLE = {
    "archive": (lambda: convert(STEADY).read_bytes(), "is an archive"),
    "archive saved as classic": (lambda: classic(pd0nc_format=3), "is an archive"),
    "cut archive": (lambda: convert(STEADY).read_bytes()[:3000], "too damaged to tell"),
    "recording": (lambda: b"waking up\r\n" + STEADY, "is a PD0 recording"),
    "log": (lambda: STEADY.hex().upper().encode(), "is a PD0 recording"),
    "gzipped recording": (lambda: gzip.compress(STEADY), "is a PD0 recording"),
    "gzipped archive": (lambda: gzip.compress(convert(STEADY).read_bytes()), "is packed"),
    "cut recording": (lambda: STEADY[:100], "may be a PD0 recording"),
}


@pytest.mark.parametrize("kind", IRREPLACEABLE)
def test_force_replaces_neither_an_archive_nor_a_recording(kind):
    make, words = IRREPLACEABLE[kind]
    content = make()
    kept = write("kept.nc", content)
    call = ["publish", "--profile", "ncei", *layers("ncei", DECLINED), "-f", "-o", kept]
    assert words in pd0nc(*call, write("in.pd0", STEADY), code=2).stderr
    assert kept.read_bytes() == content and not list(Path().glob(".*kept*"))


def test_an_archive_under_the_centres_name_is_kept_too():
    call = ["publish", "--profile", "ncei", *layers("ncei", DECLINED), "-f", "-d", "out"]
    path = Path(pd0nc(*call, write("in.pd0", STEADY)).stdout.strip())
    archive = convert(STEADY).read_bytes()
    path.write_bytes(archive)
    assert "is an archive" in pd0nc(*call, "in.pd0", code=2).stderr
    assert path.read_bytes() == archive


def test_force_replaces_any_other_file():
    call = ["publish", "--profile", "ncei", *layers("ncei", DECLINED), "-f", "-o", "old.nc"]
    published = publish("ncei", STEADY, DECLINED).read_bytes()
    for content in (b"", b"some notes\n", classic(title="a model"), published):
        write("old.nc", content)
        pd0nc(*call, write("in.pd0", STEADY))
        assert attributes(Path("old.nc"))["pd0nc_published"] == "ncei"


@pytest.mark.parametrize("room", [2000, 30000, 70000])
def test_a_full_disk_leaves_nothing(room):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    call = ["publish", "--profile", "ncei", *layers("ncei", DECLINED), "-d", "out"]
    result = pd0nc(*call, write("in.pd0", STEADY), code=3, preexec_fn=limit)
    assert "File too large" in result.stderr and not list(Path().glob("out/*"))


def test_publish_as_text_stays_an_attribute():
    said = attributes(convert(STEADY, metadata="publish: after review\npublisher:\n"))
    assert said["publish"] == "after review"
    assert said["pd0nc_metadata"] == '{"publish": "after review"}'


def test_the_sample_publishes_without_a_warning():
    more = ROOT / "data" / "synthetic-dive-ncei.yaml"
    result = pd0nc("publish", "--profile", "ncei", "-m", SAMPLE_METADATA, "-m", more, SAMPLE)
    assert "warning" not in result.stderr
    assert np.isfinite(holdings(result.stdout.strip())["east"]).sum() > 100
