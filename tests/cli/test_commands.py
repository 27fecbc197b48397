"""The command line: options, messages, exit codes, and what is never overwritten."""

import hashlib
import json
import os
import re
import subprocess
from pathlib import Path

import pytest

import pd0
from support import PROGRAM, ROOT, SAMPLE, attributes, convert, info, pd0nc, write

COMMANDS = ["convert", "info", "init", "verify", "restore", "publish", "erddap", "ingest", "plot"]


@pytest.fixture
def dive():
    return write("in/dive.pd0", pd0.recording(3))


def test_the_default_output_is_in_the_current_folder(dive):
    result = pd0nc("convert", dive)
    assert sorted(path.name for path in Path().iterdir()) == ["dive.nc", "in"]
    assert result.stdout == "" and "missing: title, summary, keywords" in result.stderr
    assert pd0nc("convert", "-qf", dive).stderr == ""


def test_an_output_is_replaced_only_by_force(dive):
    write("dive.nc", "earlier")
    assert "--force" in pd0nc("convert", dive, code=2).stderr
    pd0nc("convert", "--force", "-o", "dive.nc", write("empty", ""), code=1)
    assert Path("dive.nc").read_text() == "earlier"
    pd0nc("convert", "--force", dive)
    assert attributes("dive.nc")["ensembles"] == 3


@pytest.mark.parametrize("option", ["-o", "--report"])
@pytest.mark.parametrize("target", ["in/dive.pd0", "hard", "soft", "m.yaml"])
def test_an_input_is_never_replaced(dive, option, target):
    os.link(dive, "hard"), os.symlink(dive, "soft"), write("m.yaml", "title: kept")
    pd0nc("convert", "-f", "-m", "m.yaml", option, target, dive, code=2)
    assert (dive.read_bytes(), Path("m.yaml").read_text()) == (pd0.recording(3), "title: kept")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Usage"),
        (["convret"], "did you mean 'convert'"),
        (["convert"], "too few"),
        (["convert", "absent.pd0"], "absent.pd0"),
        (["convert", "in"], "is a folder"),
        (["convert", "-", "-"], "only once"),
        (["convert", "--json", "in/dive.pd0"], "no option --json"),
        (["convert", "in/dive.pd0", "-o"], "needs a value"),
        (["convert", "-j", "0", "in/dive.pd0"], "--jobs"),
        (["convert", "--compress", "best", "in/dive.pd0"], "fast, small or none"),
        (["convert", "-o", "no/such.nc", "in/dive.pd0"], "no/such.nc"),
        (["convert", "-o", "in", "-f", "in/dive.pd0"], "not a regular file"),
        (["convert", "-m", "absent.yaml", "in/dive.pd0"], "absent.yaml"),
        (["convert", "--report", "no/r.json", "in/dive.pd0"], "no/r.json"),
        (["restore", "a.nc", "b.nc"], "too many"),
        (["ingest", "--shard", "2/2", "in", "out"], "from 0 to N-1"),
    ],
)
def test_a_bad_call_exits_2_and_writes_nothing(dive, arguments, words):
    assert words in pd0nc(*arguments, code=2, input="").stderr
    assert [path.name for path in Path().iterdir()] == ["in"]


@pytest.mark.parametrize("command", [["convert", "-f", "in/dive.pd0"], ["ingest", "in", "out"]])
def test_a_report_replaces_text_only(dive, command):
    pd0nc("convert", "-o", "archive", dive)
    data = dive.read_bytes()
    for content in (data, data.hex().encode(), data[:50], Path("archive").read_bytes()):
        message = pd0nc(*command, "--report", write("kept", content), code=2).stderr
        assert "not an earlier report" in message and Path("kept").read_bytes() == content
    for _ in range(2):
        pd0nc(*command, "--report", "r.json")
        assert "outcome" in json.loads(Path("r.json").read_text())


def test_bad_metadata_is_refused_before_any_work():
    write("m.yaml", "title: a\ndeployment:\n  latitude: 91\n  longitude: 0\n")
    assert "m.yaml:3" in pd0nc("convert", "-m", "m.yaml", "absent.pd0", code=2).stderr


