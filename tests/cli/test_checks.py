"""The cross-checks. `pytest -s` prints the tables of docs/checks-tried.md."""

import json
from pathlib import Path

import numpy as np
import pytest

import pd0
from scenes import (
    FACING_UP,
    FIXED,
    TILTS_USED,
    VARIABLE,
    VMDAS,
    boat,
    derive,
    edited,
    failed,
    gga,
    ping,
    remedy,
    warning_of,
)
from support import SAMPLE, SAMPLE_METADATA, attributes, index, pd0nc, values, write

RIVERPRO = 56
SHIP = "platform: vessel, magnetic_declination: 0"
MOORING, GLIDER = "platform: mooring", "platform: glider"


def merged(deployment, line):
    """With the line in place of any for the same key."""
    key = line.split(":")[0]
    return ", ".join([*(old for old in deployment.split(", ") if not old.startswith(key)), line])


def test_a_sound_boat_passes_and_the_file_and_report_agree():
    report = derive(boat(60), SHIP)
    checks = report["checks"]
    assert list(checks) == ["course", "speed", "beam_angle", "sound_speed", "clock", "beams"]
    assert not failed(report) and not report["warnings"]
    assert checks["course"] == {
        "name": "course",
        "value": pytest.approx(0, abs=0.05),
        "units": "degree",
        "verdict": "pass",
    }
    assert checks["speed"]["value"] == pytest.approx(1, abs=0.002)
    found = attributes("out.nc")
    assert found["currents_checks"].splitlines()[2] == "beam_angle: pass, 0 degree"
    assert len(found["currents_checks"].splitlines()) == 6 and "currents_checks_failed" not in found


@pytest.mark.parametrize("turn", [-170, -10, 6, 90])
def test_a_failed_check_is_one_warning_and_changes_no_value(turn):
    report = derive(boat(60, lambda true: true + turn), SHIP, "--strict")
    assert failed(report) == {"course"} and len(report["warnings"]) == 1
    assert report["checks"]["course"]["value"] == pytest.approx(turn, abs=0.05)
    found = attributes("out.nc")
    assert found["currents_checks_failed"] == "course"
    assert found["currents_checks_warnings"] in report["warnings"][0]
    east = values("out.nc")["relative_velocity_east"][0, 0]
    assert east == pytest.approx(-2 * np.sin(np.radians(30 + turn)), abs=1e-3)
    assert remedy(report["warnings"][0]) == f"magnetic_declination: {-turn:.1f}"


def test_a_compass_that_lacks_its_declination_is_offered_igrf():
    # At 45 N, 60 W in 2022 magnetic north lies 17 degrees west of true north.
    source = boat(60, lambda true: true + 17)
    line = remedy(warning_of(derive(source, "platform: vessel"), "course"))
    assert line == "magnetic_declination: igrf"
    assert not failed(derive(source, f"platform: vessel, {line}"))


def test_a_frozen_heading_is_caught_even_if_it_is_right_on_average():
    report = derive(boat(120, lambda true: 90), SHIP)
    assert failed(report) == {"course"} and "frozen" in warning_of(report, "course")


def test_too_little_evidence_is_no_verdict():
    crooked = {"compass": lambda true: true + 40}
    assert "course" not in derive(boat(15, **crooked), SHIP)["checks"]
    assert "course" not in derive(boat(60, **crooked, bottom=[pd0.BAD] * 4), SHIP)["checks"]
    at_anchor = boat(60, **crooked, extra=[gga(0, 45, -60)])
    assert not {"course", "speed"} & derive(at_anchor, SHIP)["checks"].keys()
    # Between two distant fixes, a track only guesses at the course.
    write("t.csv", "time,lat,lon\n2022-02-24T04:00Z,45,-60\n2022-02-24T06:00Z,45.1,-60\n")
    assert "course" not in derive(boat(60, **crooked), f"{SHIP}, track: t.csv")["checks"]
    assert "beam_angle" not in derive(boat(3, angle_byte=0), SHIP)["checks"]


def test_without_currents_no_check_is_listed():
    pd0nc("convert", "--report", "r.json", write("in.pd0", boat(3)))
    assert json.loads(Path("r.json").read_text(encoding="utf-8"))["checks"] == []


def test_ingest_reports_the_checks():
    write("in/boat.pd0", boat(60, lambda true: true + 10))
    write("in/deployment.yaml", f"deployment: {{{SHIP}}}")
    pd0nc("ingest", "--currents", "--settle", "0", "--report", "r.json", "in", "out")
    (line,) = (line for line in Path("r.json").read_text("utf-8").splitlines() if "course" in line)
    assert json.loads(line)["checks"][0]["verdict"] == "fail"


def test_a_long_recording_is_sampled_alike_for_any_jobs():
    """Only its last part has a witness."""
    blind = pd0.split(boat(100, bottom=[pd0.BAD] * 4, turning=0, extra=()))
    source = pd0.repeat(b"".join(blind), 20_000) + boat(2500, lambda true: true + 10, turning=0)
    one, three = (derive(source, SHIP, "-j", jobs)["checks"] for jobs in (1, 3))
    assert one == three and one["course"]["value"] == pytest.approx(10, abs=0.05)


