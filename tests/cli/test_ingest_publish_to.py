"""ingest --publish-to keeps the published files in a tree of their own."""

import os
import shutil
from pathlib import Path

import pytest

from ingesting import age, files, ingest, is_silent, outcomes, records, snapshot, temporaries
from publishing import example, mooring
from support import attributes, pd0nc, write

WHOLE = mooring(range(0, 1800, 60))
ENSEMBLE = len(WHOLE) // 30
PART = WHOLE[: 20 * ENSEMBLE]
NCEI = ("-m", str(example("ncei")), "--currents", "--publish", "ncei")
TO = (*NCEI, "--publish-to", "pub")


def published(folder="."):
    return sorted(Path(folder).rglob("*Z.nc"))


def test_the_tree_mirrors_the_archive_and_holds_only_the_files_that_would_lie_beside_it():
    write("in/a", WHOLE), write("in/x/y/b", PART), write("in/z/notes", "no PD0")
    assert "would convert" in ingest(*TO, "-n").stdout and not Path("pub").exists()
    fixed = {"env": {"SOURCE_DATE_EPOCH": "1700000000"}}
    for shard in ("0/2", "1/2"):
        ingest(*TO, "--shard", shard, **fixed)
    pd0nc("ingest", "--settle", "0", *NCEI, "in", "beside", **fixed)
    wanted = {name: data for name, data in files("beside").items() if name.endswith("Z.nc")}
    assert len(wanted) == 2 and files("pub") == wanted and not published("out")
    before = snapshot("pub")
    report = records(*TO)
    assert {line["outcome"] for line in report.values()} == {"unchanged"}
    assert sorted(Path(line["published"]) for line in report.values()) == published("pub")
    assert snapshot("pub") == before


def test_whatever_changes_there_is_one_file_and_it_is_in_the_place_last_given():
    name, ensembles = "a", 9
    for change, place in [
        ("grow", None),
        ("grow", "pub"),
        ("grow", "pub"),
        ("rename", "far/away"),
        ("grow", "moved"),
        ("rename", "out/public"),
        ("grow", None),
    ]:
        if change == "rename":
            os.rename(f"in/x/{name}", f"in/x/{name}a")
            name += "a"
        else:
            ensembles += 2
            write(f"in/x/{name}", WHOLE[: ensembles * ENSEMBLE])
        if place == "moved":
            os.rename("far/away", "moved")
        ingest(*NCEI, "--refresh", *(("--publish-to", place) if place else ()))
        (only,) = published()
        assert only.parent == Path(place or "out", "x")
        assert attributes(only)["source_sizes"] == ensembles * ENSEMBLE


def test_refresh_moves_the_files_of_archives_whose_sources_have_gone():
    write("in/x/a", WHOLE), ingest(*NCEI), os.remove("in/x/a")
    data = published()[0].read_bytes()
    for place in ("pub", "moved", "out"):
        if place == "moved":
            os.rename("pub", "moved")
        for wanted in ({"x/a.nc": "published"}, {}):
            assert outcomes(*NCEI, "--refresh", "--publish-to", place) == wanted
        (only,) = published()
        assert only.parent == Path(place, "x") and only.read_bytes() == data


def test_a_second_delivery_that_comes_with_the_switch_leaves_no_twin():
    write("in/a", WHOLE), ingest(*NCEI), os.remove("in/a")
    write("in/b", WHOLE), age("in/b"), ingest(*TO, "--refresh")
    (only,) = published()
    assert only.parent == Path("pub") and attributes(only)["pd0nc_ingest_archive"] == "b.nc"


def test_a_file_is_left_for_its_own_archive_to_move_though_an_earlier_one_comes_first():
    for name, data in (("a", WHOLE), ("b", WHOLE + b"x")):
        write(f"in/{name}", data), ingest(*NCEI), os.remove(f"in/{name}")
    os.rename("out/b.nc", "aside"), ingest(*TO, "--refresh")
    os.rename("aside", "out/b.nc"), ingest(*TO, "--refresh")
    (only,) = published()
    assert only.parent == Path("pub") and attributes(only)["pd0nc_ingest_archive"] == "b.nc"


