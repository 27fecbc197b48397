"""ingest --refresh: outputs of an earlier version are rebuilt, and nothing is lost."""

import os
import random
import shutil
import signal
import subprocess
import tarfile
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import pd0
from ingesting import (
    DATA,
    INGEST,
    MORE,
    OTHER,
    files,
    ingest,
    is_silent,
    outcomes,
    records,
    rewrite_unseen,
    snapshot,
    started,
    temporaries,
)
from support import ROOT, attributes, convert, pd0nc, restored, values, write

RELEASED = ROOT / "tests" / "archives" / "format1-surfacings.nc"
NAME = "format1-surfacings.pd0"


def version(path):
    return attributes(path)["pd0nc_version"]


def backdate(*paths):
    for path in paths:
        with netCDF4.Dataset(path, "a") as file:
            file.pd0nc_version = "0.9.10"


def is_fresh(path):
    return version(path) == pd0nc("--version").stdout.split()[1]


@pytest.fixture
def released():
    """What 1.0.0 made of this tree, with --pack."""
    source = write(f"in/{NAME}", restored(RELEASED))
    os.utime(source, (1718200000,) * 2)
    write(
        "in/surfacings.csv",
        "time,lat,lon\n2024-06-12 13:30,39.40,-72.60\n2024-06-12 14:30,39.39,-72.59\n",
    )
    write(
        "in/deployment.yaml",
        "title: Synthetic dive\n"
        "deployment: {platform: glider, magnetic_declination: 0, track: surfacings.csv}",
    )
    return write(f"out/{NAME}.nc", RELEASED.read_bytes())


def assert_upgraded(output):
    assert is_fresh(output) and restored(output) == restored(RELEASED)
    for name in ("source_sha256", "pd0nc_metadata", "pd0nc_ingest", "title"):
        assert attributes(output)[name] == attributes(RELEASED)[name]
    found = values(output)
    for name, wanted in values(RELEASED).items():
        np.testing.assert_array_equal(found[name], wanted, err_msg=name)
    assert "scale_factor" in attributes(output, "heading") and not temporaries()


def test_without_the_flag_nothing_is_rebuilt(released):
    assert outcomes("--pack") == {released.name: "unchanged"}
    assert released.read_bytes() == RELEASED.read_bytes()


def test_side_files_are_named_until_a_refresh_attaches_them(released):
    write("in/format1-surfacings.log", "text")
    assert "format1-surfacings.log: is left out" in ingest("--pack").stderr
    assert is_silent("--pack") and released.read_bytes() == RELEASED.read_bytes()
    record = records("--pack", "--refresh")[released.name]
    assert [each["path"] for each in record["attachments"]] == ["format1-surfacings.log"]


def test_from_the_source(released):
    record = records("--pack", "--refresh")[released.name]
    assert (record["outcome"], record["reason"]) == ("converted", "it was written by pd0nc 1.0.0")
    assert_upgraded(released)
    before = snapshot("out")
    assert is_silent("--pack", "--refresh") and snapshot("out") == before


def test_from_itself_with_its_own_options_and_the_source_may_come_back(released):
    shutil.move("in", "away"), os.mkdir("in")
    assert outcomes("--refresh", "--no-residue") == {released.name: "converted"}
    assert_upgraded(released)
    assert attributes(released)["history"].startswith(attributes(RELEASED)["history"] + "\n")
    assert outcomes("--refresh") == {}
    os.rmdir("in"), shutil.move("away", "in")
    assert outcomes("--pack") == {released.name: "converted"}
    assert outcomes("--pack") == {released.name: "unchanged"}


@pytest.mark.parametrize(
    ("path", "content", "outcome", "code"),
    [
        (NAME, DATA, "conflict", 1),
        (NAME, "text", "failed", 1),
        ("deployment.yaml", "a: [", "failed", 2),
    ],
    ids=["changed", "no longer PD0", "bad metadata"],
)
def test_from_itself_when_the_source_will_not_serve(released, path, content, outcome, code):
    write(f"in/{path}", content)
    assert outcomes("--pack", code=code) == {released.name: outcome}
    assert outcomes("--pack", "--refresh", code=code) == {released.name: outcome}
    assert_upgraded(released)
    assert is_silent("--pack", "--refresh", code=code) and is_silent("--pack", code=code)


