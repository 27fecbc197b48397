"""verify proves a published file by its checksums."""

import functools
import random
import re
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from publishing import DECLINED, PROFILES, mooring, publish
from support import PROGRAM, SAMPLE, SAMPLE_METADATA, convert, pd0nc, write

CENTRES = sorted({*PROFILES, "ios"})
SHAPES = [*CENTRES, "trajectory", "dives"]
TYPES = {"S1": 0, "i1": 1, "i2": 3, "i4": 4, "f4": 6, "f8": 7}
MEANING = [
    "units",
    "calendar",
    "scale_factor",
    "add_offset",
    "_FillValue",
    "missing_value",
    "valid_min",
    "valid_max",
    "valid_range",
    "flag_values",
    "flag_masks",
    "flag_meanings",
    "positive",
]
SOURCES = ["source_files", "source_sizes", "source_sha256", "source_encodings", "source_pd0_sha256"]


@functools.cache
def content(shape):
    if shape in CENTRES:
        return publish(shape, mooring(range(0, 1800, 60)), DECLINED).read_bytes()
    layers = ["-m", SAMPLE_METADATA, "-m", SAMPLE.with_name("synthetic-dive-ncei.yaml")]
    profile = "dives" if shape == "dives" else "ncei"
    pd0nc("publish", "--profile", profile, *layers, "-o", "published.nc", SAMPLE)
    return Path("published.nc").read_bytes()


def made(shape):
    return write("published.nc", content(shape))


def made_as_before_checksums():
    with opened(made("ncei"), "a") as file:
        file.delncattr("pd0nc_checksums")
        file.pd0nc_version = "1.1.0"
    return Path("published.nc")


def flipped(data, at, bit=0):
    return data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :]


def opened(path, mode="r"):
    file = netCDF4.Dataset(path, mode)
    file.set_auto_maskandscale(False), file.set_auto_chartostring(False)
    return file


def spelt(owner, names):
    found = b""
    for name in (name for name in names if name in owner.ncattrs()):
        value = owner.getncattr(name)
        plain = value.encode() if isinstance(value, str) else np.asarray(value, "<f8").tobytes()
        found += name.encode() + plain
    return found


def checksums(path):
    """From docs/publish.md alone."""

    def check(data, start=0):
        return f"{zlib.crc32(data, start) or 1:08x}"

    with opened(path) as file:
        lines = [f": sources={check(spelt(file, SOURCES))}"]
        for name, variable in file.variables.items():
            shape = "".join(f" {axis.name}={axis.size}" for axis in variable.get_dims())
            lines.append(
                f"{name}: shape={check(shape.encode(), TYPES[variable.dtype.str[1:]])}"
                f" meaning={check(spelt(variable, MEANING))}"
                f" values={check(variable[...].tobytes())}"
            )
        return sorted(lines), sorted(file.pd0nc_checksums.split("\n"))


def seen(path):
    """All that a reader gets."""
    with opened(path) as file:
        return repr(file.__dict__), [
            (name, it.dimensions, it.shape, repr(it.__dict__), it[...].tobytes())
            for name, it in file.variables.items()
        ]


def failures(folder):
    """The message for each file that fails. A sanitizer reports the crashes of HDF5 itself."""
    result = subprocess.run([PROGRAM, "verify", "-q", folder], capture_output=True, check=False)
    assert result.returncode == 1
    assert b"Sanitizer" not in result.stderr or b"libhdf5" in result.stderr, result.stderr
    lines = result.stderr.decode(errors="replace").splitlines()
    return {
        Path(line.split(": ")[2]).stem: line for line in lines if line.startswith("pd0nc: error")
    }


