"""The ways in which a recording arrives."""

import gzip
import hashlib
import random
import subprocess
from pathlib import Path

import pytest

import pd0
from support import PROGRAM, attributes, convert, info, pd0nc, restored, values, write

DATA = pd0.recording(5)
FRAMES = pd0.split(DATA)


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def wrapped(text, width):
    return [text[at : at + width] for at in range(0, len(text), width)]


def logged(width, stamp="2014/04/24 00:01:58.003 "):
    lines = ["2014/04/24 00:00:01.000 [adcp:DLOGP1]:Instrument started, 1200 baud"]
    for frame in FRAMES:
        lines += [stamp + part for part in wrapped(frame.hex().upper(), width)]
        lines += [stamp + "[adcp]:Idle state, feed 12", stamp]
    return "\r\n".join(lines).encode()


def pd15(frame):
    bits = "".join(f"{byte:08b}" for byte in frame + bytes(-len(frame) % 3))
    return bytes(0x40 | int(six, 2) for six in wrapped(bits, 6))


ENCODED = {
    "gzip": ("gzip+binary", gzip.compress(DATA)),
    "gzip members": ("gzip+binary", b"".join(map(gzip.compress, wrapped(DATA, 100))) + bytes(512)),
    "hex": ("hex", DATA.hex().upper().encode()),
    "hex lines": ("hex", "\n".join(frame.hex() for frame in FRAMES).encode()),
    "hex narrow": ("hex", "\n".join(wrapped(DATA.hex(), 15)).encode()),
    "hex odd": ("hex", "\n".join(wrapped(DATA.hex(), 61)).encode()),
    "hex spaced": ("hex", "\n".join(part.hex(" ") for part in wrapped(DATA, 16)).encode()),
    "hex logged": ("hex", logged(100)),
    "hex iso": ("hex", logged(120, "2014-04-24T00:01:58Z,")),
    "hex epoch": ("hex", logged(1000, "1398297718 ")),
    "hex syslog": ("hex", logged(80, "Apr 24 00:01:58 ")),
    "hex zone": ("hex", logged(80, "2014-04-24 00:01:58 UTC ")),
    "hex comma": ("hex", logged(80, "2014-04-24 00:01:58,003 ")),
    "hex compact": ("hex", logged(80, "20140424 000158 ")),
    "hex prompt": ("hex", ">\n".join("\n".join(wrapped(f.hex(), 80)) for f in FRAMES).encode()),
    "hex spaced prompt": ("hex", "\n>".join(f.hex(" ") for f in FRAMES).encode("utf-8-sig")),
    "hex spaced logged": (
        "hex",
        "".join(f"Apr 24 00:01:58 {p.hex(' ')}\n" for f in FRAMES for p in wrapped(f, 16)).encode(),
    ),
    "gzip members apart": ("gzip+binary", bytes(3).join(map(gzip.compress, FRAMES))),
    "hex gzip": ("gzip+hex", gzip.compress(logged(100))),
    "pd15": ("pd15", b"1407E0CA 12:00 relay\r\n" + b"\r".join(map(pd15, FRAMES))),
    "pd15 wrapped": ("pd15", b"\n".join(p for f in FRAMES for p in wrapped(pd15(f), 70))),
}


@pytest.mark.parametrize("kind", ENCODED)
def test_encodings_are_recognised_by_content(kind):
    encoding, content = ENCODED[kind]
    found = attributes(convert(content, "--strict"))
    assert found["source_encodings"] == encoding
    assert (found["source_sha256"], found["source_pd0_sha256"]) == (sha256(content), sha256(DATA))
    assert "the binary PD0 that it carried" in pd0nc("restore", "-d", "r", "out.nc").stderr
    assert Path("r/in.pd0").read_bytes() == DATA


def test_one_endless_line_of_hex():
    data = pd0.recording(1500)
    assert restored(convert(data.hex().encode(), "--strict")) == data


