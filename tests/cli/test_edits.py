"""What other programs did to an archive reaches the one that replaces it, or is told as a loss."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import releases
import residue
from dives import Mission, dives
from ingesting import JOIN, ingest, records
from publishing import layers
from support import (
    ROOT,
    SAMPLE,
    SAMPLE_METADATA,
    attributes,
    convert,
    index,
    pd0nc,
    restored,
    values,
    write,
)
from true_track import TRUE_TRACK

DATA = SAMPLE.read_bytes()
ROWS, FIRST_ROWS = 412, 206
START = DATA[: len(DATA) // ROWS * FIRST_ROWS]
TRACK = TRUE_TRACK.splitlines(keepends=True)
GLIDER = "deployment: {platform: glider, track: ../track.csv}\n"
ARCHIVE = Path("out/dive.pd0.nc")
OF_THE_CALL = ("history", "date_", "pd0nc_")


@contextmanager
def editing(path=ARCHIVE):
    with netCDF4.Dataset(path, "a") as file:
        yield file


def codes(report):
    return {entry["code"] for entry in report["diagnostics"] if entry["level"] == "warning"}


def release_program(release):
    return releases.program(release) or pytest.skip(f"{release} cannot be built")


def start(metadata="", *options, data=START, program=None):
    write("in/dive.pd0", data)
    write("in/deployment.yaml", metadata)
    write("track.csv", "".join(TRACK))
    if program:
        call = [program, "ingest", "--settle", "0", *options, "in", "out"]
        subprocess.run(call, check=True, capture_output=True)
    else:
        ingest(*options)


def grow(*options, data=DATA):
    """Replaces the archive by taking it over. True if nothing was lost."""
    write("in/dive.pd0", data)
    assert records(*options)[ARCHIVE.name]["outcome"] == "converted"
    return not list(Path("out").glob("*.kept*"))


def convert_again(*options, data=DATA):
    """The same with the archive as an input, and the rest of the recording after it."""
    held = int(np.sum(attributes(ARCHIVE)["source_sizes"]))
    rest = [write("rest.pd0", data[held:])] if len(data) > held else []
    call = ("-m", "in/deployment.yaml", "-o", "new.nc", "--report", "-", *options, ARCHIVE, *rest)
    report = json.loads(pd0nc("convert", *call).stdout)
    os.replace("new.nc", ARCHIVE)
    return "not_handed_on" not in codes(report)


@pytest.fixture(params=[grow, convert_again], ids=["taken over", "an input"])
def replace(request):
    return request.param


def described(path):
    """Every attribute but those that tell of the call, with its type."""
    with netCDF4.Dataset(path) as file:
        return {
            (owner, name): repr(holder.getncattr(name))
            for owner, holder in {"": file, **file.variables}.items()
            for name in holder.ncattrs()
            if owner or not name.startswith(OF_THE_CALL)
        }


def edit_all_kinds(file):
    file.title = "Edited"
    file.doi = "10.1000/Ångström"
    file.instrument = "Teledyne RDI Pathfinder 600 kHz, serial 4711"
    file.Conventions = "CF-1.8"
    file.authors = ["Ann, the elder", "Bo"]
    file.small = np.int16(3)
    file.unsigned = np.array([1, 65535], "u2")
    file.large = np.int64(2**62 + 1)
    file.delncattr("source")
    file.delncattr("project")
    file.history = f"Before.\n{file.history}\nAfter."
    file["heading"].long_name = "course"
    file["heading"].comment += " Swung in port."
    file["heading"].sensors = ["a", "b"]
    file["pitch"].accuracy = np.float32(0.1)
    file["pitch"].delncattr("standard_name")


def edits_in(path):
    found = described(path)
    names = "title doi instrument Conventions authors small unsigned large source project"
    return {
        key: found[key]
        for key in found
        if key[0] in ("heading", "pitch") or (key[0] == "" and key[1] in names.split())
    }


@pytest.mark.parametrize("release", [None, "1.0.0", "1.1.0"])
def test_edits_of_every_kind_last_through_generations(replace, release):
    program = release and release_program(release)
    start("project: Typed\n", program=program)
    with editing() as file:
        edit_all_kinds(file)
    wanted = edits_in(ARCHIVE)
    for rows in (300, 400, ROWS):
        assert replace(data=DATA[: len(DATA) // ROWS * rows])
        assert edits_in(ARCHIVE) == wanted
    history = attributes(ARCHIVE)["history"].splitlines()
    assert [line for line in history if "pd0nc" not in line] == ["Before.", "After."]
    assert len(history) == (3 if replace is grow else 6)
    assert json.loads(attributes(ARCHIVE)["pd0nc_metadata"]) == {"project": "Typed"}
    pd0nc("verify", ARCHIVE)


def test_words_added_to_our_own_line_of_history_stay():
    start()
    with editing() as file:
        file.history += " (by Ann)"
    assert grow() and "(by Ann)" in attributes(ARCHIVE)["history"]


@pytest.mark.parametrize("options", [(), ("--currents",), ("--no-residue", "--currents")])
@pytest.mark.parametrize("release", [None, "1.0.0", "1.1.0"])
def test_an_unedited_archive_leaves_no_trace(monkeypatch, release, options):
    program = release and release_program(release)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    start(GLIDER + "history: Recovered.", *options, program=program)
    assert grow(*options)
    grown = ARCHIVE.read_bytes()
    shutil.rmtree("out")
    ingest(*options)
    assert ARCHIVE.read_bytes() == grown


def test_edits_last_without_a_residue():
    start("project: Typed\n", "--no-residue")
    with editing() as file:
        edit_all_kinds(file)
        file.createVariable("mine", "f4", "time")[:] = 1
    wanted = edits_in(ARCHIVE)
    for rows in (300, ROWS):
        assert grow("--no-residue", data=DATA[: len(DATA) // ROWS * rows])
        assert edits_in(ARCHIVE) == wanted and np.nansum(values(ARCHIVE)["mine"]) == FIRST_ROWS


def test_a_variable_without_attributes_is_seen_without_a_residue():
    start("", "--no-residue")
    with editing() as file:
        file.createVariable("mine", "f4", "time")[:] = 1
    assert grow("--no-residue") and values(ARCHIVE)["mine"][0] == 1


def test_an_edit_yields_only_to_a_change_of_its_own_key(replace):
    start("title: A\nsummary: A\nvariables: {roll: {long_name: A}, pitch: {long_name: A}}")
    with editing() as file:
        file.title = file.summary = file.doi = "Edited"
        file["roll"].long_name = file["pitch"].long_name = "Edited"
    write(
        "in/deployment.yaml",
        "title: B\nsummary: A\ndoi: B\nvariables: {roll: {long_name: B}, pitch: {long_name: A}}",
    )
    assert replace()
    assert [attributes(ARCHIVE)[name] for name in ("title", "summary", "doi")] == [
        "B",
        "Edited",
        "B",
    ]
    assert [attributes(ARCHIVE, name)["long_name"] for name in ("roll", "pitch")] == ["B", "Edited"]


def test_an_edited_comment_does_not_hide_a_new_one_of_ours(replace):
    start()
    with editing() as file:
        file["time"].comment = "Set by hand."
    write("in/deployment.yaml", "deployment: {clock_utc_offset: '+02:00'}")
    ours = attributes(convert(DATA, "-m", "in/deployment.yaml"), "time")["comment"]
    assert replace() and attributes(ARCHIVE, "time")["comment"] == f"Set by hand.\n{ours}"


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [("", "time_coverage_end", "2024-06-12"), ("roll", "actual_range", [-1.0, 1.0])],
)
def test_an_edit_that_growth_makes_stale_is_a_loss(replace, owner, name, value):
    start()
    with editing() as file:
        (file[owner] if owner else file).setncattr(name, value)
        file.doi = "Edited"
    assert not replace()
    fresh = described(convert(DATA))
    assert described(ARCHIVE).get((owner, name)) == fresh.get((owner, name))
    assert attributes(ARCHIVE)["doi"] == "Edited"


@pytest.mark.parametrize("options", [(), ("--no-residue",)])
@pytest.mark.parametrize(("name", "value"), [("units", "radian"), ("valid_max", np.float32(1))])
def test_what_gives_values_their_meaning_is_never_handed_on(options, name, value):
    start("", *options)
    with editing() as file:
        file["roll"].setncattr(name, value)
        file.doi = "Edited"
    assert not grow(*options)
    assert attributes(ARCHIVE, "roll") == attributes(convert(DATA), "roll")
    assert attributes(ARCHIVE)["doi"] == "Edited"


def test_what_is_lost_is_named():
    start()
    with editing() as file:
        file.time_coverage_end = "2024-06-12"
        add_group(file)
    write("in/dive.pd0", DATA)
    assert "cannot hold: the attribute :time_coverage_end; the variable or group mine\n" in (
        ingest().stderr
    )


def test_a_changed_value_is_a_loss():
    start()
    with editing() as file:
        file["roll"][3] = 12
    assert not grow() and restored(ARCHIVE) == DATA


def add_variables(file):
    file.createDimension("band", 2)
    file.createDimension("letter", 3)
    file.createDimension("event", None)
    file.createVariable("by_band", "u2", ("time", "band", "range"), fill_value=9)[:] = 7
    file.createVariable("band", "f8", "band")[:] = [0.5, 1.5]
    file.createVariable("flag", "i1", "time")[:] = np.arange(FIRST_ROWS) % 4
    file.createVariable("turned", "f4", ("range", "time"), fill_value=np.nan)[:] = 2
    file.createVariable("serial", "u8")[...] = 2**63 + 1
    file.createVariable("code", "S1", "letter")[:] = np.array(list("abc"), "S1")
    file.createVariable("note", str, "event")[:] = np.array(["één", "two"], object)
    file.createVariable("remark", str, "time")[0] = "first"
    file["flag"].flag_values = np.arange(4, dtype="i1")
    file["flag"].authors = ["Ann", "Bo"]


def test_added_variables_are_copied_and_padded(replace):
    start()
    with editing() as file:
        ours = set(file.variables)
        add_variables(file)
    shutil.copy(ARCHIVE, "before.nc")
    assert replace(data=DATA[: len(DATA) // ROWS * 300]) and replace()
    with netCDF4.Dataset("before.nc") as before, netCDF4.Dataset(ARCHIVE) as after:
        for name in set(before.variables) - ours:
            old, new = before[name], after[name]
            assert (new.dtype, new.dimensions) == (old.dtype, old.dimensions)
            assert all(
                repr(new.getncattr(key)) == repr(old.getncattr(key)) for key in old.ncattrs()
            )
            assert np.array_equal(new[tuple(map(slice, old.shape)) or ...], old[...]), name
            assert old.dtype == str or np.ma.count(new[...]) == old.size, name
        assert after["flag"].shape == (ROWS,) and after["flag"]._FillValue == -127
        assert set(after["remark"][1:]) == {""}
    pd0nc("verify", ARCHIVE)
    subprocess.run(["ncdump", "-h", ARCHIVE], check=True, capture_output=True)


def add_group(file):
    file.createGroup("mine").title = "A group"


def add_to_the_residue(file):
    file["source"].createVariable("mine", "f4")[...] = 1


def add_compound(file):
    pair = file.createCompoundType(np.dtype([("a", "f4"), ("b", "i4")]), "pair")
    file.createVariable("mine", pair, "time")


def add_bytes_that_leave_no_fill_value(file):
    file.createVariable("mine", "u1", "time")[:] = 255


@pytest.mark.parametrize(
    "add", [add_group, add_to_the_residue, add_compound, add_bytes_that_leave_no_fill_value]
)
def test_what_cannot_be_copied_is_a_loss_and_the_rest_is_kept(replace, add):
    start()
    with editing() as file:
        add(file)
        file.createVariable("other", "f4")[...] = 5
    assert not replace()
    assert "mine" not in values(ARCHIVE) and values(ARCHIVE)["other"] == 5
    pd0nc("verify", ARCHIVE)


def test_a_variable_that_we_now_write_ourselves_is_a_loss(replace):
    start()
    with editing() as file:
        file.createVariable("latitude", "f8")[...] = 1
    write("in/deployment.yaml", "deployment: {latitude: 50, longitude: 3}")
    assert not replace() and values(ARCHIVE)["latitude"] == 50


def test_so_is_one_that_only_a_later_version_writes(replace):
    start(GLIDER, "--currents", program=release_program("1.0.0"))
    with editing() as file:
        file.createVariable("altitude", "f4", "time").long_name = "mine"
    assert not replace("--currents") and attributes(ARCHIVE, "altitude")["long_name"] != "mine"


def test_a_series_is_not_put_beside_other_ensembles():
    later = convert(DATA[len(START) :], output="later.nc")
    with editing(later) as file:
        file.createVariable("mine", "f4", "time")[:] = 1
    result = pd0nc("convert", "-o", "joined.nc", write("start.pd0", START), later)
    assert "later.nc" in result.stderr and "mine" in result.stderr
    assert "mine" not in values("joined.nc")


@pytest.mark.parametrize(
    ("before", "after", "stays"),
    [
        ({"b": (100, 200)}, {"b": (100, 250), "c": (250, 300)}, True),
        ({"a": (0, 50), "b": (100, 200)}, {"b": (100, 250)}, True),
        ({"b": (100, 200)}, {"a": (0, 100)}, False),
        ({"b": (100, 200)}, {"a": (0, 100), "b": (100, 250)}, False),
        ({"a": (0, 50), "b": (100, 200)}, {"a": (0, 100)}, False),
        ({"b": (100, 200)}, {"b": (0, 100), "c": (100, 250)}, False),
    ],
)
def test_a_series_of_a_joined_folder_stays_only_if_its_ensembles_come_first(before, after, stays):
    def deliver(pieces):
        for name, (first, end) in pieces.items():
            write(f"in/m/{name}.pd0", DATA[len(DATA) // ROWS * first : len(DATA) // ROWS * end])
        ingest()

    write("in/m/deployment.yaml", JOIN)
    deliver(before)
    with editing("out/m/m.nc") as file:
        file.createVariable("mine", "f8", "time")[:] = times = file["time"][:]
    deliver(after)
    found = values("out/m/m.nc")
    assert ("mine" in found, Path("out/m/m.nc.kept-1").exists()) == (stays, not stays)
    assert np.array_equal(found["time"][: len(times)], times) == stays


@pytest.mark.parametrize("options", [(), ("--no-residue",)])
def test_a_series_is_not_taken_from_an_archive_that_was_cut(options):
    if not shutil.which("ncks"):
        pytest.skip("no NCO")
    start("", *options)
    with editing() as file:
        file.createVariable("mine", "f4", "time")[:] = 1
    subprocess.run(["ncks", "-h", "-O", "-d", "time,10,50", ARCHIVE, ARCHIVE], check=True)
    assert not grow(*options) and "mine" not in values(ARCHIVE)


def test_added_text_that_is_damaged_is_a_loss(replace):
    start()
    with editing() as file:
        file.createVariable("mine", str, "time")[:] = np.full(FIRST_ROWS, "remark" * 30, object)
    content = bytearray(ARCHIVE.read_bytes())
    # HDF5 spins on a heap of strings whose entries are zeros.
    heap = content.rindex(b"GCOL", 0, content.rindex(b"remark"))
    content[heap + 16 : heap + 1000] = bytes(984)
    ARCHIVE.write_bytes(content)
    assert not replace() and "mine" not in values(ARCHIVE)
    pd0nc("verify", ARCHIVE)


def test_what_nco_does_is_kept(replace):
    if not shutil.which("ncatted"):
        pytest.skip("no NCO")
    start()
    subprocess.run(["ncatted", "-a", "doi,global,c,c,10.1/x", ARCHIVE], check=True)
    assert replace()
    assert attributes(ARCHIVE)["doi"] == "10.1/x" and "ncatted" in attributes(ARCHIVE)["history"]


def test_our_own_text_rewritten_as_strings_is_no_edit(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    start()
    with editing() as file:
        for holder in (file, file["heading"]):
            for name, value in holder.__dict__.items():
                if isinstance(value, str):
                    holder.setncattr_string(name, value.split("\n"))
    assert restored(ARCHIVE) == START and grow()
    grown = ARCHIVE.read_bytes()
    shutil.rmtree("out")
    ingest()
    assert ARCHIVE.read_bytes() == grown


def test_edits_reach_a_published_file():
    old = convert(SAMPLE, "--currents", "-m", SAMPLE_METADATA, output="old.nc")
    with editing(old) as file:
        file.doi = "10.1000/1"
        file.authors = ["Ann", "Bo"]
        file["current_east"].comment = "Doubtful after noon."
    glider = layers("ncei", "deployment: {platform: glider}")
    pd0nc("publish", "--profile", "ncei", *glider, "-o", "p.nc", old)
    assert [attributes("p.nc")[name] for name in ("doi", "authors")] == ["10.1000/1", "Ann, Bo"]
    assert any("Doubtful after noon." in text for key, text in described("p.nc").items() if key[0])


def with_track(lines, *options):
    """Replaces the archive once the track's file has these lines, and gives the report."""
    write("track.csv", "".join(lines))
    write("in/dive.pd0", DATA + b"more")
    return records("--currents", *options)[ARCHIVE.name]


