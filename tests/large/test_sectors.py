"""Each sector of a small archive is zeroed in turn, and given to every command that reads one."""

import os
import shutil
import subprocess
from pathlib import Path

import netCDF4
import pytest

import pd0
from ingesting import INGEST, ingest, temporaries
from support import PROGRAM, write

SECTOR = 512
PARTS = 8
DATA = b"head" + pd0.frame(
    pd0.fixed_leader(4), pd0.variable_leader(1, (22, 2, 24, 5, 0, 1, 0)), pd0.block(0x0100, 34)
)
ARCHIVE = "out/a.nc"
COMMANDS = [
    ("verify", ARCHIVE),
    ("restore", "-d", "back", ARCHIVE),
    ("info", ARCHIVE),
    ("convert", "-f", "-o", "new.nc", ARCHIVE),
    ("plot", "-f", ARCHIVE),
    (*INGEST, "--plot"),
    ("ingest", "--refresh", "empty", "out"),
]


@pytest.mark.parametrize("part", range(PARTS))
def test_it_ends_with_a_verdict_on_the_file(part):
    write("in/a", DATA), os.mkdir("empty"), ingest()
    with netCDF4.Dataset(ARCHIVE, "a") as file:
        file.pd0nc_version = "1.0.0"
    sound = Path(ARCHIVE).read_bytes()
    failures = 0
    for start in range(part * SECTOR, len(sound), PARTS * SECTOR):
        for folder in ("out", "back"):
            shutil.rmtree(folder, ignore_errors=True)
        write(ARCHIVE, (sound[:start] + bytes(SECTOR) + sound[start + SECTOR :])[: len(sound)])
        for command in COMMANDS:
            result = subprocess.run([PROGRAM, *command], capture_output=True, timeout=120)
            assert result.returncode in (0, 1), (start, command, result.stderr)
            assert result.returncode == 0 or b"a.nc" in result.stderr, (start, command)
            failures += result.returncode
        assert [path.read_bytes() for path in Path("back").glob("*")] in ([], [DATA])
        assert not temporaries()
    assert failures > 0
