"""`pd0nc catalog`: what it lists, and how it spells that."""

import csv
import io
import json
import os
import random
import shutil
from pathlib import Path

import netCDF4
import pytest

import pd0
from cataloguing import catalog, codes, moored, voyage
from ingesting import DAMAGED, DATA, JOIN, MORE, OTHER, ingest, snapshot, unprivileged
from publishing import DECLINED, example, mooring
from support import RECORDINGS, ROOT, convert, index, info, pd0nc, write

PROMISED = [
    "path",
    "time_start",
    "time_end",
    "latitude_min",
    "latitude_max",
    "longitude_min",
    "longitude_max",
    "depth_min",
    "depth_max",
    "instrument",
    "serial_number",
    "platform",
    "ensembles",
    "skipped_bytes",
    "version",
    "checks_failed",
    "diagnostics",
    "published",
]
PUBLISHABLE = mooring(range(0, 600, 60))


def as_csv(*paths):
    return list(csv.DictReader(io.StringIO(pd0nc("catalog", "--format", "csv", *paths).stdout)))


def deliver_for_ncei(folder, data=PUBLISHABLE):
    write(f"in/{folder}/m.000", data)
    write(f"in/{folder}/m.000.yaml", DECLINED)
    shutil.copy(example("ncei"), f"in/{folder}/deployment.yaml")


def test_an_archive_is_listed_with_what_it_recorded():
    source = pd0.recording(3, serial=77) + b"noise"
    moored("a.nc", -33.5, 151.25, "title: Off Sydney", source)
    row = catalog("a.nc")["a.nc"]
    assert list(row)[: len(PROMISED)] == PROMISED
    start, end = (f"{pd0.START:%Y-%m-%dT%H:%M}:0{second}Z" for second in (1, 3))
    assert (row["time_start"], row["time_end"]) == (start, end)
    assert [row[key] for key in PROMISED[3:7]] == [-33.5, -33.5, 151.25, 151.25]
    # 12 dbar is 11.9 m, and four cells of 1 m start 1.5 m below that.
    assert [row["depth_min"], row["depth_max"]] == pytest.approx([13.4, 16.4], abs=0.5)
    assert "Pathfinder" in row["instrument"] and row["serial_number"] == 77
    assert (row["platform"], row["title"], row["kind"]) == ("mooring", "Off Sydney", "archive")
    assert (row["ensembles"], row["skipped_bytes"]) == (3, 5)
    assert row["version"] == pd0nc("--version").stdout.split()[1]
    assert row["size"] == os.path.getsize("a.nc")
    assert codes(row) == ["bytes_skipped"] and row["diagnostics"][0]["count"] == 5
    assert row["checks_made"] == row["checks_failed"] == row["published"] == []


def test_real_recordings_are_listed_as_info_and_their_index_have_them(recordings):
    rows = [row for row in index() if (RECORDINGS / row["file"]).stat().st_size < 300_000]
    for row in rows:
        write(f"in/{row['file']}", (RECORDINGS / row["file"]).read_bytes())
    ingest("--pack")
    listed = catalog("out")
    assert len(listed) == len(rows) > 10
    for row in rows:
        found, told = listed[f"out/{row['file']}.nc"], info(RECORDINGS / row["file"])
        assert found["ensembles"] == told["ensembles"]
        assert row["file"].startswith("text/") or found["ensembles"] == int(
            row["valid_binary_ensembles"]
        )
        assert found["serial_number"] == told["instrument"]["serial_number"]
        assert all(found[key] == told[key] for key in ("time_start", "time_end", "skipped_bytes"))


@pytest.mark.parametrize(("given", "listed"), [("'4321'", 4321), ("WH-12", None)])
def test_a_serial_number_that_was_not_recorded_can_be_given(given, listed):
    convert(pd0.recording(2, serial=0), metadata=f"instrument_serial_number: {given}")
    assert catalog(".")["./out.nc"]["serial_number"] == listed


