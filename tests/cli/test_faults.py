"""After any fault no partial output is visible, an earlier one is intact, and the next run
finishes the job and leaves no temporary file."""

import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

import pd0
from ingesting import (
    DATA,
    INGEST,
    NOISY,
    OTHER,
    files,
    held,
    ingest,
    outcomes,
    started,
    temporaries,
    unprivileged,
)
from support import pd0nc, restored, write

CONVERT = ("convert", "--force", "--output", "out/a.nc", "in/a")


@pytest.fixture(params=[INGEST, CONVERT], ids=["ingest", "convert"])
def command(request):
    """A call that is about to replace out/a.nc, since in/a has grown from DATA to NOISY."""
    write("in/a", DATA)
    ingest()
    write("in/a", NOISY)
    return request.param


def check_recovery(command):
    assert [path.name for path in Path("out").glob("[!.]*")] == ["a.nc"]
    assert restored("out/a.nc") == DATA
    pd0nc(*command)
    assert restored("out/a.nc") == Path("in/a").read_bytes()
    assert not temporaries()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_a_signal(command, number):
    if signal.getsignal(number) == signal.SIG_IGN:
        pytest.skip("the signal is ignored here, as in a background job")
    with held(*command) as run:
        if number == signal.SIGKILL:
            run.process.kill()
            run.process.wait()
        else:
            run.wait_for_temporaries(0, sending=number)
        assert run.finish()[0] == -number
    check_recovery(command)


def test_what_a_killed_run_left_goes_even_if_its_source_has():
    write("in/deep/er/a", NOISY)
    with held(*INGEST) as run:
        os.killpg(run.process.pid, signal.SIGKILL)
        run.finish()
    assert temporaries()
    shutil.rmtree("in/deep")
    ingest()
    assert not files()


@pytest.mark.parametrize("others", ["b", "bcdefghijklm"], ids=["alone", "sharing"])
def test_the_death_of_one_process_harms_one_file(others):
    write("in/a", NOISY)
    for name in others:
        write(f"in/{name}", DATA)
    with held(*INGEST, "-j1") as run:
        listing = Path(f"/proc/{run.process.pid}/task/{run.process.pid}/children")
        if not listing.exists():
            pytest.skip("this kernel does not list a process's children")
        os.kill(int(listing.read_text()), signal.SIGKILL)
        code, message = run.finish()
    assert code == 3 and "out/a.nc: the process working on it ended early" in message
    assert set(files()) == {f"{name}.nc" for name in others}
    assert outcomes() == {"a.nc": "converted"} | {f"{name}.nc": "unchanged" for name in others}


def test_files_that_share_a_process_do_not_affect_each_other(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    for number in range(16):
        write(f"in/{number}", [DATA, OTHER][number % 2])
    write("in/4.yaml", "title: [never closed")
    write("in/5.yaml", "title: Its own")
    results = []
    for jobs in ("-j1", "-j16"):  # at 16, each file has a process to itself
        shutil.rmtree("out", ignore_errors=True)
        pd0nc(*INGEST, jobs, code=2)
        results.append(files())
    assert len(results[0]) == 15 and results[0] == results[1]


def test_kill_at_random_moments(command, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    shutil.copytree("out", "earlier")
    write("in/a", DATA + pd0.repeat(DATA, 20000))
    for name in "bc":
        write(f"in/{name}/x", OTHER)
    began = time.monotonic()
    pd0nc(*command)
    duration = time.monotonic() - began
    earlier, finished = files("earlier"), files()
    draw = random.Random(5)
    for attempt in range(5):
        shutil.rmtree("out")
        shutil.copytree("earlier", "out")
        with started(*command, stderr=subprocess.PIPE) as process:
            time.sleep(duration * (attempt + draw.random()) / 5)
            draw.choice([os.kill, os.killpg])(process.pid, signal.SIGKILL)
            process.communicate()
        visible = {name: data for name, data in files().items() if name.endswith(".nc")}
        assert "a.nc" in visible
        assert all(data in (earlier.get(name), finished[name]) for name, data in visible.items())
        pd0nc(*command)
        assert files() == finished


def test_a_full_disk(command):
    """The limit strikes at creation, in the definitions, among the chunks and at the last byte."""
    write("in/a", DATA + pd0.repeat(DATA, 20000))
    shutil.copytree("out", "earlier")
    pd0nc(*command, "--compress=none")
    size = os.path.getsize("out/a.nc")
    shutil.copy("earlier/a.nc", "out/a.nc")
    for limit in (0, 1000, 20_000, 90_000, size // 2, size - 5000, size - 1):
        result = pd0nc(
            *command,
            "--compress=none",
            code=3,
            preexec_fn=lambda n=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (n, n)),
        )
        assert "out/a.nc: cannot write: File too large" in result.stderr
        assert files() == files("earlier")
    check_recovery(command)


def test_a_read_only_archive(command):
    how = unprivileged()
    os.chmod("out", 0o555)
    messages = [pd0nc(*command, code=3, **how).stderr for _ in range(2)]
    os.chmod("out", 0o755)
    assert all("out/a.nc: cannot write: Permission denied" in text for text in messages)
    check_recovery(command)


def test_a_read_only_archive_that_is_up_to_date_is_no_fault():
    how = unprivileged()
    write("in/a", DATA)
    ingest()
    os.chmod("out", 0o555)
    assert outcomes(**how) == {"a.nc": "unchanged"}


@pytest.mark.parametrize(
    "upset",
    [os.remove, lambda path: write(path, DATA), lambda path: write(path, OTHER + b"noise" + DATA)],
    ids=["vanishes", "shrinks", "changes"],
)
def test_an_input_that_is_upset_between_the_passes(command, upset):
    with held(*command) as run:
        upset("in/a")
        code, message = run.finish()
    assert code == 3 and "error: in/a: " in message
    assert not temporaries()
    write("in/a", NOISY)
    check_recovery(command)


def test_an_input_that_vanishes_before_its_turn():
    write("in/a", NOISY)
    write("in/b", DATA)
    with held(*INGEST, "-j1") as run:
        os.remove("in/b")
        code, message = run.finish()
    assert code == 3 and "in/b: vanished" in message
    assert outcomes() == {"a.nc": "unchanged"}


def test_a_report_that_cannot_be_written():
    write("in/a", DATA)
    assert "No space left" in ingest("--report", "/dev/full", code=3).stderr
    assert restored("out/a.nc") == DATA