def test_only_the_best_form_of_a_set_stays_in_the_tree():
    write("in/s_000000.STA", PART), ingest(*TO)
    for form in ("ENR", "ENX"):
        write(f"in/s_000000.{form}", WHOLE), ingest(*TO)
        assert attributes(*published())["pd0nc_ingest_archive"] == f"s_000000.{form}.nc"


def test_trees_that_move_together_need_no_work(monkeypatch):
    write("site/in/x/a", WHOLE)
    monkeypatch.chdir("site"), ingest(*TO), monkeypatch.chdir("..")
    os.renames("site", "new/site")
    monkeypatch.chdir("new/site")
    assert outcomes(*TO) == {"x/a.nc": "unchanged"}


def test_inside_the_archive_it_takes_no_archive_and_is_not_refreshed():
    inside = (*NCEI, "--publish-to", "out/pub", "--refresh")
    write("in/a", WHOLE), ingest(*inside)
    assert outcomes(*inside) == {"a.nc": "unchanged"}
    write("in/pub/b", WHOLE)
    assert "for published files only" in ingest(*inside, code=2).stderr
    assert list(Path("out/pub").iterdir()) == published()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((*NCEI, "--publish-to", "in/pub"), "which ingest never changes"),
        ((*NCEI, "--publish-to", "link/pub"), "which ingest never changes"),
        ((*NCEI, "--publish-to", "."), "for published files only"),
        ((*NCEI, "--publish-to", "in/a"), "is not a folder"),
        (("--publish-to", "pub"), "needs --publish"),
    ],
)
def test_a_wrong_place_is_refused_before_anything_is_written(options, words):
    write("in/a", WHOLE), os.symlink("in", "link")
    before = snapshot(".")
    assert words in ingest(*options, code=2).stderr and snapshot(".") == before


def test_a_name_that_another_archive_has_is_refused_once_and_taken_when_it_is_free():
    """The two archives have one name, and the recordings differ only in their last bytes."""
    other = ("ingest", "--settle", "0", *TO, "in2", "out2")
    write("in2/a", WHOLE + b"other"), pd0nc(*other)
    before = snapshot("pub")
    write("in/a", WHOLE)
    assert "another file has it" in ingest(*TO, code=2).stderr
    assert is_silent(*TO, code=2) and snapshot("pub") == before
    os.remove(*published())
    assert outcomes(*TO) == {"a.nc": "published"}


def test_a_refusal_lapses_with_another_tree():
    write("in/a", WHOLE), write("in/b", WHOLE), ingest(*TO, "-j1", code=2)
    os.remove("in/a")
    assert outcomes(*NCEI, "--publish-to", "other") == {"b.nc": "published"}


def test_an_archive_that_is_made_anew_knows_its_files():
    write("in/a", WHOLE), ingest(*TO), shutil.rmtree("out")
    write("in/a", WHOLE + b"\x7f\x7f")
    assert is_silent(*TO) and attributes(*published())["source_sizes"] == len(WHOLE) + 2


def test_what_a_killed_run_left_is_removed():
    write("in/x/a", WHOLE), write(f"pub/x/.pd0nc-{'0' * 24}.tmp", "half")
    assert is_silent(*TO) and not temporaries()


@pytest.mark.parametrize("tree", ["pub", "pub/data"])
def test_a_tree_that_has_become_a_bag_is_left_alone(tree):
    write("in/a", PART), ingest(*TO)
    os.rename("pub", "data"), os.renames("data", "pub/data"), write("pub/bagit.txt", "")
    before = snapshot("pub")
    write("in/a", WHOLE)
    assert "BagIt" in ingest(*NCEI, "--publish-to", tree, code=2).stderr
    assert snapshot("pub") == before and attributes("out/a.nc")["ensembles"] == 30
    os.rename("pub", "sent")
    assert outcomes(*NCEI, "--publish-to", tree) == {"a.nc": "published"}