def test_a_failed_check_is_named():
    facts = "deployment: {platform: mooring, latitude: 41.5, longitude: -70.7}"
    report = pd0nc(
        *("convert", "--currents", "--report", "-", "-m", write("m.yaml", facts)),
        write("m.000", pd0.recording(20, bias=1700)),  # IGRF has about -14 degrees there
    )
    verdicts = {check["name"]: check["verdict"] for check in json.loads(report.stdout)["checks"]}
    row = catalog("m.nc")["m.nc"]
    assert row["checks_made"] == list(verdicts)
    assert row["checks_failed"] == [name for name in verdicts if verdicts[name] == "fail"]
    assert "heading_bias" in row["checks_failed"]


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ({"lon_min": "350.1", "lon_max": 10}, [1, 2, -9.9, 10]),
        ({"lon_min": 170, "lon_max": 190}, [1, 2, 170, -170]),
        ({"lon_min": 0, "lon_max": 360}, [1, 2, -180, 180]),
        ({"lon_min": "4 W", "lon_max": 10}, [None] * 4),
        ({"lon_min": 1, "lon_max": 2, "lat_max": 91}, [None] * 4),
    ],
)
def test_a_box_that_someone_typed_is_given_in_our_terms_or_not_at_all(attributes, expected):
    with netCDF4.Dataset(convert(DATA), "a") as file:
        for name, value in ({"lat_min": 1, "lat_max": 2} | attributes).items():
            file.setncattr(f"geospatial_{name}", value)
        file.geospatial_vertical_positive = "up"
    row = catalog("out.nc")["out.nc"]
    assert [row[key] for key in PROMISED[3:9]] == [*expected, None, None]


def test_archives_of_earlier_releases_show_what_they_have():
    rows = catalog(ROOT / "tests" / "archives")
    assert len(rows) == len(list((ROOT / "tests" / "archives").glob("*.nc")))
    for path, row in rows.items():
        assert row["kind"] == "archive" and row["ensembles"] > 0 and row["time_start"]
        assert row["version"] == {"1": "1.0.0", "3": "1.1.0"}.get(
            Path(path).name[6], row["version"]
        )
    dive = rows[str(ROOT / "tests" / "archives" / "format1-dive.nc")]
    assert (dive["ensembles"], dive["skipped_bytes"], dive["serial_number"]) == (8, 519, 1)


def test_a_later_format_is_listed_and_named():
    with netCDF4.Dataset(convert(DATA), "a") as file:
        file.pd0nc_format = 99
    row = catalog("out.nc")["out.nc"]
    assert (row["kind"], row["ensembles"], codes(row)) == ("archive", 5, ["format_too_new"])


def test_each_file_is_listed_once_and_in_order():
    for name in ("t/a10.nc", "t/a9.nc", "t/sub/plain", "t/.hidden/h.nc"):
        write(name, convert(DATA).read_bytes())
    os.symlink("../out.nc", "t/link.nc"), os.symlink(".", "t/loop"), os.mkfifo("t/pipe.nc")
    write("t/notes.txt", "notes")
    for name, form in (("t/classic.nc", "NETCDF3_CLASSIC"), ("t/foreign.nc", "NETCDF4")):
        netCDF4.Dataset(name, "w", format=form).close()
    before = snapshot("t")
    result = pd0nc("catalog", "--format", "json", "t", "t/sub", "t/a9.nc", "t/notes.txt")
    paths = [json.loads(line)["path"] for line in result.stdout.splitlines()]
    assert paths == ["t/a9.nc", "t/a10.nc", "t/link.nc", "t/sub/plain"]
    assert result.stderr.count("\n") == 1 and "t/notes.txt: is not listed" in result.stderr
    assert snapshot("t") == before


def test_bad_calls_and_empty_folders():
    os.mkdir("empty")
    assert pd0nc("catalog", "empty").stdout == "0 archives.\n"
    assert as_csv("empty") == [] and catalog("empty") == {}
    assert json.loads(pd0nc("catalog", "--format", "stac", "empty").stdout)["features"] == []
    assert "absent" in pd0nc("catalog", "empty", "absent", code=2).stderr
    assert "table, csv" in pd0nc("catalog", "--format", "xml", "empty", code=2).stderr


@pytest.mark.parametrize("earlier", [None, "format1-dive.nc", "format3-log.nc"])
def test_a_damaged_file_is_a_row_and_no_row_is_wrong(earlier):
    sound = (ROOT / "tests" / "archives" / earlier if earlier else convert(DATA)).read_bytes()
    draw = random.Random(20)
    certain = {"empty": b"", "cut": sound[:5000], "start": bytes(8) + sound[8:]}
    spoilt = {}
    for number in range(40):
        at = draw.randrange(8, len(sound) - 512)
        spoilt[f"at{number}"] = (
            sound[:at]
            + draw.choice([bytes(512), b"\xff" + sound[at + 1 : at + 512]])
            + sound[at + 512 :]
        )
    for name, data in (certain | spoilt | {"sound": sound}).items():
        write(f"t/{name}.nc", data)
    rows = catalog("t")
    assert len(rows) == len(certain) + len(spoilt) + 1
    assert all(rows[f"t/{name}.nc"]["kind"] == "damaged" for name in certain)
    for path, row in rows.items():
        if "archive_damaged" in codes(row):
            assert any(found["message"].startswith(path) for found in row["diagnostics"])
        else:
            assert row == rows["t/sound.nc"] | {"path": path}
    assert catalog("-j", "1", "t") == rows


