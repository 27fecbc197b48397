"""What cron mails: a run prints only what is news, and no input can hang it."""

import contextlib
import gzip
import lzma
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import pytest

import pd0
from ingesting import (
    DAMAGED,
    DATA,
    INGEST,
    JOIN,
    MORE,
    NOISY,
    age,
    held,
    ingest,
    is_silent,
    outcomes,
    records,
    started,
    temporaries,
)
from support import RECORDINGS, pd0nc, restored, write

LONG = pd0.recording(59)
HEX = b"".join(
    b"2022/02/24 05:00:%02d.000 " % n + pd0.recording(1, first=n).hex().upper().encode() + b"\r\n"
    for n in range(1, 60)
)
needs_cairo = pytest.mark.skipif(
    "cairo: none" in pd0nc("--version").stdout, reason="built without cairo"
)


def mails(content, *options, name="in/a", first=3):
    """What twenty runs print, between which the file grows by some bytes. A track is named as left
    out, and so is a file whose first bytes show no recording yet."""
    between = random.Random(1).sample(range(first + 1, len(content)), 18)
    printed = []
    for size in [first, *sorted(between), len(content)]:
        write(name, content[:size])
        printed.append(ingest(*options).stderr)
    return [text for text in printed if text.count("\n") > text.count(": is left out")]


@pytest.mark.parametrize(
    ("content", "options"),
    [(LONG, ()), (LONG, ("--strict",)), (HEX, ()), (gzip.compress(LONG), ())],
    ids=["binary", "strict", "hex", "gzip"],
)
def test_a_healthy_file_grows_in_silence(content, options):
    assert mails(content, *options) == []
    assert restored("out/a.nc") == LONG and is_silent(*options)


def test_a_file_that_is_packed_anew_waits_for_its_first_ensemble():
    for size in (10, 30, len(DATA) + 30, len(LONG)):
        write("in/a.xz", lzma.compress(LONG[:size], preset=0))
        assert is_silent()
    assert restored("out/a.xz.nc") == LONG


def test_each_kind_of_flaw_in_a_growing_track_is_told_once_and_an_unfinished_line_never():
    write("in/a", LONG), write("in/deployment.yaml", "deployment: {track: t.csv}")
    false = {10: "0.0000,0.0000", 20: "0.0000,0.0000", 30: "18.2000,64.7000"}
    track = "time,lat,lon\n" + "".join(
        f"2022-02-24 05:00:{n:02},{false.get(n, '18.2000,-64.7000')}\n" for n in range(40)
    )
    first, second = mails(track.encode(), name="in/t.csv", first=150)
    assert "1 at 0, 0" in first and "1 too far" in second
    age(write("in/t.csv", track + "2022-02-24 05:00:40,18.2000,-64.7000\n2022"), seconds=2 * 86400)
    assert "half written" in ingest().stderr


def test_a_joined_folder_grows_in_silence():
    write("in/deployment.yaml", JOIN), write("in/r.000", LONG[:5001])
    assert mails(LONG[5001:], name="in/r.001") == []


def test_a_warning_is_not_given_again_as_its_source_grows_but_stays_in_the_report():
    content = b"booting\n" + LONG
    (mail,) = mails(content, first=len(DATA))
    assert "skipped" in mail
    write("in/a", content + b"noise")
    result = ingest("--report", "-")
    assert result.stderr == "" and "skipped 13 bytes" in result.stdout


def test_another_trouble_another_source_or_other_metadata_is_news():
    write("in/deployment.yaml", JOIN), write("in/r.1", b"noise" + DATA)
    assert "r.1: skipped" in ingest().stderr
    write("in/r.2", b"noise" + MORE)
    message = ingest().stderr
    assert "r.2: skipped" in message and "r.1: skipped" not in message
    write("in/r.2", b"noise" + MORE + DATA)
    message = ingest().stderr
    assert "the clock repeats" in message and "skipped" not in message
    write("in/deployment.yaml", JOIN + "title: Other")
    assert "r.1: skipped" in ingest().stderr


def test_an_end_that_stays_unfinished_is_told_by_the_next_run_once():
    write("in/a", DATA + MORE[:30])
    assert is_silent() and restored("out/a.nc") == DATA + MORE[:30]
    assert "a: skipped 30 bytes" in ingest().stderr
    assert is_silent() and outcomes() == {"a.nc": "unchanged"}
    write("in/a", DATA + MORE + MORE[:9])
    assert is_silent() and is_silent()


def test_a_first_ensemble_that_stays_unfinished_fails_at_the_next_run():
    write("in/a", DATA[:30])
    assert outcomes() == {"a.nc": "waiting"}
    assert "holds no PD0 ensemble" in ingest(code=1).stderr
    assert is_silent(code=1)


def test_a_file_of_yesterday_is_taken_to_be_finished():
    age(write("in/a", DATA + MORE[:30]), write("in/b", DATA[:30]), seconds=2 * 86400)
    message = ingest(code=1).stderr
    assert "a: skipped 30 bytes" in message and "b: holds no PD0" in message


@pytest.mark.parametrize(
    "name", ["dive.yaml", "Deployment.yaml", "dive.pd0.yml", "deployment.yaml.txt", "dive.pd0.YAML"]
)
@pytest.mark.parametrize("layer", ["title: A", JOIN])
def test_metadata_that_nothing_reads_is_told_once(name, layer):
    write("in/dive.pd0", DATA), write("in/deployment.yaml", layer)
    write(f"in/{name}", "deployment: {clock_utc_offset: '+02:00'}")
    assert f"{name} (nothing reads" in ingest("-n").stdout
    (line,) = ingest().stderr.splitlines()
    assert f"in/{name}: is not read" in line and "dive.pd0.yaml" in line
    assert is_silent() and len(records()) == 1


