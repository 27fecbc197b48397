"""Sources that are renamed, packed or delivered again, and outputs that others have a hand in."""

import gzip
import os
import shutil
from pathlib import Path

import netCDF4
import pytest

from ingesting import DATA, JOIN, MORE, OTHER, age, files, ingest, is_silent, outcomes, records
from support import attributes, pd0nc, restored, write


def edit(path, **values):
    with netCDF4.Dataset(path, "a") as file:
        file.setncatts(values)


@pytest.fixture
def edited():
    age(write("in/a.000", DATA)), ingest(), edit("out/a.000.nc", doi="10.5555/1")


def ingest_tree(tree):
    return pd0nc("ingest", "--settle", "0", tree, "out").stderr


@pytest.mark.parametrize(("name", "content"), [("a.000.gz", DATA + MORE), ("b.000", None)])
def test_the_archive_follows_its_source(edited, name, content):
    os.rename("in/a.000", f"in/{name}")
    if content:
        write(f"in/{name}", gzip.compress(content))
    assert "takes the place of a.000.nc" in ingest("-n").stdout and list(files()) == ["a.000.nc"]
    assert is_silent() and list(files()) == [f"{name}.nc"]
    assert attributes(f"out/{name}.nc")["doi"] == "10.5555/1"
    assert restored(f"out/{name}.nc") == (content or DATA)
    assert outcomes() == {f"{name}.nc": "unchanged"}


def test_another_recording_takes_nothing_over(edited):
    os.rename("in/a.000", "in/a.000.gz"), write("in/a.000.gz", gzip.compress(OTHER)), ingest()
    assert sorted(files()) == ["a.000.gz.nc", "a.000.nc"]
    assert "doi" not in attributes("out/a.000.gz.nc")


def test_another_trees_longer_delivery_gets_the_edits_but_not_the_archive(edited):
    before = files()
    write("recovered/full.000", DATA + MORE)
    assert ingest_tree("recovered") == "" and files()["a.000.nc"] == before["a.000.nc"]
    assert attributes("out/full.000.nc")["doi"] == "10.5555/1"


def test_two_trees_do_not_pass_one_archive_to_and_fro(edited):
    os.mkdir("other"), shutil.copy2("in/a.000", "other/b.000")
    ingest_tree("other"), ingest_tree("in")
    before = files()
    ingest_tree("other"), ingest_tree("in")
    assert files() == before
    assert [attributes(f"out/{name}")["doi"] for name in before] == ["10.5555/1"] * 2


def test_refresh_treats_a_moved_archive_once(edited):
    edit("out/a.000.nc", pd0nc_version="1.1.0"), os.rename("in/a.000", "in/b.000")
    assert outcomes("--refresh") == {"b.000.nc": "converted"}


def test_metadata_that_is_left_behind_keeps_the_earlier_file():
    write("in/a.000", DATA), write("in/a.000.yaml", "title: Mooring 1"), ingest()
    os.rename("in/a.000", "in/b.000")
    assert "is kept as out/b.000.nc.kept-1" in ingest().stderr
    assert attributes("out/b.000.nc.kept-1")["title"] == "Mooring 1"


def test_a_second_delivery_names_what_it_cannot_take_over():
    age(write("in/a.000", DATA)), write("in/a.000.yaml", "title: Mooring 1"), ingest()
    os.remove("in/a.000"), write("in/b.000", DATA)
    assert "continues a.000.nc, but lacks some of what that holds: keys" in ingest().stderr
    assert sorted(files()) == ["a.000.nc", "b.000.nc"]


def test_a_joined_folder_follows_a_rotated_log():
    write("in/m/deployment.yaml", JOIN), write("in/m/now", DATA), ingest()
    os.rename("in/m/now", "in/m/day1"), write("in/m/now", MORE)
    assert outcomes() == {"m/m.nc": "converted"} and list(files()) == ["m/m.nc"]
    assert attributes("out/m/m.nc")["source_files"] == "day1\nnow"


def test_an_archive_that_is_open_for_editing_is_not_replaced(edited):
    write("in/a.000", DATA + MORE)
    with netCDF4.Dataset("out/a.000.nc", "a") as file:
        assert outcomes() == {"a.000.nc": "busy"}
        age("out/a.000.nc", seconds=7200)
        assert "open for editing for over an hour" in ingest().stderr and is_silent()
        file.title = "Edited meanwhile"
    assert is_silent() and attributes("out/a.000.nc")["title"] == "Edited meanwhile"
    assert restored("out/a.000.nc") == DATA + MORE


def test_a_failure_is_not_forgotten_among_many_warnings():
    write("in/m/deployment.yaml", JOIN), write("in/m/a", DATA)
    for number in range(520):
        write(f"in/m/z{number}.7z", b"7z\xbc\xaf\x27\x1c" + bytes(40))
    first, second = (records("--publish", "ncei", code=2)["m/m.nc"] for _ in range(2))
    assert len(first["warnings"]) >= 520 and first["error"] == second["error"]
    assert Path("out/m/m.nc").exists()
