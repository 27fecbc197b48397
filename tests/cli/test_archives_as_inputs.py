"""An archive stands for the recordings that it holds."""

import gzip
import json
import os
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from support import (
    ROOT,
    SAMPLE,
    SAMPLE_METADATA,
    attributes,
    convert,
    index,
    info,
    pd0nc,
    restored,
    values,
    write,
)

FORMAT_1 = ROOT / "tests" / "archives" / "format1-surfacings.nc"
ENSEMBLE = len(SAMPLE.read_bytes()) // 412
OF_THE_CALL = (
    "pd0nc_diagnostics",
    "history",
    "date_created",
    "date_modified",
    "date_metadata_modified",
)


def assert_same(path, other, but=OF_THE_CALL):
    found, wanted = values(path), values(other)
    assert list(found) == list(wanted)
    for name in wanted:
        np.testing.assert_array_equal(found[name], wanted[name], err_msg=name)
    found, wanted = attributes(path), attributes(other)
    assert set(found) == set(wanted)
    assert [n for n in wanted if n not in but and not np.array_equal(found[n], wanted[n])] == []


def pieces(first="", second=""):
    data = SAMPLE.read_bytes()
    a, b = write("a.pd0", data[: 200 * ENSEMBLE]), write("b.pd0", data[200 * ENSEMBLE :])
    return convert(a, metadata=first, output="a.nc"), convert(b, metadata=second, output="b.nc")


@pytest.mark.parametrize("before", [(), ("--pack", "--currents"), ("--compress", "none")])
@pytest.mark.parametrize("after", [(), ("--currents",)])
def test_it_converts_as_its_recording_does_with_metadata_and_track(before, after):
    for path in (SAMPLE, SAMPLE_METADATA, SAMPLE.with_suffix(".csv")):
        shutil.copy(path, ".")
    given = ("-m", SAMPLE_METADATA.name)
    old = convert(SAMPLE.name, *given, *before, output="old.nc")
    wanted = convert(SAMPLE.name, *given, *after, output="wanted.nc")
    for path in Path().glob("synthetic-dive.*"):
        path.unlink()
    new = convert(old, *after)
    assert_same(new, wanted)
    assert restored(new) == SAMPLE.read_bytes()
    history = attributes(new)["history"]
    assert history.startswith(attributes(old)["history"] + "\n") and history.endswith("old.nc")


@pytest.mark.parametrize("row", index(), ids=lambda row: row["file"])
def test_every_real_recording_goes_through_twice(recordings, row):
    first = convert(recordings / row["file"], output="first.nc")
    assert_same(convert(first), first)


def test_format_1_is_upgraded_and_keeps_its_positions():
    new = convert(FORMAT_1)
    assert attributes(new)["pd0nc_format"] > 1 and restored(new) == restored(FORMAT_1)
    for name in ("pd0nc_metadata", "source_files", "source_sha256", "source_sizes", "title"):
        assert attributes(new)[name] == attributes(FORMAT_1)[name]
    again = convert(new, output="again.nc")
    for name in ("time", "latitude", "longitude", "heading", "velocity_beam1"):
        np.testing.assert_allclose(values(new)[name], values(FORMAT_1)[name], rtol=1e-7)
        np.testing.assert_array_equal(values(again)[name], values(new)[name])


def test_positions_interpolated_between_far_fixes_give_no_velocity():
    """The track of this archive had two fixes, an hour apart."""
    new = values(convert(FORMAT_1, "--currents"))
    assert np.isfinite(new["latitude"]).all()
    assert 0 in new["current_reference"] and 2 not in new["current_reference"]


def test_new_metadata_lies_over_the_old():
    old = convert(SAMPLE, "-m", SAMPLE_METADATA, output="old.nc")
    layer = "title: Corrected\ndeployment: {clock_utc_offset: '-00:05'}"
    wanted = convert(SAMPLE, "-m", SAMPLE_METADATA, metadata=layer, output="wanted.nc")
    assert_same(convert(old, metadata=layer), wanted)
    assert values(wanted)["time"][0] == values(old)["time"][0] + 300


