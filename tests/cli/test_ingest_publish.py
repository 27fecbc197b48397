"""ingest --publish keeps a published file beside each archive."""

import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import netCDF4
import pytest

from ingesting import (
    INGEST,
    files,
    ingest,
    is_silent,
    outcomes,
    records,
    snapshot,
    started,
    temporaries,
)
from support import ROOT, SAMPLE, SAMPLE_METADATA, attributes, pd0nc, restored, write

DIVE = SAMPLE.read_bytes()
ENSEMBLE = len(DIVE) // 412
LAYERS = ("-m", str(SAMPLE_METADATA), "-m", str(SAMPLE.with_name("synthetic-dive-ncei.yaml")))
NCEI = (*LAYERS, "--publish", "ncei")


def published():
    return sorted(
        path for path in Path("out").glob("*.nc") if "pd0nc_published" in attributes(path)
    )


def test_it_holds_what_publish_gives_and_is_made_once():
    write("in/a", DIVE)
    assert is_silent(*NCEI)
    path = pd0nc("publish", "--profile", "ncei", *LAYERS, "in/a").stdout.strip()
    assert published() == [Path("out") / path]
    with netCDF4.Dataset(path) as wanted, netCDF4.Dataset(published()[0]) as found:
        assert (
            found["u"][...].count() > 0 and found["u"][...].tobytes() == wanted["u"][...].tobytes()
        )
    before = snapshot("out")
    assert outcomes(*NCEI) == {"a.nc": "unchanged"} and snapshot("out") == before
    assert records(*NCEI)["a.nc"]["published"] == f"out/{path}"


def test_an_archive_that_is_up_to_date_gains_it_and_regains_it():
    write("in/a", DIVE), ingest(*LAYERS)
    archive = Path("out/a.nc").read_bytes()
    assert "would publish" in ingest(*NCEI, "-n").stdout and not published()
    for _ in range(2):
        assert outcomes(*NCEI) == {"a.nc": "published"}
        os.remove(*published())
    assert Path("out/a.nc").read_bytes() == archive


def test_a_changed_name_leaves_no_twin_even_without_the_notes():
    names = set()
    for ensembles in (100, 200, 412):
        (
            write("in/a", DIVE[: ensembles * ENSEMBLE + 7]),
            shutil.rmtree("out/.pd0nc", ignore_errors=True),
        )
        assert is_silent(*NCEI)
        (path,) = published()
        names.add(path)
    write("in/a.yaml", "id: another"), ingest(*NCEI)
    assert len(names) == 3 and [path.name[:8] for path in published()] == ["another_"]


def test_a_changed_profile_publishes_anew():
    text = (ROOT / "metadata" / "profiles" / "ncei.yaml").read_text()
    write("in/a", DIVE), write("in/ours.yaml", text)
    options = (*LAYERS, "--publish", "in/ours.yaml")
    assert is_silent(*options)
    write("in/ours.yaml", text.replace("{id}_{time_coverage_start}", "ours_{time_coverage_start}"))
    assert outcomes(*options) == {"a.nc": "published"}
    assert [path.name[:5] for path in published()] == ["ours_"]


def test_a_refusal_costs_no_archive_and_is_told_once_as_the_source_grows():
    options = ("-m", SAMPLE_METADATA, "--publish", "imos")
    write("in/a", DIVE[: 100 * ENSEMBLE])
    assert "out/a.nc: is not published" in ingest(*options, code=2).stderr
    assert is_silent(*options, code=2)
    write("in/a", DIVE)
    assert is_silent(*options, code=2) and restored("out/a.nc") == DIVE
    assert outcomes(*options, code=2) == {"a.nc": "publish_failed"}
    assert outcomes("-m", SAMPLE_METADATA) == {"a.nc": "unchanged"}


def test_two_recordings_never_take_one_name_from_each_other():
    write("in/a", DIVE), write("in/b", DIVE)
    assert sorted(outcomes(*NCEI, "-j1", code=2).values()) == ["converted", "publish_failed"]
    before = files()
    shutil.rmtree("out/.pd0nc")
    assert "another file has it" in ingest(*NCEI, code=2).stderr and files() == before


def test_a_bad_profile_stops_the_run_before_any_work():
    write("in/a", DIVE)
    assert "nceii" in ingest("--publish", "nceii", code=2).stderr and not Path("out").exists()


@pytest.mark.parametrize("seed", range(2))
def test_it_can_be_killed_at_any_instant(monkeypatch, seed):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    write("in/a", DIVE[: 100 * ENSEMBLE]), ingest(*NCEI), write("in/a", DIVE)
    shutil.copytree("out", "earlier")
    began = time.monotonic()
    ingest(*NCEI)
    duration, finished, draw = time.monotonic() - began, files(), random.Random(seed)
    for attempt in range(4):
        shutil.rmtree("out"), shutil.copytree("earlier", "out")
        with started(*INGEST, *NCEI, stderr=subprocess.PIPE) as process:
            time.sleep(duration * (attempt + draw.random()) / 4)
            os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
        assert published()
        ingest(*NCEI)
        assert files() == finished and not temporaries()