def test_the_real_case_of_a_zeroed_sector_is_a_row(recordings):
    assert len(catalog(RECORDINGS.parent / "cases" / "zeroed-sector.nc")) == 1


def test_what_may_not_be_read_is_a_row():
    how = unprivileged()
    write("t/closed/a.nc", convert(DATA).read_bytes()), shutil.copy("out.nc", "t/b.nc")
    os.chmod("t/closed", 0), os.chmod("t/b.nc", 0)
    rows = catalog("t", **how)
    os.chmod("t/closed", 0o700)
    assert {path: row["kind"] for path, row in rows.items()} == {
        "t/b.nc": "damaged",
        "t/closed": "damaged",
    }


def test_a_source_that_failed_is_listed_for_as_long_as_it_does():
    write("in/a/good", DATA), write("in/a/bad", DAMAGED), write("in/a/notes", "notes")
    write("in/j/deployment.yaml", JOIN), write("in/j/1", DATA)
    write("in/j/2", pd0.recording(3, first=9, serial=9))
    for _ in range(2):
        ingest(code=1)
        rows = catalog("out")
        bad, joined = (str(Path(name).resolve()) for name in ("in/a/bad", "in/j"))
        assert list(rows) == [bad, "out/a/good.nc", joined]
        assert (rows[bad]["kind"], rows[bad]["failure"]) == ("failed", "failed")
        assert codes(rows[bad], "error") == ["no_ensembles"] and rows[bad]["ensembles"] is None
    assert list(catalog("out/a")) == [bad, "out/a/good.nc"]
    assert list(catalog("out/a/good.nc")) == ["out/a/good.nc"]
    assert list(catalog(".")) == [bad, "./out/a/good.nc", joined]
    write("in/a/bad", DATA), shutil.rmtree("in/j"), ingest()
    assert [row["failure"] for row in catalog("out").values()] == [None, None]


def test_a_failure_that_is_tried_again_is_listed_too():
    how = unprivileged()
    write("in/sub/a", DATA), os.makedirs("out/sub"), os.chmod("out/sub", 0o500)
    ingest(code=3, **how)
    (row,) = catalog("out").values()
    assert (row["kind"], codes(row)) == ("failed", ["io_error"])
    os.chmod("out/sub", 0o700), ingest(**how)
    (row,) = catalog("out").values()
    assert (row["kind"], row["failure"], codes(row)) == ("archive", None, [])


@pytest.mark.parametrize("name", ["a", "a\udcff\n b"])
def test_a_conflict_and_a_kept_file_need_attention(name):
    write(f"in/{name}", DATA), ingest(), write(f"in/{name}", OTHER), ingest(code=1)
    (row,) = catalog("out").values()
    assert (row["kind"], row["failure"], codes(row)) == ("archive", "conflict", ["conflict"])
    ingest("--force")
    new, kept = catalog("out").values()
    assert "conflict" not in codes(new) and new["failure"] is None
    assert kept["path"].endswith(".nc.kept-1") and codes(kept) == ["earlier_file_kept"]


@pytest.mark.parametrize("place", [(), ("--publish-to", "served")])
def test_it_says_what_is_published_and_why_the_rest_is_not(place):
    deliver_for_ncei("a"), deliver_for_ncei("b"), write("in/c/m.000", PUBLISHABLE)
    write("in/c/deployment.yaml", "deployment: {platform: mooring}")
    ingest("--publish", "ncei", *place, code=2)
    folders = ["out", *place[1:]]
    for rows in (catalog("out"), catalog(*folders)):
        assert list(rows) == [f"out/{name}/m.000.nc" for name in "abc"]
        for name in "ab":
            (made,) = Path(folders[-1], name).glob("example*")
            assert [Path(path).resolve() for path in rows[f"out/{name}/m.000.nc"]["published"]] == [
                made.resolve()
            ]
        refused = rows["out/c/m.000.nc"]
        assert (refused["published"], refused["failure"]) == ([], "publish_failed")
        assert codes(refused, "error") == ["metadata_incomplete"]
    table = pd0nc("catalog", *folders).stdout
    assert "3 archives, 2 published, 1 that could not be." in table
    assert "1 with the error metadata_incomplete" in table
    assert "Remedy: Add the keys" in table and "infoUrl" in table