def test_a_later_metadata_file_wins(dive):
    write("a.yaml", "title: first\nproject: kept"), write("b.yaml", "title: second")
    pd0nc("convert", "-m", "a.yaml", "-m", "b.yaml", dive)
    assert [attributes("dive.nc")[name] for name in ("title", "project")] == ["second", "kept"]


def test_the_template_converts_and_invents_nothing(dive):
    bare = attributes(convert(dive))
    filled = attributes(convert(dive, metadata=pd0nc("init", dive).stdout))
    assert filled.keys() == bare.keys() and filled["pd0nc_metadata"] == "{}"


def test_info():
    data = pd0.recording(3, axes=pd0.SHIP) + b"!"
    found = info(data)
    expected = {
        "ensembles": 3,
        "skipped_bytes": 1,
        "time_start": "2022-02-24T05:00:01Z",
        "time_end": "2022-02-24T05:00:03Z",
        "cells": 4,
        "cell_length": 1,
        "frame": "ship",
    }
    assert {key: found[key] for key in expected} == expected
    assert found["instrument"]["serial_number"] == 1234
    assert found["blocks"][2] == {"id": "0x0100", "name": "velocity", "count": 3}
    assert "Pathfinder 600 kHz, serial 1234" in pd0nc("info", "in.pd0").stdout


def test_the_report(dive):
    pd0nc("convert", "--report", "r.json", dive)
    record = json.loads(Path("r.json").read_text())
    assert (record["outcome"], record["ensembles"], record["output"]) == ("converted", 3, "dive.nc")
    assert record["sources"][0]["sha256"] == hashlib.sha256(dive.read_bytes()).hexdigest()
    record = json.loads(pd0nc("convert", "--report", "-", write("x", ""), code=1).stdout)
    assert (record["outcome"], record["exit_code"]) == ("failed", 1) and "empty" in record["error"]


@pytest.mark.parametrize(
    "name", ['a "b"\\c', "line\nbreak", "é€", "https:x#mode=zarr", "n" * 250, os.fsdecode(b"\xff")]
)
def test_any_file_name(name):
    write(name, pd0.recording(2))
    assert json.loads(pd0nc("convert", "--report", "-", name).stdout)["ensembles"] == 2
    pd0nc("restore", "-d", "back", name + ".nc")
    assert (Path("back") / name).read_bytes() == pd0.recording(2)


def test_a_full_standard_output_is_a_system_fault(dive):
    with open("/dev/full", "w") as full:
        assert subprocess.run([PROGRAM, "info", dive], stdout=full, check=False).returncode == 3


def test_version_names_the_libraries():
    assert re.search(
        r"(?s)^pd0nc \d.*netCDF-C \d.*HDF5 \d.*fast deflate", pd0nc("--version").stdout
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_the_man_page_and_completes(command):
    text = pd0nc(command, "--help").stdout
    assert f"pd0nc {command}" in text.partition("Examples:")[2]
    options = set(re.findall(r"^  (?:-\w, |    )(--[\w-]+)", text, re.MULTILINE))
    manual = (ROOT / "man" / "pd0nc.1").read_text().replace("\\-", "-")
    assert [option for option in options if option not in manual] == []
    script = 'source "$0"; COMP_WORDS=("$@" --); COMP_CWORD=2; _pd0nc; echo "${COMPREPLY[@]}"'
    offered = subprocess.check_output(
        ["bash", "-c", script, ROOT / "completion" / "pd0nc", PROGRAM, command], text=True
    )
    assert set(offered.split()) == options


def test_the_sample_holds_every_pathfinder_block():
    identities = {int(block["id"], 16) for block in info(SAMPLE)["blocks"]}
    special = {0x5800, 0x5803, 0x5804, 0x2013, 0x3000, 0x3001}
    assert identities == {0x0000, 0x0080, *range(0x0100, 0x0700, 0x0100), *special}


def test_the_variable_reference_is_up_to_date():
    pages = [path.stem for path in (ROOT / "src" / "reference").glob("*.c")]
    assert "variables" in pages
    for page in pages:
        printed = subprocess.check_output([PROGRAM.parent / f"reference-{page}"], encoding="utf-8")
        assert printed == (ROOT / "docs" / f"{page}.md").read_text(), "run 'make reference'"