def test_metadata_that_is_read_is_no_news():
    write("in/dive.pd0", DATA), write("in/dive.pd0.yaml", "title: A"), write("in/ours.yaml", "a: b")
    assert is_silent("-m", "in/ours.yaml")
    os.remove("in/dive.pd0")
    assert is_silent("-m", "in/ours.yaml")


def restless(path, ticks=20):
    printed = []
    for _ in range(ticks):
        with open(path, "ab") as file:
            file.write(b"\n")
        printed.append(ingest("--settle", "600").stderr)
    return [text for text in printed if text]


def test_a_recording_that_never_settles_is_told_once():
    (mail,) = restless(write("in/a", DATA))
    assert "in/a: has changed within --settle at every run" in mail


def test_a_track_that_never_settles_is_told_once_for_all_its_recordings():
    track = write("in/t.csv", "time,lat,lon\n2022-02-24 04:00,1,2\n2022-02-24 06:00,1,2\n")
    age(
        write("in/a", DATA),
        write("in/b", DATA),
        write("in/deployment.yaml", "deployment: {track: t.csv}"),
    )
    (mail,) = restless(track)
    changed, left_out = mail.splitlines()
    assert "in/t.csv: has changed" in changed and "in/t.csv: is left out" in left_out


def test_a_long_settle_and_a_busy_spell_are_no_news_and_a_foreign_log_is_only_named():
    write("in/a", DATA)
    (mail,) = restless(write("in/system.log", "started"), 14)
    assert mail.count("\n") == 1 and "in/system.log: is left out" in mail
    for _ in range(2):
        assert restless("in/a", 7) == []
        ingest()


def test_a_lock_that_is_held_too_long_is_told_once():
    write("in/a", NOISY)
    with held(*INGEST) as run:
        assert is_silent()
        age(*temporaries(), seconds=2 * 3600)
        assert "a.nc: another pd0nc has held its lock" in ingest().stderr
        assert is_silent() and outcomes() == {"a.nc": "busy"}
        assert run.finish()[0] == 0


def spinning_archive():
    """One whose heap of dimension lists has lost a sector, on which HDF5 1.10 loops for ever."""
    write("in/a", DATA), ingest()
    data = bytearray(Path("out/a.nc").read_bytes())
    start = data.index(b"GCOL") + 16 + 24 * 4
    data[start : start + 512] = bytes(512)
    write("out/a.nc", data)


@needs_cairo
def test_an_archive_on_which_hdf5_spins_is_a_failure():
    spinning_archive()
    assert "damaged" in ingest("--plot", code=1).stderr
    assert is_silent("--plot", code=1) and not temporaries()


@needs_cairo
def test_the_real_case_of_a_zeroed_sector(recordings):
    write("in/dive.pd0", (RECORDINGS.parent / "cases" / "dive.pd0").read_bytes())
    write("out/dive.pd0.nc", (RECORDINGS.parent / "cases" / "zeroed-sector.nc").read_bytes())
    assert "dive.pd0.nc" in ingest("--plot", code=1).stderr


@needs_cairo
@pytest.mark.parametrize("command", [(*INGEST, "--plot"), ("verify", "out/a.nc")])
def test_a_signal_ends_a_child_that_spins(command):
    spinning_archive()
    with started(*command, stderr=subprocess.PIPE) as process:
        time.sleep(0.5)
        if process.poll() is not None:
            pytest.skip("this HDF5 does not spin")
        process.terminate()
        # This returns only when every process that has the pipe has ended.
        process.communicate(timeout=60)
        assert process.returncode == -signal.SIGTERM


def test_every_warning_names_its_file_once():
    write("in/deployment.yaml", "deployment: {platform: glider}")
    write("in/a", NOISY)
    lines = ingest("--currents").stderr.splitlines()
    assert any("skipped 5 bytes" in line for line in lines)
    assert any("currents of single ensembles are missing" in line for line in lines)
    assert all(line.startswith("pd0nc: warning: in/a: ") for line in lines)
    assert not any("in/a: in/a" in line for line in lines)


def at_a_terminal(*arguments):
    """The lines that a run writes to a terminal."""
    screen, terminal = os.openpty()
    with started(*arguments, stderr=terminal) as process:
        os.close(terminal)
        text = b""
        with contextlib.suppress(OSError):
            while more := os.read(screen, 65536):
                text += more
        process.wait(60)
    os.close(screen)
    return text.decode().splitlines()


def test_at_a_terminal_a_run_ends_with_its_outcomes_and_causes():
    for name, content in dict(a=DATA, b=NOISY, c=b"x" + DATA, d=DAMAGED, e=DAMAGED, f=DATA).items():
        write(f"in/{name}", content)
    write("in/f.yaml", "title: ["), write("in/notes", "notes")
    *_, totals, first, second, warned, left_out, advice = at_a_terminal(*INGEST)
    assert totals == "pd0nc: 3 converted, 1 ignored, 3 failed"
    assert "2 failed (no_ensembles): " in first and "1 failed (" in second
    assert "2 with bytes_skipped" in warned and "1 file in no archive" in left_out
    assert "'pd0nc catalog out'" in advice
    again = ["pd0nc: 3 unchanged, 1 ignored, 3 failed", first, second, left_out, advice]
    assert at_a_terminal(*INGEST) == again
    assert at_a_terminal(*INGEST, "-q") == [] and is_silent(code=2)