def positions():
    return np.isfinite(values(ARCHIVE)["latitude"]).sum()


@pytest.mark.parametrize("rows", [slice(390, None), slice(1, 20), slice(100, 200)])
def test_fixes_that_the_track_has_lost_are_kept(rows):
    start(GLIDER, "--currents", data=DATA)
    before = values(ARCHIVE)
    assert "track_shortened" in codes(with_track(TRACK[:1] + TRACK[rows]))
    for name in ("latitude", "longitude", "current_east"):
        np.testing.assert_array_equal(values(ARCHIVE)[name], before[name])
    assert sorted(os.listdir("out")) == [".pd0nc", ARCHIVE.name]


def test_a_track_that_has_lost_only_other_times_draws_no_warning():
    start(GLIDER, "--currents", data=DATA[len(START) :])
    write("track.csv", "".join(TRACK[:1] + TRACK[100:]))
    write("in/dive.pd0", DATA[len(START) :] + b"more")
    assert "track_shortened" not in codes(records("--currents")[ARCHIVE.name])


def test_a_corrected_track_wins_and_is_a_loss_only_if_it_covers_less():
    start(GLIDER, "--currents", data=DATA)
    moved = [line.replace(",39.", ",38.") for line in TRACK]
    with_track(moved)
    assert values(ARCHIVE)["latitude"].max() < 39 and not list(Path("out").glob("*.kept*"))
    with_track(TRACK[:101])
    assert positions() == 100 and list(Path("out").glob("*.kept*"))