def test_a_source_that_has_grown_or_was_only_touched():
    write("in/a", DATA), write("in/b", DATA), ingest(), backdate("out/a.nc", "out/b.nc")
    os.utime("in/b"), ingest(), write("in/a", DATA + MORE)
    assert outcomes("--refresh") == {"a.nc": "converted", "b.nc": "converted"}
    assert restored("out/a.nc") == DATA + MORE and is_fresh("out/b.nc")


def test_a_tar_file_that_was_taken_for_one_recording_is_still_held_whole():
    with tarfile.open("whole.tar", "w") as file:
        file.add(write("a.000", DATA)), file.add(write("notes.txt", "Recovered at noon."))
    content = Path("whole.tar").read_bytes()
    # With its checksum spoilt the header is not known for tar's, as none was to 1.0.0.
    spoilt = content[:148] + b"x" + content[149:]
    write("in/a.tar", spoilt), ingest(), backdate("out/a.tar.nc")
    rewrite_unseen("in/a.tar", content)
    assert outcomes("--refresh") == {"a.tar.nc": "converted"}
    assert is_fresh("out/a.tar.nc") and restored("out/a.tar.nc") == spoilt
    assert is_silent("--refresh")


def test_an_output_that_cannot_be_rebuilt_is_kept_and_reported_once():
    write("in/bare", DATA), ingest("--no-residue"), os.remove("in/bare")
    write("in/hit", DATA), ingest(), os.remove("in/hit"), backdate("out/bare.nc", "out/hit.nc")
    with netCDF4.Dataset("out/hit.nc", "a") as file:
        file["heading"][0] = 1
    before = files()
    message = ingest("--refresh", code=1).stderr
    assert "bare.nc: has no residue" in message and "hit.nc: has been altered" in message
    assert is_silent("--refresh", code=1) and is_silent() and files() == before


def test_an_altered_output_is_rebuilt_from_its_source_and_kept():
    write("in/a", DATA), ingest(), backdate("out/a.nc")
    with netCDF4.Dataset("out/a.nc", "a") as file:
        file["heading"][0] = 1
    assert "is kept as out/a.nc.kept-1" in ingest("--refresh").stderr
    assert restored("out/a.nc") == DATA and values("out/a.nc.kept-1")["heading"][0] == 1
    assert is_silent("--refresh")


def test_other_files_are_left():
    os.mkdir("in"), write("out/notes.nc", "text")
    backdate(convert(DATA, output="out/by-hand.nc"))
    shutil.copy(RELEASED, "out/a.nc.kept-1")
    before = files()
    assert "by-hand.nc: was not written by ingest" in ingest("--refresh").stderr
    assert is_silent("--refresh") and files() == before


def test_a_dry_run_and_shards():
    for name in "abcdef":
        write(f"in/deep/{name}", DATA)
    ingest(), backdate(*Path("out/deep").iterdir())
    for name in "abc":
        os.remove(f"in/deep/{name}")
    before = snapshot("out")
    assert ingest("--refresh", "-n").stdout.count("would convert") == 6
    assert snapshot("out") == before
    done = [
        name
        for shard in "01"
        for name, outcome in outcomes("--refresh", "--shard", f"{shard}/2").items()
        if outcome == "converted"
    ]
    assert sorted(done) == [f"deep/{name}.nc" for name in "abcdef"]


def test_it_can_be_killed_at_any_instant(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    write("in/gone", DATA + pd0.repeat(DATA, 20000)), write("in/here", OTHER)
    ingest(), os.remove("in/gone"), backdate("out/gone.nc", "out/here.nc")
    shutil.copytree("out", "earlier")
    began = time.monotonic()
    ingest("--refresh")
    duration = time.monotonic() - began
    earlier, finished = files("earlier"), files()
    assert all(earlier[name] != finished[name] for name in earlier)
    draw = random.Random(9)
    for attempt in range(6):
        shutil.rmtree("out"), shutil.copytree("earlier", "out")
        with started(*INGEST, "--refresh", stderr=subprocess.PIPE) as process:
            time.sleep(duration * (attempt + draw.random()) / 6)
            draw.choice([os.kill, os.killpg])(process.pid, signal.SIGKILL)
            process.communicate()
        assert all(files()[name] in (earlier[name], finished[name]) for name in earlier)
        ingest("--refresh")
        assert files() == finished
