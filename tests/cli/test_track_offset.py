"""A track whose clock is wrong gives, with track_offset, what the true track gives."""

import os
from datetime import datetime, timedelta
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from ingesting import ingest, records
from support import SAMPLE, attributes, convert, pd0nc, values, write
from true_track import TRUE_TRACK

DATA = SAMPLE.read_bytes()
HEADER, *ROWS = TRUE_TRACK.splitlines(keepends=True)
ARCHIVE = Path("out/dive.pd0.nc")
POSITIONS = ("time", "latitude", "longitude")


def track(ahead, rows=ROWS):
    lines = [HEADER]
    for row in rows:
        time, rest = row.split(",", 1)
        stamp = datetime.fromisoformat(time.removesuffix("Z")) + timedelta(seconds=ahead)
        lines.append(f"{stamp.isoformat()}Z,{rest}")
    return write("track.csv", "".join(lines))


def metadata(offset, name="track.csv"):
    return f"deployment: {{platform: glider, track: {name}, track_offset: {offset}}}"


def truth():
    track(0)
    return values(convert(SAMPLE, "--currents", metadata=metadata(0), output="true.nc"))


def assert_alike(path, wanted, names=POSITIONS):
    found = values(path)
    assert np.isfinite(wanted["latitude"]).all()
    for name in names:
        np.testing.assert_array_equal(found[name], wanted[name], err_msg=name)


@pytest.mark.parametrize(
    ("typed", "seconds", "said"),
    [("45 s", 45, "PT45S ahead"), ("-2 min 0.5 s", -120.5, "PT2M0.5S behind")],
)
def test_it_shifts_the_positions_and_says_so(typed, seconds, said):
    wanted = truth()
    track(seconds)
    first = convert(SAMPLE, metadata=metadata(typed), output="first.nc")
    os.remove("track.csv")
    for path in (first, convert(first)):
        assert_alike(path, wanted)
        assert said in attributes(path, "latitude")["comment"]
    assert "clock" not in attributes("true.nc", "latitude")["comment"]


def test_it_shifts_the_platforms_velocity():
    wanted = truth()
    track(256 * 300)
    found = convert(SAMPLE, "--currents", metadata=metadata(256 * 300))
    assert 2 in wanted["current_reference"]
    assert_alike(found, wanted, ("current_reference", "current_east", "current_north"))


@pytest.mark.parametrize(("ahead", "at_first"), [(45, 0), (45, -300), (0, "1 d")])
def test_it_can_be_changed_with_the_archive_alone(ahead, at_first):
    wanted = truth()
    track(ahead)
    old = convert(SAMPLE, metadata=metadata(at_first), output="old.nc")
    os.remove("track.csv")
    new = convert(old, metadata=f"deployment: {{track_offset: {ahead}}}")
    assert_alike(new, wanted)
    assert attributes(new)["pd0nc_track_sha256"] == attributes(old)["pd0nc_track_sha256"]


def start(offset, *options):
    write("in/dive.pd0", DATA[: len(DATA) // 2])
    write("in/deployment.yaml", metadata(offset, "../track.csv"))
    ingest(*options)


@pytest.mark.parametrize("options", [(), ("--no-residue",)])
def test_a_rotated_track_keeps_its_offset(options):
    wanted = truth()
    track(-3600)
    start("-1 h", *options)
    track(-3600, ROWS[150:])
    write("in/dive.pd0", DATA)
    assert "no longer covers" in ingest(*options).stderr
    assert_alike(ARCHIVE, wanted)
    assert not list(Path("out").glob("*.kept*"))


@pytest.mark.parametrize("options", [(), ("--no-residue",)])
def test_ingest_follows_a_new_offset_and_loses_nothing(options):
    wanted = {name: each[: len(ROWS) // 2] for name, each in truth().items() if name in POSITIONS}
    track(45)
    start("-100 s", *options)
    write("in/deployment.yaml", metadata("45 s", "../track.csv"))
    assert "no longer" not in ingest(*options).stderr
    assert_alike(ARCHIVE, wanted)
    assert not list(Path("out").glob("*.kept*"))


def test_a_refresh_from_the_archive_applies_it_once():
    track(45)
    start("45 s")
    before = values(ARCHIVE)
    os.remove("in/dive.pd0")
    os.remove("track.csv")
    with netCDF4.Dataset(ARCHIVE, "a") as file:
        file.pd0nc_version = "1.0.1"
    assert records("--refresh")[ARCHIVE.name]["outcome"] == "converted"
    assert_alike(ARCHIVE, before)


@pytest.mark.parametrize(("offset", "warned"), [("45 s", True), ("0", False)])
def test_without_a_track_it_has_no_effect(offset, warned):
    write("m.yaml", f"deployment: {{track_offset: {offset}}}")
    report = pd0nc("convert", "-m", "m.yaml", "--report", "-", "-o", "out.nc", SAMPLE).stdout
    assert ("key_without_effect" in report) == warned


@pytest.mark.parametrize("offset", ["soon", "3 d", "-49 h", "[45]"])
def test_what_is_no_offset_is_refused(offset):
    write("m.yaml", metadata(offset))
    assert "up to 2 days" in pd0nc("convert", "-m", "m.yaml", "-o", "o.nc", SAMPLE, code=2).stderr