@pytest.mark.parametrize("separator", ["", "\n"])
def test_a_lost_digit_spoils_one_ensemble_only(separator):
    lines = [frame.hex() for frame in FRAMES]
    lines[1] = lines[1][:50] + lines[1][51:]
    assert list(values(convert(separator.join(lines).encode()))["ensemble_number"]) == [1, 3, 4, 5]


@pytest.mark.parametrize("width", [15, 60, 61, 80])
def test_a_lost_digit_spoils_one_ensemble_wherever_the_lines_break(width):
    text = pd0.recording(8).hex()
    at = len(text) // 8 + 100
    found = values(convert("\n".join(wrapped(text[:at] + text[at + 1 :], width)).encode()))
    assert list(found["ensemble_number"]) == [1, 3, 4, 5, 6, 7, 8]


def test_a_cut_line_of_pd15_spoils_one_ensemble_only():
    lines = [pd15(frame) for frame in FRAMES]
    lines[2] = lines[2][:77]
    assert list(values(convert(b"\r".join(lines)))["ensemble_number"]) == [1, 2, 4, 5]


def test_wrapped_pd15_may_spell_a_sync_at_the_start_of_a_line():
    frame = bytearray(FRAMES[0][:-2])
    frame[180:184] = b"\x7f\x7f\0\0"
    data = pd0.seal(frame) + FRAMES[1]
    lines = [part for one in pd0.split(data) for part in wrapped(pd15(one), 80)]
    assert restored(convert(b"\n".join(lines), "--strict")) == data


@pytest.mark.parametrize(
    "content",
    [
        DATA.hex().encode() + b"\n" + pd15(FRAMES[0]),
        pd0.recording(700).hex().encode() + b"\n" + FRAMES[0],
        pd15(FRAMES[0]) + b"\r?" + pd15(FRAMES[1])[1:],
    ],
    ids=["hex and PD15", "hex and binary", "PD15 without its start"],
)
def test_dropped_text_that_looks_like_data_is_never_silent(content):
    assert "like data" in info(content)["warnings"][0]
    pd0nc("convert", "--strict", "in.pd0", code=1)


def test_text_ensembles_beside_binary_ones_are_kept_and_named():
    content = logged(100) + pd0.ensemble(6)
    assert "hold ensembles in hexadecimal" in pd0nc("convert", write("x", content)).stderr
    assert restored("x.nc") == content
    assert "hexadecimal" not in pd0nc("convert", write("y", b"booting\r\n" + DATA)).stderr


def test_junk_between_gzip_members_loses_none():
    content = b"\n\x1f".join(map(gzip.compress, FRAMES)) + b"\x1fab"
    assert "something else" in info(content)["warnings"][0]
    assert restored(convert(content)) == DATA


