"""Text logs: their text is kept, and their timestamps are a second clock."""

import gzip
import hashlib
import json
import random
import shutil
import zlib
from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import pd0
from support import RECORDINGS, ROOT, attributes, convert, info, pd0nc, restored, values, write
from test_inputs import DATA, ENCODED, FRAMES, logged, pd15, wrapped

LOGS = {kind: log for kind, (encoding, log) in ENCODED.items() if "gzip" not in encoding}
LOGS |= {name: logged(100).decode().encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be")}
LOGS["utf-16 spaced, with an odd end"] = f"\u00e9\u2000\n{DATA.hex(' ')}\n".encode("utf-16") + b"x"


def originals(archive):
    names = pd0nc("restore", "--original", "-f", "-d", "original", archive).stdout.splitlines()
    return [Path(name).read_bytes() for name in names]


@pytest.mark.parametrize("kind", LOGS)
def test_a_log_comes_back_as_it_was(kind):
    archive = convert(LOGS[kind], "--strict")
    assert originals(archive) == [LOGS[kind]]
    assert restored(archive) == DATA
    with netCDF4.Dataset(archive) as file:
        # The data is not kept a second time.
        assert file["source/log"].size < len(LOGS[kind]) - len(DATA) / 2


def spoil(draw, log):
    log = bytearray(log)
    for _ in range(draw.randrange(1, 6)):
        at = draw.randrange(len(log) // 2, len(log))
        log[at : at + draw.randrange(4)] = draw.choice([b"", b"\n", b"a", draw.randbytes(9)])
    return bytes(log)


@pytest.mark.parametrize("seed", range(4))
def test_damaged_logs_cut_anywhere_come_back_too(seed):
    draw = random.Random(seed)
    parts = []
    for kind in draw.sample(sorted(LOGS), 12):
        log = spoil(draw, LOGS[kind])
        cut = draw.randrange(len(log)) // 2 * 2
        parts += [log[:cut], log[cut:], *[DATA][: draw.randrange(2)]]
    pd0nc("convert", "-o", "a.nc", *(write(f"{n:02}", part) for n, part in enumerate(parts)))
    assert originals("a.nc") == parts
    pd0nc("convert", "-o", "b.nc", "a.nc")
    assert originals("b.nc") == parts


def test_long_lines_and_long_notes():
    notes = b"".join(b"note %d\n" % n for n in range(60000))
    log = pd0.recording(900).hex().encode() + b"\n" + notes + pd0.ensemble(901).hex().encode()
    assert originals(convert(log, "--jobs", "2")) == [log]


def test_a_packed_log_comes_back_unpacked():
    archive = convert(gzip.compress(logged(100)))
    assert (
        "the text log that it carried" in pd0nc("restore", "--original", "-d", "r", archive).stderr
    )
    assert originals(archive) == [logged(100)]


def test_verify_proves_the_text_and_plain_restore_does_without():
    archive = convert(logged(100), "--compress", "none")
    assert hashlib.sha256(logged(100)).hexdigest() in pd0nc("verify", archive).stdout
    with netCDF4.Dataset(archive, "a") as file:
        script = bytearray(file["source/log"][:].tobytes().replace(b"1200 baud", b"9600 baud"))
        script[4:8] = zlib.crc32(script[8:]).to_bytes(4, "little")
        file["source/log"][:] = np.frombuffer(script, file["source/log"].dtype)
    assert "no longer holds the text of in.pd0" in pd0nc("verify", archive, code=1).stderr
    pd0nc("restore", "--original", "-d", "r", archive, code=1)
    assert not list(Path("r").iterdir())
    assert restored(archive) == DATA


def test_the_released_log():
    archive = ROOT / "tests" / "archives" / "format3-log.nc"
    (log,) = originals(archive)
    assert hashlib.sha256(log).hexdigest() in (archive.parent / "SHA256SUMS").read_text()


def stamped(form, lag=2.0):
    """A log whose logger is `lag` seconds after the instrument, and the logger's times."""
    times = values(convert(DATA))["time"] + lag
    lines = ["Logger started"]
    for time, frame in zip(times, FRAMES, strict=True):
        stamp = datetime.fromtimestamp(time, UTC).strftime(form.replace("%s", str(int(time))))
        lines += [stamp + part for part in wrapped(frame.hex().upper(), 150)]
    return "\r\n".join(lines).encode(), times


@pytest.mark.parametrize(
    "form",
    [
        *("%Y/%m/%d %H:%M:%S.%f ", "%Y-%m-%dT%H:%M:%S.%fZ,", "[%d.%m.%Y %H:%M:%S.%f] ", "%s.%f "),
        *("%m/%d/%y,%H:%M:%S.%f,", "%b %d %H:%M:%S.%f adcp: ", "%a %b %d %H:%M:%S.%f %Y "),
        *("%Y%m%d %H%M%S.%f\t", "# %Y-%m-%d %H:%M:%S.%f\n", "%Y-%m-%d %H:%M:%S.%f +0000 >"),
    ],
)
def test_a_timestamp_becomes_logger_time(form):
    log, times = stamped(form, lag=2.003)
    np.testing.assert_allclose(values(convert(log))["logger_time"], times, rtol=0, atol=1e-5)


def test_an_ensemble_without_a_timestamp_has_no_logger_time():
    log = b"\n".join([b"2024-01-01 10:00:00 " + pd15(FRAMES[0]) + pd15(FRAMES[1]), pd15(FRAMES[2])])
    found = values(convert(log))["logger_time"]
    np.testing.assert_array_equal(found, [1704103200, np.nan, np.nan])
    assert "logger_time" not in values(convert(DATA.hex().encode()))


@pytest.mark.parametrize(("lag", "verdict"), [(2, "pass"), (-7200, "fail"), (86400, "fail")])
def test_the_logger_is_a_witness_for_the_clock(lag, verdict):
    log, _ = stamped("%Y-%m-%d %H:%M:%S.%f ", lag)
    convert(log, "--currents", "--report", "r.json", metadata="deployment: {platform: mooring}")
    report = json.loads(Path("r.json").read_text())
    (check,) = (check for check in report["checks"] if check["name"] == "clock")
    assert (check["verdict"], check["value"]) == (verdict, pytest.approx(-lag, abs=0.01))
    assert any("logger's timestamps" in text for text in info(log)["warnings"]) == (lag != 2)


def test_logger_time_survives_a_second_conversion():
    log, times = stamped("%Y-%m-%d %H:%M:%S.%f ", -7200)
    again = convert(convert(log), metadata="deployment: {clock_utc_offset: +2}", output="b.nc")
    found = values(again)
    np.testing.assert_allclose(
        [found["logger_time"], found["time"]], [times] * 2, rtol=0, atol=1e-5
    )
    assert attributes(again)["source_sha256"] == hashlib.sha256(log).hexdigest()


@pytest.mark.skipif(not RECORDINGS.exists(), reason="the shared recordings are absent")
def test_the_real_logs():
    narrow = RECORDINGS / "text" / "20140424.adcpt.log"
    wide = RECORDINGS.parent / "cases" / "hex-utf16.log"
    starts = [line[:23] for line in narrow.read_text().splitlines() if line[24:32] == "7F7F4805"]
    expected = [datetime.strptime(t + "Z", "%Y/%m/%d %H:%M:%S.%f%z").timestamp() for t in starts]
    Path("in").mkdir()
    for log in (narrow, wide, RECORDINGS / "text" / "1407E0CA.PD15"):
        shutil.copy(log, "in")
    pd0nc("ingest", "--settle", "0", "in", "out")
    for log in Path("in").iterdir():
        assert originals(f"out/{log.name}.nc") == [log.read_bytes()]
    for log in (narrow, wide):
        found = values(f"out/{log.name}.nc")["logger_time"]
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-5)