def test_a_file_that_was_published_by_hand_goes_with_the_archives_of_its_recordings():
    os.mkdir("t")
    later = mooring(range(600, 1200, 60), first=11)
    for name, data in (("1", PUBLISHABLE), ("2", later), ("other", MORE)):
        convert(write(name, data), output=f"t/{name}.nc")
    layers = ("-m", example("ncei"), "-m", write("m.yaml", DECLINED))
    pd0nc("publish", "--profile", "ncei", *layers, "-o", "t/both.nc", "t/1.nc", "t/2.nc")
    assert {path: row["published"] for path, row in catalog("t").items()} == {
        "t/1.nc": ["t/both.nc"],
        "t/2.nc": ["t/both.nc"],
        "t/other.nc": [],
    }
    alone = catalog("t/both.nc")["t/both.nc"]
    assert alone["kind"] == "published" and alone["time_end"] == catalog("t")["t/2.nc"]["time_end"]


def test_csv_has_the_columns_and_the_values_of_json():
    moored("a.nc", -1.5, -20, "title: 'Tromsø, \"north\"; leg 2'", DATA + b"x" + DATA)
    write("cut.nc", b"")
    for cells, row in zip(as_csv("."), catalog(".").values(), strict=True):
        row["diagnostics"] = codes(row, ("error", "warning", "note"))
        assert list(cells) == list(row)
        for key, value in row.items():
            text = "; ".join(value) if isinstance(value, list) else value
            assert cells[key] == ("" if value is None else str(text))


def test_no_text_becomes_a_formula_or_acts_on_a_terminal():
    draw = random.Random(20)
    signs = ["=", "+", "-", "@", " ", "\t", "\r", "\n", '"', ",", ";", "\x1b", "\u202e", "A1"]
    titles = ["".join(draw.choices(signs, k=4)) + "x" for _ in range(25)]
    titles += ['a;"=x', 'a;""@x']
    sound = convert(DATA).read_bytes()
    for number, title in enumerate(titles):
        with netCDF4.Dataset(write(f"t/{title}{number}.nc", sound), "a") as file:
            file.title = file.instrument = file.platform = title
    os.chdir("t")
    names = ["--", *os.listdir()]
    assert sorted(row["title"] for row in catalog(*names).values()) == sorted(titles)
    text = pd0nc("catalog", "--format", "csv", *names).stdout
    for separator in ",;":
        rows = list(csv.reader(io.StringIO(text), delimiter=separator))
        assert len(rows) == len(titles) + 1
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@\t\r"))]
    for form in ("table", "csv", "json", "stac"):
        assert not set(pd0nc("catalog", "--format", form, *names).stdout) & set("\x1b\r\t\u202e")


def test_the_table_shows_where_and_when():
    os.mkdir("t")
    moored("t/a.nc", -33.5, 151.25), voyage("t/b.nc", (10, 179.9995), (10, -179.9985))
    heading, first, second = pd0nc("catalog", "t").stdout.splitlines()[:3]
    assert first.startswith("a.nc") and f"{pd0.START:%Y-%m-%d %H:%M}" in first
    assert "33.50S 151.25E" in first and "10.00N 180.00W" in second
    assert first.index("Pathfinder 600 kHz") == heading.index("INSTRUMENT")


def failures(*paths):
    return {Path(path).name: row["failure"] for path, row in catalog(*paths).items()}


def test_the_failures_of_an_incoming_that_has_moved_do_not_outlive_it():
    write("old/mended", DAMAGED), write("old/bad", DAMAGED)
    pd0nc("ingest", "--settle", "0", "old", "out", code=1)
    os.rename("old", "in")
    assert failures("out") == {"bad": "failed", "mended": "failed"}
    write("in/mended", DATA), ingest(code=1)
    assert failures("out") == {"bad": "failed", "mended.nc": None}
    assert str(Path("in/bad").resolve()) in catalog("out")


