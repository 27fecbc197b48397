"""verify proves a published file by its checksums."""

import random
import shutil
import struct
import subprocess
import zlib
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from publishing import DECLINED, PROFILES, mooring, publish
from support import PROGRAM, SAMPLE, SAMPLE_METADATA, pd0nc, write

SHAPES = [*PROFILES, "trajectory", "dives"]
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


def made(shape, ensembles=30, **setup):
    if shape in PROFILES:
        return publish(shape, mooring(range(0, 60 * ensembles, 60), **setup), DECLINED)
    layers = ["-m", SAMPLE_METADATA, "-m", SAMPLE.with_name("synthetic-dive-ncei.yaml")]
    profile = "dives" if shape == "dives" else "ncei"
    pd0nc("publish", "--profile", profile, *layers, "-o", "published.nc", SAMPLE)
    return Path("published.nc")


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
    for name in names[:: 1 + len(names) // 25]:
        with opened(shutil.copy(path, f"copies/{name}.nc"), "a") as file:
            data = np.array(file[name][...])
            data.reshape(-1).view("u1")[-data.itemsize] ^= 1
            file[name][...] = data
    told = failures("copies")
    assert len(told) == len(list(Path("copies").iterdir()))
    assert all(line.endswith(f": {name} has another value") for name, line in told.items())


def test_a_file_of_several_chunks_has_the_checksums_of_the_whole():
    wanted, found = checksums(made("ncei", 701, cells=100, depth=250))
    with opened("published.nc") as file:
        assert file["u"].chunking() != list(file["u"].shape)
    assert found == wanted
    pd0nc("verify", "published.nc")


@pytest.mark.parametrize("shape", SHAPES)
def test_a_flipped_bit_is_found_or_changes_nothing_that_a_reader_sees(shape):
    path = made(shape)
    original, expected = path.read_bytes(), seen(path)
    draw = random.Random(shape)
    for number in range(20):
        data = bytearray(original)
        data[draw.randrange(len(data))] ^= 1 << draw.randrange(8)
        write(f"flipped/{number}.nc", data)
    told = failures("flipped")
    assert all(seen(it) == expected for it in Path("flipped").iterdir() if it.stem not in told)


def test_a_flipped_bit_in_the_depths_is_found():
    with opened(made("ncei")) as file:
        depths = file["depth"][...].tobytes()
    data = bytearray(Path("published.nc").read_bytes())
    data[data.index(depths) + struct.calcsize("f")] ^= 1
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
    with opened(made("ncei"), "a") as file:
        file.delncattr("pd0nc_checksums")
        file.pd0nc_version = "1.1.0"
    assert "readable, but not proven" in pd0nc("verify", "published.nc").stdout
    result = pd0nc("verify", "-q", "published.nc")
    assert result.stdout + result.stderr == ""
    data = bytearray(Path("published.nc").read_bytes())
    stream = next(at for at in range(len(data)) if is_chunk(data[at : at + 4096]))
    data[stream + 10] ^= 1
    assert "damaged" in pd0nc("verify", write("rot.nc", data), code=1).stderr


def is_chunk(data):
    try:
        return data[0] == 0x78 and len(zlib.decompressobj().decompress(data)) >= 120
    except zlib.error:
        return False
