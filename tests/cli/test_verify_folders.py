"""verify FOLDER takes every file that pd0nc wrote, and no other."""

import os
import pty
import random
import shutil
import subprocess
from pathlib import Path

import netCDF4
import pytest

import pd0
from ingesting import started, unprivileged
from publishing import DECLINED, mooring, publish
from support import PROGRAM, convert, pd0nc, write

DATA = pd0.recording(5)


def add_foreign_files():
    write("tree/notes.nc", "G01 X5\n"), write("tree/a.png", b"\x89PNG\r\n\x1a\n" + bytes(99))
    write("tree/raw.000", DATA), write("tree/empty", ""), os.mkfifo("tree/pipe.nc")
    write(f"tree/.pd0nc-{'0' * 24}.tmp", b"\x89HDF\r\n\x1a\n")
    for form in ("NETCDF4", "NETCDF3_CLASSIC"):
        netCDF4.Dataset(f"tree/{form}.nc", "w", format=form).close()


def test_it_takes_ours_in_the_order_of_the_tree_and_is_silent_for_cron():
    archive = convert(DATA).read_bytes()
    names = ["tree/a.nc", "tree/a.nc.kept-1", *(f"tree/b/{i}.nc" for i in range(8, 12)), "tree/odd"]
    for name in names:
        write(name, archive)
    publish("ncei", mooring(range(9)), DECLINED, output="tree/published.nc")
    convert(DATA, "--no-residue", output="tree/without.nc"), add_foreign_files()
    lines = pd0nc("verify", "-j3", "tree").stdout.splitlines()
    assert [line for line in lines if line[0] != " "] == [
        *(f"{name}: OK" for name in (*names, "tree/published.nc")),
        "tree/without.nc: readable, but not proven",
    ]
    result = pd0nc("verify", "-q", "tree")
    assert result.stdout + result.stderr == ""
    write("tree/cut.nc", archive[:999])
    ours, theirs = pty.openpty()
    subprocess.run([PROGRAM, "verify", "tree"], stdout=subprocess.DEVNULL, stderr=theirs)
    assert b"8 files verified, 1 readable but not proven, 1 failed" in os.read(ours, 4096)
    os.close(ours), os.close(theirs)


@pytest.mark.parametrize("mark", ["pd0nc_format", "pd0nc_published"])
def test_one_of_ours_is_never_passed_over(mark):
    is_archive = mark == "pd0nc_format"
    data = (
        convert(DATA) if is_archive else publish("ncei", mooring(range(9)), DECLINED)
    ).read_bytes()
    for size in (0, 1, 3, 7, 8, 100, len(data) - 1):
        write(f"tree/cut{size}.nc", data[:size])
    for at in range(8):
        write(f"tree/flip{at}", data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :])
    for name, start in (
        ("zero", bytes(4096)),
        ("text", b"x" * 9000),
        ("noise", random.Random(1).randbytes(512)),
    ):
        write(f"tree/{name}.nc.kept-2", start + data[len(start) :])
    write("tree/erased.nc", b"\xff" * len(data))
    with netCDF4.Dataset(write("tree/unmarked.nc", data), "a") as file:
        file.delncattr(mark)
    lines = pd0nc("verify", "tree", code=1).stderr.splitlines()
    assert {Path(line.split(": ")[2]) for line in lines} == set(Path("tree").iterdir())


def test_an_archive_without_a_residue_fails_if_it_has_rotted_or_should_have_one():
    Path("tree").mkdir()
    with netCDF4.Dataset(convert(DATA)) as whole:
        options = whole.pd0nc_options
    bare = convert(DATA, "--no-residue", "--compress", "none", output="bare.nc")
    with netCDF4.Dataset(shutil.copy(bare, "tree/stripped.nc"), "a") as file:
        file.pd0nc_options = options
        times = file["time"][...].tobytes()
    data = bytearray(bare.read_bytes())
    data[data.index(times)] ^= 1
    write("tree/rotten.nc", data)
    rotten, stripped = pd0nc("verify", "tree", code=1).stderr.splitlines()
    assert "is damaged: time" in rotten and "has no residue" in stripped


def test_an_output_that_fails_stops_no_file_from_being_verified():
    write("cut.nc", convert(DATA).read_bytes()[:999])
    unread, unheard = os.pipe()
    os.close(unread)
    with open("/dev/full", "wb") as full, open(unheard, "wb") as pipe:
        for output, complaints in ((full, 2), (pipe, 0)):
            command = [PROGRAM, "verify", "out.nc", "out.nc", "cut.nc"]
            result = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True)
            *before, last = result.stderr.splitlines()
            assert result.returncode == 3 and "cut.nc: is damaged" in last
            assert ["No space left" in line for line in before] == [True] * complaints


def test_a_folder_without_any_of_ours_fails_even_beside_one_with():
    write("good/a.nc", convert(DATA).read_bytes()), add_foreign_files()
    assert "tree: holds no archive" in pd0nc("verify", "-q", "good", "tree", code=2).stderr


def test_what_cannot_be_read_is_an_error_and_hides_nothing():
    for name in ("a/x.nc", "b.nc", "c.nc"):
        write(f"tree/{name}", convert(DATA).read_bytes())
    os.chmod("tree/a", 0), os.chmod("tree/b.nc", 0)
    result = pd0nc("verify", "tree", code=None, **unprivileged())
    os.chmod("tree/a", 0o700)
    assert result.returncode > 1 and result.stdout.startswith("tree/c.nc: OK")
    assert [line.split(": ")[2] for line in result.stderr.splitlines()] == ["tree/a", "tree/b.nc"]


@pytest.mark.parametrize(("remove", "code"), [("rm tree/z/a.nc", 0), ("rm -r tree/z", 2)])
def test_a_file_may_go_meanwhile_but_not_its_folder(remove, code):
    """The first file's account is longer than a pipe holds, so the run waits for its reader."""
    for number in range(300):
        write(f"side/{number:0200}", "x")
    write("tree/z/a.nc", convert(DATA).read_bytes())
    convert(DATA, "--attach", "side", output="tree/first.nc")
    with started("verify", "-j1", "tree", stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdout.read(1), subprocess.run(remove.split(), check=True)
        assert b"z/a.nc" not in process.stdout.read() and process.wait(60) == code
