"""Tracks and metadata as people send them, from the file to the archive."""

import json

import numpy as np
import pytest

from support import RECORDINGS, SAMPLE, attributes, convert, pd0nc, values, write
from true_track import TRUE_TRACK

CASES = RECORDINGS.parent / "cases"
shared = pytest.mark.skipif(not CASES.exists(), reason="the shared cases are absent")


def follow(track, source=SAMPLE, platform="glider", code=0):
    """The warnings about a track, and the archive's positions."""
    write("m.yaml", f"deployment: {{platform: {platform}, track: '{track}'}}")
    said = pd0nc("convert", "-f", "-m", "m.yaml", "-o", "out.nc", source, code=code).stderr
    if code:
        return said
    found = values("out.nc")
    warnings = [line for line in said.splitlines() if "warning" in line and str(track) in line]
    return warnings, np.array([found["latitude"], found["longitude"]])


@shared
@pytest.mark.parametrize(
    "name",
    [
        *("track-degrees-minutes.csv", "track-epoch.csv", "track-header-lat-dot.csv"),
        *("track-timezone-column.csv", "track-zero-fix.csv", "track.nmea", "track.gpx"),
    ],
)
def test_the_shared_tracks(name):
    rows = np.loadtxt(CASES / "track-epoch.csv", delimiter=",", skiprows=1)
    warnings, positions = follow(CASES / name, CASES / "dive.pd0")
    time = values("out.nc")["time"]
    expected = [np.interp(time, rows[:, 0], rows[:, column]) for column in (1, 2)]
    # Five decimals of a minute are 1e-7 degrees; bridging a lost fix is allowed a metre.
    np.testing.assert_allclose(positions, expected, rtol=0, atol=1e-5 if "zero" in name else 2e-7)
    assert len(warnings) == ("zero" in name)


@shared
def test_the_shared_cut_line():
    warnings, positions = follow(CASES / "track-last-line-cut.csv", CASES / "dive.pd0")
    assert len(warnings) == 1 and "half written" in warnings[0]
    assert np.nanmax(positions[1]) < -72.59


@shared
def test_the_shared_metadata():
    def read(name):
        said = pd0nc("convert", "-f", "-m", CASES / name, "-o", "o.nc", CASES / "dive.pd0").stderr
        return said, json.loads(attributes("o.nc")["pd0nc_metadata"])

    assert read("degrees-minutes.yaml")[1]["deployment"] == {
        "platform": "mooring",
        "latitude": 39.4,
        "longitude": -72.6,
        "magnetic_declination": -14.1,
        "start": "2024-06-23T19:01:00Z",
    }
    said, found = read("word-processor.yaml")
    assert found == {"title": "Mooring", "deployment": {"platform": "mooring"}}
    assert "word-processor.yaml:1: 'title' is only 'Mooring'" in said
    assert read("mac-roman.yaml")[1] == {"institution": "Océanographie de Zürich"}
    said, found = read("cp1252-name.yaml")
    assert found == {"creator_name": "Žižek Š"} and "warning" not in said


@pytest.mark.parametrize("date", ["12/06/2024", "06/12/2024", "6/12/24"])
def test_the_recording_settles_a_tracks_dates(date):
    assert "2024-06-12T" in TRUE_TRACK
    _, clean = follow(write("clean.csv", TRUE_TRACK))
    warnings, positions = follow(write("t.csv", TRUE_TRACK.replace("2024-06-12T", date + " ")))
    np.testing.assert_array_equal(positions, clean)
    assert not warnings
    wrong = write("t.csv", TRUE_TRACK.replace("2024-06-12T", "01/02/2024 "))
    assert "t.csv:2" in follow(wrong, code=2)


def test_ingest_lets_the_recording_settle_them_too():
    write("in/a.pd0", SAMPLE.read_bytes())
    write(
        "in/t.csv", TRUE_TRACK.replace("2024-06-12T", "12/06/2024 ") + "12/06/2024 23:00:00Z,0,0\n"
    )
    write("in/deployment.yaml", "title: Dive #3\ndeployment: {track: t.csv}")
    said = pd0nc("ingest", "--settle", "0", "in", "out").stderr
    assert said.count("at 0, 0") == said.count("is only 'Dive'") == 1
    assert pd0nc("ingest", "--settle", "0", "in", "out").stderr == ""


def test_a_jump_is_judged_by_the_platform():
    lines = TRUE_TRACK.splitlines()
    time, latitude, rest = lines[50].split(",", 2)
    # 278 m in 6 s, where a glider has 150 + 5 * 7 and a vessel 150 + 30 * 7.
    lines[50] = f"{time},{float(latitude) + 0.0025:.7f},{rest}"
    track = write("t.csv", "\n".join(lines))
    assert "line 51" in follow(track)[0][0]
    assert follow(track, platform="vessel")[0] == []


@pytest.mark.parametrize(
    ("platform", "step", "warned"),
    [("mooring", 1e-4, True), ("vessel", 1e-4, False), ("mooring", 1e-6, False)],
)
def test_a_fixed_platform_that_travels(platform, step, warned):
    # 411 steps of 0.0001 degree north, at 111 km to a degree, make 4.6 km.
    times = [line.split(",")[0] for line in TRUE_TRACK.splitlines()[1:]]
    rows = [f"{time},{39.4 + i * step:.7f},-72.6" for i, time in enumerate(times)]
    write("t.csv", "\n".join(["time,latitude,longitude", *rows, ""]))
    write("m.yaml", f"deployment: {{platform: {platform}, track: t.csv}}")
    said = pd0nc("convert", "-m", "m.yaml", "-o", "out.nc", SAMPLE).stderr
    assert ("positions span" in said, "span 4.6 km" in said) == (warned, warned)


def test_no_name_reaches_a_terminal_with_its_controls():
    name = "a\x9b31m\u202egpj.pd0"
    write(f"in/{name}", SAMPLE.read_bytes() + b"junk")
    archive = convert(f"in/{name}", output=f"{name}.nc")
    for call in (
        ["info", f"in/{name}"],
        ["info", "--json", f"in/{name}"],
        ["convert", "-v", "-f", "--report", "-", f"in/{name}"],
        ["init", f"in/{name}"],
        ["verify", archive],
        ["restore", "-d", "back", archive],
        ["ingest", "-v", "--settle", "0", "in", "out"],
        ["ingest", "--settle", "0", "--report", "-", "in", "out2"],
    ):
        result = pd0nc(*call)
        assert not {"\x9b", "\u202e"} & set(result.stdout + result.stderr), call
    assert (
        json.loads(pd0nc("info", "--json", f"in/{name}").stdout)["sources"][0]["path"]
        == f"in/{name}"
    )