def test_another_track_is_the_users_choice():
    start(GLIDER, "--currents", data=DATA)
    write("short.csv", "".join(TRACK[:101]))
    write("in/deployment.yaml", GLIDER.replace("track.csv", "short.csv"))
    ingest("--currents")
    assert positions() == 100 and not list(Path("out").glob("*.kept*"))


def rotate_and_grow(rows, *options):
    """Gives what is said of a growth to so many rows, when the track starts at row 200."""
    write("track.csv", "".join(TRACK[:1] + TRACK[200:]))
    write("in/dive.pd0", DATA[: len(DATA) // ROWS * rows])
    return ingest("--currents", *options).stderr


def kept():
    return sorted(path.name.removeprefix(ARCHIVE.name) for path in Path("out").glob("*.kept*"))


@pytest.mark.parametrize("from_itself", [False, True])
def test_fixes_that_only_the_archive_has_are_not_dropped_with_the_key(from_itself):
    start(GLIDER, "--currents")
    assert "another name" in rotate_and_grow(300) and not kept()
    if from_itself:
        os.rename("in/dive.pd0", "away")
        with editing() as file:
            file.pd0nc_version = "1.0.1"
        assert records("--refresh")[ARCHIVE.name]["outcome"] == "converted"
        os.rename("away", "in/dive.pd0")
    write("in/deployment.yaml", "deployment: {platform: glider}")
    assert "fixes that its track no longer has" in ingest("--currents").stderr
    assert np.isfinite(values(f"{ARCHIVE}.kept-1")["latitude"]).sum() == 300


@pytest.mark.parametrize(
    ("is_rotated", "track"),
    [(False, ""), (False, ", track: ../b.csv"), (True, ", track: ../b.csv")],
)
def test_other_changes_of_the_key_are_the_users_choice(is_rotated, track):
    start(GLIDER, "--currents")
    if is_rotated:
        rotate_and_grow(300)
    write("b.csv", "".join(TRACK[:101]))
    write("in/deployment.yaml", f"deployment: {{platform: glider{track}}}")
    ingest("--currents")
    assert positions() == 100 if track else "latitude" not in values(ARCHIVE)
    # After a rotation, no file but the earlier archive has its fixes.
    assert kept() == [".kept-1"] * is_rotated


@pytest.mark.parametrize("is_edited", [False, True])
@pytest.mark.parametrize("at_first", [(), ("--no-residue",)])
def test_without_a_residue_a_rotated_track_is_a_loss_once(at_first, is_edited):
    start(GLIDER, "--currents", *at_first)
    if is_edited:
        with editing() as file:
            file.title = "Edited"
    said = rotate_and_grow(250, *at_first)
    for rows in (300, 350, ROWS):
        said += rotate_and_grow(rows, "--no-residue")
        assert kept() == [".kept-1"] and positions() == rows
    assert said.count("is kept as") == 1 and "keep this file" not in said
    assert (attributes(ARCHIVE)["title"] == "Edited") == is_edited


@pytest.mark.parametrize("content", [None, ""])
def test_a_track_that_is_named_must_be_there_even_with_an_archive_as_input(content):
    start(GLIDER, "--currents")
    os.remove("track.csv")
    if content is not None:
        write("track.csv", content)
    call = ("convert", "-m", "in/deployment.yaml", "-o", "new.nc", ARCHIVE)
    assert "track.csv" in pd0nc(*call, code=2).stderr


def test_positions_that_stand_in_for_fixes_are_told_of():
    start(GLIDER, "--currents", program=release_program("1.0.0"))
    report = pd0nc("convert", "--currents", "--report", "-", "-o", "new.nc", ARCHIVE).stdout
    assert codes(json.loads(report)) & {"fixes_not_kept", "not_handed_on"} == {"fixes_not_kept"}


def taken_for_edits(old, *options):
    """Where the new archive's attributes are not those that it generated, by its own account."""
    report = pd0nc("convert", "-o", "new.nc", "-f", "--report", "-", *options, old).stdout
    assert "not_handed_on" not in codes(json.loads(report)), report
    return residue.edited("new.nc")


def test_the_fingerprint_is_as_the_manual_defines_it():
    with editing(convert(SAMPLE, "--currents", "-m", SAMPLE_METADATA)) as file:
        file.title = file.doi = "Edited"
        file["roll"].delncattr("long_name")
    assert taken_for_edits("out.nc") == {":title", ":doi", "roll:long_name"}


# These three fail when this version generates an attribute otherwise than a release did. Give
# src/deployment/old_wording.c a row for each name that they show.
@pytest.mark.parametrize("old", sorted(ROOT.glob("tests/archives/*.nc")), ids=os.path.basename)
def test_no_edit_is_seen_in_the_files_of_earlier_releases(old):
    assert taken_for_edits(old) == set()


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
@pytest.mark.parametrize("row", index(), ids=lambda row: row["file"])
def test_no_edit_is_seen_in_what_they_made_of_real_recordings(recordings, row, release):
    program = release_program(release)
    kind = row["file"].split("/")[0]
    fixed = "mooring, latitude: 50, longitude: -20"
    platform = {"moored": fixed, "text": fixed, "pathfinder": "glider", "dvl": "auv"}.get(
        kind, kind
    )
    given = write("m.yaml", f"deployment: {{platform: {platform}}}")
    for options in (["--currents"], ["--pack"]):
        call = [program, "convert", "-f", "-m", given, *options, "-o", "old.nc"]
        made = subprocess.run([*call, recordings / row["file"]], capture_output=True, check=False)
        # 1.0.0 has no currents for a recording without profiles, and reads fewer encodings.
        assert made.returncode == 0 or release == "1.0.0"
        assert made.returncode != 0 or taken_for_edits("old.nc", *options) == set()


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_no_edit_is_seen_in_what_they_made_of_faulty_recordings(recordings, release):
    """Today's checks, depths and locks differ most from theirs in these."""
    cases = sorted(recordings.parent.glob("cases/currents/*.yaml")) or pytest.skip("no cases")
    call = [release_program(release), "convert", "-f", "--currents", "-o", "old.nc", "-m"]
    for given in cases:
        source = given.with_suffix(".pd0")
        made = subprocess.run([*call, given, source], capture_output=True, check=False)
        assert made.returncode == 0 or release == "1.0.0"
        assert made.returncode != 0 or taken_for_edits("old.nc", "--currents") == set(), given


def test_no_edit_is_seen_where_they_had_no_position_for_igrf():
    mission = Mission(dives(1))
    write("fixes.csv", mission.track([220, 1070]))
    keys = "platform: glider, magnetic_declination: igrf, track: fixes.csv, track_max_gap: 1 min"
    source = write("in.pd0", mission.recording(range(248, 288, 4), bias=-1400))
    given = write("m.yaml", f"deployment: {{{keys}}}")
    call = [release_program("1.1.0"), "convert", "-m", given, "-o", "old.nc", source]
    subprocess.run(call, capture_output=True, check=True)
    assert taken_for_edits("old.nc") == set()
    assert attributes("new.nc", "heading")["north_reference"] == "unknown"


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        ("", "currents_method"),
        ("", "currents_checks"),
        ("current_qc", "tests_run"),
        ("current_qc", "tests_not_run"),
        ("current_up", "comment"),
        ("instrument_depth", "comment"),
        ("relative_velocity_qc", "comment"),
    ],
)
def test_words_added_to_an_earlier_wording_are_still_an_edit(owner, name):
    start(GLIDER, "--currents", data=DATA, program=release_program("1.1.0"))
    with editing() as file:
        holder = file[owner] if owner else file
        holder.setncattr(name, holder.getncattr(name) + " Checked by Ann.")
    assert taken_for_edits(ARCHIVE, "--currents") == {f"{owner}:{name}"}
    assert "Checked by Ann." in described("new.nc")[owner, name]
