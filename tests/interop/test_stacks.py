"""Files pass both ways between this build and those on conda-forge's oldest and newest stacks."""

import os
import subprocess
import time
from pathlib import Path

import pytest

import pd0
import readers
from programs import CONDA, conda, run, system
from support import PROGRAM, ROOT, SAMPLE, SAMPLE_METADATA, write

LONG = b"head" + pd0.recording(40000, cells=2)


@pytest.fixture(params=["old", "new"])
def other(request):
    return conda(f"{request.param}-build", "pd0nc")


@pytest.mark.parametrize("options", [(), ("--pack", "--compress=small"), ("--compress=none",)])
def test_each_restores_and_converts_the_files_of_the_other(other, options):
    for writer, reader in ((PROGRAM, other), (other, PROGRAM)):
        run(writer, "convert", "-f", *options, write("long.pd0", LONG))
        run(reader, "convert", "-f", "-o", "again.nc", "long.nc")
        run(writer, "restore", "-f", "-d", "back", "again.nc")
        assert Path("back/long.pd0").read_bytes() == LONG


def test_it_verifies_the_files_of_every_release_in_silence(other):
    archives = sorted((ROOT / "tests" / "archives").glob("*.nc"))
    result = subprocess.run([other, "verify", "-q", *archives], capture_output=True)
    assert archives and (result.returncode, result.stdout, result.stderr) == (0, b"", b"")


def test_its_bytes_do_not_depend_on_the_clock(other, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    run(other, "convert", "-o", "out.nc", SAMPLE)
    os.rename("out.nc", "first.nc"), time.sleep(1.1)
    run(other, "convert", "-o", "out.nc", SAMPLE)
    assert Path("out.nc").read_bytes() == Path("first.nc").read_bytes()


@pytest.mark.parametrize("reader", readers.READERS)
def test_every_reader_opens_their_files(reader):
    for stack in ("old", "new"):
        program = conda(f"{stack}-build", "pd0nc")
        run(program, "convert", "-o", f"{stack}.nc", write("in.pd0", pd0.recording(50)))
    readers.assert_read_alike(reader, ["old.nc", "new.nc"])


def test_their_values_are_ours(other):
    for program, output in ((PROGRAM, "ours.nc"), (other, "theirs.nc")):
        run(program, "convert", "--currents", "-m", SAMPLE_METADATA, "-o", output, SAMPLE)
    ours, theirs = (
        run(system("ncdump"), name).partition("\ndata:")[2] for name in ("ours.nc", "theirs.nc")
    )
    assert ours.partition("group:")[0] == theirs.partition("group:")[0] != ""


@pytest.mark.parametrize("stack", ["old", "new"])
def test_configure_refuses_debians_hdf5_with_another_netcdf(stack):
    conda(stack, "include/netcdf.h")
    if subprocess.run([system("pkg-config"), "--exists", "hdf5-serial"]).returncode:
        pytest.skip("this is not Debian")
    flags = [
        f"HDF5_{name.upper()}={run('pkg-config', '--' + name, 'hdf5-serial').strip()}"
        for name in ("cflags", "libs")
    ]
    # By its own name, so that the stack's libhdf5.so cannot stand in for it.
    flags[1] = flags[1].replace("-lhdf5", "-lhdf5_serial")
    environment = {**os.environ, "CONDA_PREFIX": str(CONDA / stack)}
    result = subprocess.run(
        [ROOT / "configure", *flags], env=environment, capture_output=True, text=True
    )
    assert result.returncode == 1 and "not the one that netCDF-C was built" in result.stderr