def test_damaged_gzip():
    packed = gzip.compress(pd0.recording(400))
    cut = pd0nc("convert", write("cut.gz", packed[: len(packed) // 2]))
    assert "cut short" in cut.stderr and 150 < len(values("cut.nc")["time"]) < 250
    pd0nc("convert", "-f", "--strict", write("cut.gz", packed[:-4]), code=1)
    wrong = packed[:-8] + bytes(4) + packed[-4:]
    assert "corrupt" in pd0nc("convert", write("wrong.gz", wrong), code=1).stderr


@pytest.mark.parametrize("content", [DATA, gzip.compress(DATA)], ids=["plain", "gzip"])
@pytest.mark.parametrize("name", ["-", "/dev/stdin"])
def test_a_pipe(content, name):
    subprocess.run([PROGRAM, "convert", "-q", name], input=content, check=True)
    assert restored("stdin.nc") == DATA


@pytest.mark.parametrize("seed", range(6))
def test_files_cut_anywhere_are_one_deployment(seed):
    draw = random.Random(seed)
    data = DATA + b"tail"
    cuts = [0, *sorted(draw.choices(range(len(data)), k=4)), len(data)]
    parts = [data[cuts[i] : cuts[i + 1]] for i in range(5)]
    paths = [write(f"rec.{i:03}", part) for i, part in enumerate([*parts, b""])]
    pd0nc("convert", *paths)
    assert list(values("rec.nc")["ensemble_number"]) == [1, 2, 3, 4, 5]
    assert attributes("rec.nc")["source_sha256"].split() == [*map(sha256, parts), sha256(b"")]
    pd0nc("restore", "-d", "back", "rec.nc")
    assert [(Path("back") / path).read_bytes() for path in paths] == [*parts, b""]


@pytest.mark.parametrize("kind", ["hex odd", "hex spaced", "hex logged", "pd15 wrapped"])
def test_a_log_may_roll_over_inside_an_ensemble(kind):
    lines = ENCODED[kind][1].splitlines(keepends=True)
    for cut in range(len(lines) // 2 - 3, len(lines) // 2 + 3):
        paths = [write("a.log", b"".join(lines[:cut])), write("b.log", b"".join(lines[cut:]))]
        pd0nc("convert", "--force", "--strict", *paths)
        pd0nc("restore", "--force", "-d", "back", "a.nc")
        assert b"".join((Path("back") / path).read_bytes() for path in paths) == DATA


@pytest.mark.parametrize("encode", [lambda frame: frame.hex().encode(), pd15], ids=["hex", "pd15"])
def test_a_log_that_was_cut_short_does_not_spoil_the_next(encode):
    lines = list(map(encode, FRAMES))
    first, second = b"\n".join(lines[:3])[:-41], b"Logger started\n" + b"\n".join(lines[3:])
    pd0nc("convert", write("a.log", first), write("b.log", second))
    assert list(values("a.nc")["ensemble_number"]) == [1, 2, 4, 5]


def test_a_thousand_files_of_one_name():
    paths = [write(f"{n}/adcp.000", pd0.ensemble(n)) for n in range(1000)]
    pd0nc("convert", *paths)
    assert attributes("adcp.nc")["source_sha256"].split() == [sha256(p.read_bytes()) for p in paths]
    pd0nc("restore", "-d", "back", "adcp.nc")
    assert Path("back/adcp.000.1000").read_bytes() == pd0.ensemble(999)


@pytest.mark.parametrize("other", [{"serial": 99}, {"firmware": pd0.WORKHORSE}])
def test_different_instruments_are_refused(other):
    write("a.000", DATA), write("b.000", pd0.recording(2, first=9, **other))
    message = pd0nc("convert", "a.000", "b.000", code=1).stderr
    assert "a.000 (Pathfinder" in message and "b.000 (" in message
    assert sorted(path.name for path in Path().iterdir()) == ["a.000", "b.000"]


@pytest.mark.parametrize(("first", "words"), [(12, "overlap"), (1, "are out of order")])
def test_disorder_names_the_files(first, words):
    write("a.000", pd0.recording(4, first=10)), write("b.000", pd0.recording(4, first=first))
    warning = info(Path("a.000"), Path("b.000"))["warnings"][0]
    assert warning.startswith("b.000") and "a.000" in warning and words in warning


@pytest.mark.parametrize(
    ("content", "guess"),
    [
        (b"", "empty"),
        (gzip.compress(b""), "empty"),
        (b"time,depth\n1,2\n", "text"),
        (b"CDF\x01" + bytes(99), "NetCDF"),
        (b"7z\xbc\xaf\x27\x1c" + bytes(99), "7-Zip"),
        (bytes(5000), "blank"),
        (FRAMES[0][:-1], "PD0 that is damaged"),
        (random.Random(1).randbytes(400000), "binary data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_input_is_named(content, guess):
    for command in ("convert", "info", "init"):
        message = pd0nc(command, write("in.pd0", content), code=1).stderr
        assert "in.pd0" in message and guess in message
    assert [path.name for path in Path().iterdir()] == ["in.pd0"]
