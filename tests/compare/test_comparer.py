"""The comparison notices each kind of change, and lets only the intended ones pass."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import intended
from compare import compare
from differences import between_files
from support import PROGRAM, write

VERSIONS = "1.1.0", "1.2.0"


def made(path, *, size=2, kind="f4", data=(0, np.nan), order="ab", residue=1, **attributes):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", size)
        for name in order:
            file.createVariable(name, kind, ["time"])[:] = np.array(data, kind)
        file.createGroup("source").createVariable("bytes", "u1")[...] = residue
        for name, value in ({"n": np.int32(1), "pd0nc_version": "1.1.0"} | attributes).items():
            if value is not None:
                file.setncattr(name, value)
    return Path(path)


def unintended(old, new):
    found = between_files(old, new, (new.name,))
    return [d for d in found if not intended.reason("case", d, VERSIONS)]


@pytest.mark.parametrize(
    ("change", "subject"),
    [
        ({"size": None}, "dimension time"),
        ({"kind": "f8"}, "variable a > type"),
        ({"data": (-0.0, np.nan)}, "variable a > values"),
        ({"data": (0, -np.nan)}, "variable a > values"),
        ({"order": "a"}, "variable b"),
        ({"order": "ba"}, "order"),
        ({"residue": 2}, "group source > variable bytes > values"),
        ({"n": np.int16(1)}, ":n"),
        ({"n": None}, ":n"),
        ({"title": "new"}, ":title"),
        ({"pd0nc_version": "9"}, ":pd0nc_version"),
    ],
)
def test_a_change_to_a_file_is_found(change, subject):
    first = unintended(made("old.nc"), made("new.nc", **change))[0]
    assert first.subject == f"new.nc > {subject}"
    assert "old: " in str(first) and "new: " in str(first)


def test_a_string_is_not_a_char_attribute():
    with netCDF4.Dataset(made("new.nc"), "a") as file:
        file.setncattr_string("title", "a")
    assert len(unintended(made("old.nc", title="a"), Path("new.nc"))) == 1


def test_changed_values_are_counted_and_placed():
    found = unintended(made("old.nc", data=(1, 2)), made("new.nc", data=(1, 2.5)))[0]
    assert (found.old, found.new) == ("2.0 at [1]", "2.5 at [1]; 1 of 2 differ, by up to 0.5")


def test_intended_changes_pass():
    assert not unintended(made("old.nc"), made("new.nc", pd0nc_version="1.2.0", pd0nc_checks="{}"))


def test_reports_are_compared_by_key():
    old = write("old.json", '{"a": [{"b": 1}], "c": 1, "d": 2}\n')
    new = write("new.json", '{"a": [{"b": true}], "diagnostics": [], "d": 2, "c": 1}\n')
    assert [d.where[2:] for d in unintended(old, new)] == [("a", "[0]", "b"), ("order",)]


@pytest.mark.parametrize(
    ("doctoring", "printed"),
    [
        ("", "0 of 1 cases"),
        ("exit 3", "exit code\n    old: 0\n    new: 3"),
        ("echo more", "stdout"),
        ("echo more >&2", "stderr"),
        ("rm out.nc", "out.nc\n    old: written\n    new: not written"),
        ("touch .left.tmp", ".left.tmp"),
        ('"$real" "$@" --pack -qf', "variable temperature > type"),
    ],
)
def test_a_doctored_program_fails(doctoring, printed, capsys):
    release = Path(shutil.copy(PROGRAM, "release")).resolve()
    script = f'#!/bin/sh\nreal="{release}"\n"$real" "$@"\n[ "$1" = convert ] || exit 0\n{doctoring}'
    program = write("doctored", script).resolve()
    program.chmod(0o755)
    cases = {"dive": ["convert -o out.nc data/synthetic-dive.pd0"]}
    assert compare(cases, program, release, verbose=True) == bool(doctoring)
    assert printed in capsys.readouterr().out