def test_a_new_track_replaces_the_kept_one():
    old = convert(SAMPLE, "-m", SAMPLE_METADATA, output="old.nc")
    write("t.csv", "time,lat,lon\n2024-06-12 13:00,10,20\n2024-06-12 15:00,10,20\n")
    assert (values(convert(old, metadata="deployment: {track: t.csv}"))["latitude"] == 10).all()


def test_fixes_are_kept_exactly_and_a_long_track_only_in_part():
    start = np.datetime64("2024-06-11T14:00:00")
    rows = [f"{start + i},{i / 7e5!r},{-i / 1e6:.6f}\n" for i in range(2 * 86400)]
    write("t.csv", "time,lat,lon\n" + "".join(rows))
    old = convert(SAMPLE, metadata="deployment: {track: t.csv}", output="old.nc")
    assert old.stat().st_size < convert(SAMPLE).stat().st_size + 300_000
    layer = "deployment: {clock_utc_offset: '+02:00'}"
    wanted = convert(SAMPLE, metadata=layer[:-1] + ", track: t.csv}", output="wanted.nc")
    os.remove("t.csv")
    assert_same(convert(old, metadata=layer), wanted, (*OF_THE_CALL, "pd0nc_track_sha256"))


def test_the_part_of_a_track_that_is_kept_gives_the_very_same_currents():
    times = np.datetime64("2024-06-12T05:00:00") + np.arange(60_000)
    noise = np.random.default_rng(1).normal(0, 2e-6, (len(times), 2))
    places = np.array([39, -72]) + np.cumsum(noise + 3e-6, axis=0) + noise[::-1]
    rows = [f"{time},{lat:.6f},{lon:.6f}\n" for time, (lat, lon) in zip(times, places, strict=True)]
    write("t.csv", "time,lat,lon\n" + "".join(rows))
    layer = "deployment: {platform: vessel, track: t.csv, track_offset: -7 s}"
    old = convert(SAMPLE, "--currents", metadata=layer, output="old.nc")
    os.remove("t.csv")
    new = convert(old, "--currents")
    assert 2 in values(old)["current_reference"]
    assert attributes(new)["pd0nc_track_sha256"] != attributes(old)["pd0nc_track_sha256"]
    assert_same(new, old, (*OF_THE_CALL, "pd0nc_track_sha256"))


def test_any_text_and_number_survives():
    layer = (
        'a: "x\\u0085y\\u2028z\\uFEFF \\U0001F30A \\\\ \\" #: \\t\\u009F \u201cq\u201d"\n'
        "b: [1, 2.5]\nc: '12'\nd: 4000000000\ne: 1.0\nf: |\n  two\n  lines\n"
        "variables: {heading: {comment: Swung in port.}}\n"
    )
    old = convert(SAMPLE, metadata=layer, output="old.nc")
    assert_same(convert(old), old)
    assert attributes("out.nc", "heading") == attributes(old, "heading")


def test_a_name_that_format_1_let_be_too_long_is_shortened():
    old = convert(SAMPLE, output="old.nc")
    with netCDF4.Dataset(old, "a") as file:
        file.pd0nc_metadata = json.dumps({"a" * 256: "kept"})
    assert "loses its last letter" in pd0nc("convert", "-o", "new.nc", old).stderr
    assert attributes("new.nc")["a" * 255] == "kept"


def test_attributes_edited_with_another_tool_are_kept_unless_given_anew():
    old = convert(SAMPLE, metadata="summary: Typed\nproject: Typed", output="old.nc")
    with netCDF4.Dataset(old, "a") as file:
        file.title = file.summary = file.project = file.doi = "Edited"
    new = attributes(convert(old, metadata="project: Anew"))
    assert [new[n] for n in ("title", "summary", "doi", "project")] == [*3 * ["Edited"], "Anew"]


def test_what_a_conversion_filled_in_is_not_taken_for_an_edit():
    old = convert(SAMPLE, "--currents", "-m", SAMPLE_METADATA, output="old.nc")
    layer = "deployment: {platform: auv}"
    wanted = convert(SAMPLE, "-m", SAMPLE_METADATA, metadata=layer, output="wanted.nc")
    assert_same(convert(old, metadata=layer), wanted)