def test_fast_pings_in_a_long_recording_still_give_a_climb():
    """A stretch of the sample lasts 12 s. The head is taken to face the wrong way."""
    sinking = {"velocity": (0, 0, -300, 0), "cells": 100}
    source = b"".join(ping(n / 10, depth=10 + 0.03 * n, **sinking) for n in range(2200))
    check = derive(source, "platform: auv")["checks"]["vertical_velocity"]
    assert len(source) > 4 << 20 and check["value"] == pytest.approx(-1, abs=0.02)


def test_bottom_track_that_stands_still_under_way_fails():
    assert failed(derive(boat(150, bottom=(0, 0, 0, 0)), SHIP)) == {"speed"}
    # At anchor, with a fix that jumps by 110 m.
    jumpy = (
        ping(n, bottom=(0, 0, 0, 0), extra=[gga(n, 45 + n // 10 % 2 / 1000, -60)])
        for n in range(150)
    )
    assert "speed" not in derive(b"".join(jumpy), SHIP)["checks"]


def test_a_moving_bed_is_not_blamed_on_the_compass_alone(recordings):
    source = recordings / "vessel/RiverPro_test01.PD0"
    report = derive(source, "platform: vessel, magnetic_declination: igrf")
    data = values("out.nc")
    by_bottom = data["track_north"] + 1j * data["track_east"]
    by_gps = data["latitude"] + 1j * data["longitude"] * np.cos(np.radians(64.56))
    turns = np.angle(np.diff(by_bottom[20:261:20]) / np.diff(by_gps[20:261:20]), deg=True)
    assert max(turns[0], turns[-1]) < 4 and turns[5] > 20
    assert "the bed moves" in warning_of(report, "course")


def test_the_sample_passes():
    pd0nc("convert", "--currents", "-m", SAMPLE_METADATA, "-o", "out.nc", SAMPLE)
    found = attributes("out.nc")
    assert "vertical_velocity: pass" in found["currents_checks"]
    assert "currents_checks_failed" not in found


def matrix(angle):
    across, along = 5000 / np.sin(np.radians(angle)), 2500 / np.cos(np.radians(angle))
    error = across / np.sqrt(2)
    rows = [
        across,
        -across,
        0,
        0,
        0,
        0,
        -across,
        across,
        *[along] * 4,
        error,
        error,
        -error,
        -error,
    ]
    return pd0.block(0x3200, 34, (3, "16h", *map(round, rows)))


@pytest.mark.parametrize(
    ("byte", "extra", "key", "used", "verdict"),
    [
        (9, [], "", 20, "fail"),
        (25, [matrix(25)], "", 25, "fail"),
        (20, [matrix(30)], "", 20, "fail"),
        (20, [matrix(20.5)], "", 20.5, "pass"),
        (9, [], "beam_angle: 20°", 20, "pass"),
        (20, [matrix(20)], "beam_angle: 30", 30, None),
    ],
)
def test_the_beam_angle_goes_by_the_majority(byte, extra, key, used, verdict):
    head = {"firmware": RIVERPRO, "angle_byte": byte, "extra": extra}
    source = ping(0, axes=pd0.BEAM, velocity=(100, -100, 0, 0), **head)
    report = derive(source, f"{MOORING}, {key}")
    assert report["checks"].get("beam_angle", {}).get("verdict") == verdict
    east = values("out.nc")["current_east"][0, 0]
    assert east == pytest.approx(0.1 / np.sin(np.radians(used)), rel=1e-3)


def turned(by):
    return lambda data: edited(data, FIXED, 27, "h", lambda old: old + 100 * by)


def flipped(data):
    return edited(data, FIXED, 5, "B", lambda old: old ^ FACING_UP)


def twenty_for_thirty(data):
    return edited(data, FIXED, 6, "B", lambda old: old & ~3 | 1)


def hour_ahead(data):
    return edited(data, VARIABLE, 8, "B", lambda hour: hour + 1)


def frozen(identity, byte, count):
    return lambda data: edited(data, identity, byte, "H", lambda old: count)


def deeper(dbar):
    def spoil(data):
        data = edited(data, VARIABLE, 49, "i", lambda old: old + 1000 * dbar)
        return edited(data, VARIABLE, 17, "H", lambda old: old + 10 * dbar)

    return spoil


SPOILS = {
    "alignment 10 degrees off": turned(10),
    "gyro frozen": frozen(VMDAS, 67, 21000),
    "up for down": flipped,
    "tilts twice": lambda data: edited(data, FIXED, 26, "B", lambda old: old & ~TILTS_USED),
    "angle 20 for 30": twenty_for_thirty,
    "angle byte 30 for 20": lambda data: edited(data, FIXED, 59, "B", lambda old: 30),
    "clock an hour ahead": hour_ahead,
    "pressure 5 dbar high": deeper(5),
    "pressure 30 dbar high": deeper(30),
    "sound speed 1450": frozen(VARIABLE, 15, 1450),
}
RIVER = "platform: vessel, magnetic_declination: 5.2"


@pytest.mark.parametrize(
    ("spoil", "name", "deployment", "check", "key"),
    [
        ("alignment 10 degrees off", "vessel/os150.ENS", SHIP, "course", "heading_alignment"),
        ("alignment 10 degrees off", "vessel/wh150.ENS", SHIP, "course", "heading_alignment"),
        ("gyro frozen", "vessel/wh150.ENS", SHIP, "course", "heading_source"),
        ("up for down", "vessel/wh150.ENS", SHIP, "course", "orientation"),
        ("up for down", "pathfinder/vb231807.pd0", GLIDER, "vertical_velocity", "orientation"),
        ("up for down", "pathfinder/TL211518.PD0", GLIDER, "vertical_velocity", "orientation"),
        (
            "up for down",
            "lowered/AB1705_004_01m.000",
            "platform: lowered",
            "vertical_velocity",
            "orientation",
        ),
        ("tilts twice", "dvl/LA101636.PD0", GLIDER, "vertical_velocity", "tilts_applied"),
        ("angle 20 for 30", "vessel/os150.ENS", SHIP, "speed", "beam_angle"),
        ("angle 20 for 30", "pathfinder/TL211518.PD0", GLIDER, "vertical_velocity", "beam_angle"),
        ("angle byte 30 for 20", "moored/RDI_test01.000", MOORING, "beam_angle", "beam_angle"),
        ("clock an hour ahead", "vessel/RiverPro_test01.PD0", RIVER, "clock", "clock_utc_offset"),
        ("clock an hour ahead", "vessel/os150.ENS", SHIP, "clock", "clock_drift"),
        ("pressure 5 dbar high", "moored/sentinelv_b5.pd0", MOORING, "depth", "pressure_offset"),
        ("pressure 30 dbar high", "moored/test.000", MOORING, "depth", "pressure_offset"),
        ("sound speed 1450", "moored/RDI_test01.000", MOORING, "sound_speed", "salinity"),
    ],
)
def test_a_spoilt_recording_is_caught_and_the_remedy_works(
    recordings, spoil, name, deployment, check, key
):
    sound = derive(recordings / name, deployment)["checks"][check]
    source = SPOILS[spoil]((recordings / name).read_bytes())
    report = derive(source, deployment)
    assert sound["verdict"] == "pass" and check in failed(report)
    line = remedy(warning_of(report, check))
    figures = sound["value"], report["checks"][check]["value"]
    print("", spoil, name, check, *figures, line, "", sep=" | ")
    assert line.startswith(key)
    if key == "heading_source":
        deployment = merged(deployment, "magnetic_declination: igrf")
    assert check not in failed(derive(source, merged(deployment, line)))


def test_a_frozen_compass_shows_even_over_a_moving_bed(recordings):
    source = (recordings / "vessel/RiverPro_test01.PD0").read_bytes()
    assert remedy(warning_of(derive(source, RIVER), "course")) == "reference_source: navigation"
    report = derive(frozen(VARIABLE, 19, 9000)(source), RIVER)
    assert "course" in failed(report) and report["checks"]["course"]["value"] < -45


# docs/checks-tried.md says why each of these fails.
FAILURES = {
    "dvl/LA101636.PD0": {"attitude"},
    "dvl/pass.pd0": {"sound_speed"},
    "dvl/adcp.adc": {"vertical_velocity", "sound_speed"},
    "lowered/AB1705_004_01m.000": {"sound_speed"},
    "vessel/RiverPro_test01.PD0": {"course"},
    "vessel/winriver02.PD0": {"course", "clock"},
    "vessel/tanana.PD0": {"course", "speed", "water_track", "clock"},
}
DEPLOYMENTS = {
    "dvl": "platform: auv",
    "lowered": "platform: lowered",
    "pathfinder": GLIDER,
    "vessel": SHIP,
}


@pytest.mark.parametrize("name", [row["file"] for row in index()])
def test_no_sound_recording_fails(recordings, name):
    deployment = DEPLOYMENTS.get(name.split("/")[0], MOORING)
    if "course" in FAILURES.get(name, ()):
        deployment = merged(deployment, "magnetic_declination: igrf")
    assert failed(derive(recordings / name, deployment)) == FAILURES.get(name, set())


def test_the_auv_that_never_applied_its_tilts(recordings):
    source = recordings / "dvl/adcp.adc"
    line = remedy(warning_of(derive(source, "platform: auv"), "vertical_velocity"))
    assert line == "tilts_applied: false"
    assert failed(derive(source, f"platform: auv, salinity: 31, {line}")) == set()
    data = values("out.nc")
    rising = (data["current_up"] - data["relative_velocity_up"])[:, 0]
    rate = -np.gradient(data["transducer_depth"], data["time"])
    diving = np.isfinite(rising) & (data["transducer_depth"] > 2)
    assert np.corrcoef(rising[diving], rate[diving])[0, 1] > 0.95
