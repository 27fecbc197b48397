"""Network disks, whose locks are mandatory or missing. locks.c plays them."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ingesting import DATA, INGEST, NOISY, age, held, ingest, is_silent, outcomes, temporaries
from support import SAMPLE, convert, pd0nc, restored, write

WITHOUT = ["ENOSYS", "ENOLCK"]


@pytest.fixture(scope="session")
def shim(tmp_path_factory):
    library = tmp_path_factory.mktemp("shim") / "locks.so"
    compiler = shutil.which("cc") or pytest.skip("there is no C compiler")
    source = Path(__file__).with_name("locks.c")
    subprocess.run(
        [compiler, "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, source], check=True
    )
    return library


@pytest.fixture
def locks(request, shim, monkeypatch):
    monkeypatch.setenv("LOCKS", request.param)
    monkeypatch.setenv("LD_PRELOAD", str(shim))
    monkeypatch.setenv("ASAN_OPTIONS", "verify_asan_link_order=0")
    return request.param


@pytest.mark.parametrize("locks", ["mandatory", *WITHOUT], indirect=True)
def test_the_shim_stops_a_writer_that_locks_the_whole_file(locks):
    script = (
        "import fcntl, os; fcntl.lockf(a := open('f', 'w'), fcntl.LOCK_EX); "
        "os.pwrite(os.open('f', os.O_WRONLY), b'x', 0)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 1


@pytest.mark.parametrize("locks", ["mandatory", *WITHOUT], indirect=True)
def test_every_command_works(locks):
    archive = convert(SAMPLE, "--report", "report.json")
    assert restored(convert(archive, output="again.nc")) == SAMPLE.read_bytes()
    if "cairo: none" not in pd0nc("--version").stdout:
        pd0nc("plot", archive)
    assert not temporaries()


@pytest.mark.parametrize("locks", ["mandatory"], indirect=True)
def test_mandatory_locks_still_keep_runs_apart(locks):
    write("in/a", NOISY)
    with held(*INGEST) as run:
        assert outcomes() == {"a.nc": "busy"}
        assert run.finish()[0] == 0
    assert restored("out/a.nc") == NOISY


@pytest.mark.parametrize("locks", WITHOUT, indirect=True)
def test_ingest_says_once_what_it_cannot_guarantee(locks):
    write("in/a", DATA)
    assert ingest().stderr.count("has no locks") == 1
    write("in/b", DATA)
    assert is_silent() and restored("out/b.nc") == DATA and not temporaries()


@pytest.mark.parametrize("locks", ["ENOLCK"], indirect=True)
def test_without_locks_a_slow_run_does_not_undo_a_later_one(locks):
    write("in/a", DATA), ingest(), write("in/a", NOISY)
    with held(*INGEST) as run:
        with open("in/a", "ab") as file:
            file.write(DATA)
        assert outcomes() == {"a.nc": "converted"} and len(temporaries()) == 1
        assert run.finish()[0] == 0
    assert restored("out/a.nc") == NOISY + DATA and not temporaries()


@pytest.mark.parametrize("locks", ["ENOLCK"], indirect=True)
def test_without_locks_what_a_killed_run_left_goes_once_that_is_sure(locks):
    write("in/a", DATA), ingest()
    with held("convert", "-o", "out/b.nc", write("b", NOISY)) as run:
        os.killpg(run.process.pid, signal.SIGKILL)
        run.finish()
    (ours,) = temporaries()
    elsewhere = write(f"out/.pd0nc-{'0' * 24}-00000000-1.tmp", "another host's")
    ingest()
    assert temporaries() == [elsewhere] and not ours.exists()
    age(elsewhere, seconds=2 * 86400), ingest()
    assert not temporaries()