def test_pieces_join_alone_or_among_recordings():
    a, b = pieces("history: Recovered.", "history: Recovered.")
    pd0nc("convert", "-m", "metadata.yaml", "-o", "wanted.nc", "a.pd0", "b.pd0")
    pd0nc("convert", "-o", "mixed.nc", "a.pd0", b)
    pd0nc("convert", "-o", "joined.nc", a, b)
    assert_same("mixed.nc", "wanted.nc")
    assert_same("joined.nc", "wanted.nc")
    lines = attributes("joined.nc")["history"].splitlines()
    assert [line.split()[-1] for line in lines] == ["Recovered.", "a.pd0", "b.pd0", "b.nc"]
    pd0nc("restore", "-d", "back", "joined.nc")
    assert Path("back/a.pd0").read_bytes() + Path("back/b.pd0").read_bytes() == SAMPLE.read_bytes()


def test_pieces_that_disagree_on_a_fact_are_refused_until_it_is_settled():
    both = pieces(*(f"title: T{n}\ndeployment: {{magnetic_declination: {n}}}" for n in (3, 4)))
    error = pd0nc("convert", "-o", "joined.nc", *both, code=2).stderr
    assert "a.nc" in error and "magnetic_declination" in error
    settled = write("m.yaml", "deployment: {magnetic_declination: 5}")
    result = pd0nc("convert", "-m", settled, "-o", "joined.nc", *both)
    assert "a.nc: a later input's metadata replaces its title" in result.stderr
    assert attributes("joined.nc")["title"] == "T4"


def test_a_fact_that_one_piece_lacks_is_not_applied_in_silence():
    both = pieces("deployment: {clock_utc_offset: '+02:00'}")
    assert "b.nc: had no 'clock_utc_offset'" in pd0nc("convert", "-o", "j.nc", *both).stderr


def test_a_wrapped_source_keeps_its_name_size_and_hashes():
    old = convert(write("dive.pd0.gz", gzip.compress(SAMPLE.read_bytes())), output="old.nc")
    assert_same(convert(old), old)
    assert attributes("out.nc")["source_encodings"] == "gzip+binary"


def test_info_describes_the_recording():
    found, wanted = info(convert(SAMPLE)), info(SAMPLE)
    assert found["sources"][0].pop("path") == f"out.nc({SAMPLE.name})"
    del wanted["sources"][0]["path"]
    assert found == wanted


@pytest.mark.parametrize("command", [("convert", "-o", "new.nc"), ("info",)])
def test_an_archive_that_cannot_give_its_source_is_refused(command):
    bare = convert(SAMPLE, "--no-residue", output="bare.nc")
    assert "has no residue" in pd0nc(*command, bare, code=1).stderr
    with netCDF4.Dataset(convert(SAMPLE), "a") as file:
        file["heading"][7] = 1
    assert "heading" in pd0nc(*command, "out.nc", code=1).stderr
    with netCDF4.Dataset("foreign.nc", "w") as file:
        file.title = "Something else"
    assert "pd0nc did not write it" in pd0nc(*command, "foreign.nc", code=1).stderr
    assert sorted(os.listdir()) == ["bare.nc", "foreign.nc", "out.nc"]


def test_the_archive_itself_is_never_replaced():
    before = convert(SAMPLE).read_bytes()
    assert "-o" in pd0nc("convert", "-f", "out.nc", code=2).stderr
    assert Path("out.nc").read_bytes() == before


def test_a_label_that_has_the_name_of_a_later_setting_stays_a_label():
    layer = write("m.yaml", "salinity: 0\nbeam_angle: 20\ndeployment: {beam_angle: 30}")
    message = pd0nc("convert", "-m", layer, "-o", "old.nc", SAMPLE).stderr
    assert "'salinity' is only a label" in message and "beam_angle" not in message
    assert attributes(convert("old.nc"))["salinity"] == 0