@pytest.mark.parametrize("shape", SHAPES)
def test_the_checksums_are_as_the_manual_says_and_cover_every_variable(shape):
    path = made(shape)
    wanted, found = checksums(path)
    assert found == wanted
    assert pd0nc("verify", path).stdout.startswith("published.nc: OK\n")
    Path("copies").mkdir()
    with opened(path) as file:
        names = list(file.variables)
        texts = [name for name in names if file[name].dtype == "S1"]
    for name in {*names[:: len(names) // 2], *texts[:1]}:
        with opened(shutil.copy(path, f"copies/{name}.nc"), "a") as file:
            data = np.array(file[name][...])
            data.reshape(-1).view("u1")[-data.itemsize] ^= 1
            file[name][...] = data
    told = failures("copies")
    assert len(told) == len(list(Path("copies").iterdir()))
    assert all(line.endswith(f": {name} has another value") for name, line in told.items())


def test_a_file_of_several_chunks_has_the_checksums_of_the_whole():
    recording = mooring(range(0, 60 * 701, 60), cells=100, depth=250)
    wanted, found = checksums(publish("ncei", recording, DECLINED))
    with opened("published.nc") as file:
        assert file["u"].chunking() != list(file["u"].shape)
    assert found == wanted
    pd0nc("verify", "published.nc")


@pytest.mark.parametrize("shape", SHAPES)
def test_a_flipped_bit_is_found_or_changes_nothing_that_a_reader_sees(shape):
    path = made(shape)
    original, expected = path.read_bytes(), seen(path)
    draw = random.Random(shape)
    for number in range(6):
        at, bit = draw.randrange(len(original)), draw.randrange(8)
        write(f"flipped/{number}.nc", flipped(original, at, bit))
    told = failures("flipped")
    assert all(seen(it) == expected for it in Path("flipped").iterdir() if it.stem not in told)


def test_a_flipped_bit_in_the_depths_is_found():
    with opened(made("ncei")) as file:
        depths = file["depth"][...].tobytes()
    data = flipped(content("ncei"), content("ncei").index(depths) + struct.calcsize("f"))
    assert "depth has another value" in pd0nc("verify", write("rot.nc", data), code=1).stderr


CHANGES = {
    "u has other units": lambda file: file["u"].setncattr("units", "cm s-1"),
    "v has other units": lambda file: file["v"].setncattr("scale_factor", 2.0),
    "depth has other units": lambda file: file["depth"].setncattr("positive", "up"),
    "u is missing": lambda file: file.renameVariable("u", "east"),
    "source_* attribute differs": lambda file: file.setncattr("source_sha256", "0" * 64),
    "pd0nc_checksums is missing": lambda file: file.delncattr("pd0nc_checksums"),
    "cannot be read": lambda file: file.setncattr("pd0nc_checksums", ":\n" + "x" * 9999 + ":"),
}


@pytest.mark.parametrize("words", CHANGES)
def test_a_change_of_meaning_fails(words):
    with opened(made("ncei"), "a") as file:
        CHANGES[words](file)
    assert words in pd0nc("verify", "published.nc", code=1).stderr


def test_descriptions_may_be_edited_and_variables_added():
    with opened(made("ncei"), "a") as file:
        file.title, file["u"].long_name = "A better title", "east"
        file.createVariable("mine", "f4", ("time",))[:] = 1
    assert pd0nc("verify", "published.nc").stdout.startswith("published.nc: OK\n")
    assert "is a published file" in pd0nc("restore", "published.nc", code=1).stderr


def test_a_file_from_before_the_checksums_is_read_through_and_not_called_proven():
    data = made_as_before_checksums().read_bytes()
    assert "readable, but not proven" in pd0nc("verify", "published.nc").stdout
    result = pd0nc("verify", "-q", "published.nc")
    assert result.stdout + result.stderr == ""
    stream = next(at for at in range(len(data)) if is_chunk(data[at : at + 4096]))
    write("rot.nc", flipped(data, stream + 10))
    assert "damaged" in pd0nc("verify", "rot.nc", code=1).stderr


def test_rot_in_the_index_of_chunks_is_found_without_checksums():
    """A node's first key lies 24 bytes in: the chunk's size, the filters it skips, its place."""
    expected = seen(path := made_as_before_checksums())
    data = path.read_bytes()
    node = data.index(b"TREE\x01")
    write("rot/unshuffled.nc", flipped(data, node + 28))
    write("rot/misplaced.nc", flipped(data, node + 36))
    assert all(seen(it) != expected for it in Path("rot").iterdir())
    assert failures("rot").keys() == {"unshuffled", "misplaced"}


@pytest.mark.parametrize(("kind", "offset"), [("unproven", 0), ("archive", 0), ("archive", -16)])
def test_a_lost_dimension_is_found_but_withholds_no_source(kind, offset):
    """The last reference in HDF5's heap, which in an archive is one of the residue's. Its number
    lies 16 bytes before it."""
    path = convert(mooring(range(9))) if kind == "archive" else made_as_before_checksums()
    data = path.read_bytes()
    *_, last = re.finditer(rb"[^\0]\0{7}\x08\0{7}", data[data.index(b"GCOL") :][:4096])
    write("rot.nc", flipped(data, data.index(b"GCOL") + last.end() + offset, 7))
    with pytest.raises((OSError, RuntimeError)):
        opened("rot.nc")
    message = pd0nc("verify", "rot.nc", code=1).stderr
    if offset < 0 and "HDF5 1.10." not in pd0nc("--version").stdout and "is damaged" in message:
        pytest.skip("this HDF5 refuses a heap that lacks an object, so the file does not open")
    assert "lost its dimension" in message
    pd0nc("restore", "-d", "back", "rot.nc", code=0 if kind == "archive" else 1)


def is_chunk(data):
    try:
        return data[0] == 0x78 and len(zlib.decompressobj().decompress(data)) >= 120
    except zlib.error:
        return False