@pytest.mark.parametrize("name", ["bad", "b\udcff"])
def test_two_incomings_that_fail_at_one_name_are_both_listed_and_stay_silent(name):
    calls = [("ingest", "--settle", "0", tree, "out") for tree in "ab"]
    write(f"a/{name}", DAMAGED), write(f"b/{name}", DAMAGED)
    assert all(pd0nc(*call, code=1).stderr for call in calls)
    before = snapshot("out")
    assert not any(pd0nc(*call, code=1).stderr for call in calls) and snapshot("out") == before
    assert [Path(path).parent.name for path in catalog("out", "out")] == ["a", "b"]
    first, second = (row.split("  ")[0] for row in pd0nc("catalog", "out").stdout.split("\n")[1:3])
    assert second == f"{first} (2)"


@pytest.mark.parametrize("options", [(), ("--refresh",)])
def test_a_conflict_ends_when_its_source_is_removed(options):
    write("in/a", DATA), ingest(), write("in/a", OTHER), ingest(*options, code=1)
    os.remove("in/a"), ingest(*options)
    assert failures("out") == {"a.nc": None}


def test_a_passing_failure_ends_also_if_the_next_run_knows_its_answer():
    how = unprivileged()
    write("in/sub/a", DATA), ingest(**how), write("in/sub/a", OTHER), ingest(code=1, **how)
    os.chmod("out/sub", 0o500), ingest("--force", code=3, **how)
    assert failures("out") == {"a.nc": "failed"}
    os.chmod("out/sub", 0o700), ingest(code=1, **how)
    assert failures("out") == {"a.nc": "conflict"}


@pytest.mark.parametrize("place", [(), ("--publish-to", "served")])
def test_two_deliveries_of_a_recording_keep_their_own_files_in_a_copy_without_tags(place):
    deliver_for_ncei("a"), deliver_for_ncei("b"), ingest("--publish", "ncei", *place)
    for tag in Path("out").glob("*/.published-*"):
        tag.unlink()
    rows = catalog("out", *place[1:]).values()
    assert [[Path(path).parent.name for path in row["published"]] for row in rows] == [["a"], ["b"]]


def test_a_published_file_that_its_recording_has_outgrown_needs_attention():
    deliver_for_ncei("a"), ingest("--publish", "ncei")
    deliver_for_ncei("a", PUBLISHABLE + mooring(range(600, 1200, 60), first=11)), ingest()
    (row,) = catalog("out").values()
    assert len(row["published"]) == 1 and "published_file_behind" in codes(row)
    ingest("--publish", "ncei")
    (row,) = catalog("out").values()
    assert len(row["published"]) == 1 and "published_file_behind" not in codes(row)


def test_an_archive_whose_place_another_has_taken_is_no_longer_published():
    deliver_for_ncei("a"), ingest("--publish", "ncei")
    write("in/a/n.000", PUBLISHABLE), write("in/a/n.000.yaml", DECLINED)
    ingest("--publish", "ncei", code=2)
    assert [len(row["published"]) for row in catalog("out").values()] == [1, 0]
    os.remove("in/a/m.000"), os.remove("in/a/m.000.yaml"), ingest("--publish", "ncei")
    assert [len(row["published"]) for row in catalog("out").values()] == [0, 1]


def test_a_lesser_vmdas_form_says_which_stands_for_it():
    for name in ("s_000000.ENR", "s_000000.ENX", "s_000000.PD0", "s_000000.STA", "t_000000.ENR"):
        write(f"in/{name}", PUBLISHABLE)
    ingest()
    assert "other_form" not in pd0nc("catalog", "--format", "json", "out").stdout
    ingest("--publish", "ncei", code=2)
    notes = {
        path: found["message"]
        for path, row in catalog("out").items()
        for found in row["diagnostics"]
        if found["code"] == "other_form_stands"
    }
    assert list(notes) == ["out/s_000000.ENR.nc", "out/s_000000.STA.nc"]
    assert all("s_000000.ENX.nc" in message for message in notes.values())
    table = pd0nc("catalog", "out").stdout
    assert "5 archives, 0 published, 3 that could not be, 2 other forms of VmDas sets." in table
    assert table.count("other form  ") == 2


def test_failures_are_found_among_many_operands():
    for folder in ("a", "a-b", "a/c", "d"):
        write(f"in/{folder}/good", DATA), write(f"in/{folder}/bad", DAMAGED)
    ingest(code=1)
    rows = catalog("out/d/good.nc", "out/a/c/", "out/a/../a-b")
    assert [Path(path).parent.name for path in rows if path.endswith("bad")] == ["a-b", "c"]
