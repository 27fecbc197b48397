"""The XML of `erddap`, against the rules of ERDDAP's parser and the files that it describes."""

import random
import re
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import netCDF4
import numpy as np
import pytest

import pd0
import waves
from dives import Mission, dives
from ingesting import ingest
from publishing import DECLINED, PROFILES, archived, holdings, layers, mooring, publish
from support import ROOT, SAMPLE, SAMPLE_METADATA, as_file, convert, pd0nc, write

RECORDING = mooring(range(0, 600, 60))
TYPES = {"f4": "float", "f8": "double", "i1": "byte", "u1": "ubyte", "i2": "short", "i4": "int"}
TYPES |= {"i8": "long", "S1": "char"}
SERIES, TRAJECTORY = "TimeSeriesProfile", "TrajectoryProfile"
# Elements that ERDDAP's parser knows within each, for this type of dataset. Any other stops the
# whole of datasets.xml. Its manual also names dimensionsCSV, which the parser does not know.
KNOWN = {
    "dataset": "reloadEveryNMinutes updateEveryNMillis fileDir fileNameRegex recursive pathRegex "
    "metadataFrom removeMVRows sortFilesBySourceNames fileTableInMemory accessibleViaFiles "
    "defaultDataQuery defaultGraphQuery addAttributes dataVariable",
    "dataVariable": "sourceName destinationName dataType addAttributes",
    "addAttributes": "att",
}
# Those of ERDDAP's categories that could suit a current profiler.
CATEGORIES = {"Bathymetry", "Currents", "Identifier", "Location", "Other", "Physical Oceanography"}
CATEGORIES |= {"Pressure", "Quality", "Salinity", "Statistics", "Temperature", "Time"}


def datasets(*paths):
    text = pd0nc("erddap", *paths).stdout
    assert text.isascii()
    found = list(ElementTree.fromstring(f"<all>{text}</all>"))
    for element in (element for dataset in found for element in dataset.iter()):
        assert {child.tag for child in element} <= set(KNOWN.get(element.tag, "").split())
    return found


def added(element):
    return {att.get("name"): att.text for att in element.findall("addAttributes/att")}


def assert_servable(path, kind):
    (dataset,) = datasets(path)
    said = added(dataset)
    assert dataset.get("type") == "EDDTableFromMultidimNcFiles"
    assert re.fullmatch(r"[A-Za-z]\w*", dataset.get("datasetID"))
    assert Path(dataset.findtext("fileDir"), path.name) == path.resolve()
    assert re.fullmatch(dataset.findtext("fileNameRegex"), path.name)
    assert said["cdm_data_type"] == kind
    assert all(said[name] for name in ("title", "summary", "institution", "infoUrl", "sourceUrl"))

    columns = {it.findtext("destinationName"): it for it in dataset.findall("dataVariable")}
    assert len({name.lower() for name in columns}) == len(dataset.findall("dataVariable"))
    assert added(columns["time"])["time_precision"] == "1970-01-01T00:00:00.000Z"
    shapes = []
    with netCDF4.Dataset(path) as file:
        numeric = [it for it in file.variables.values() if it.dtype.kind != "S"]
        counted = {name for it in numeric for name in it.dimensions}
        for column in columns.values():
            source = column.findtext("sourceName")
            assert added(column)["ioos_category"] in CATEGORIES
            if source.startswith("="):
                assert set(re.findall(r'row.columnDouble\("(.+?)"\)', source)) <= set(
                    file.variables
                )
                continue
            if source.startswith("global:"):
                assert file.getncattr(source.removeprefix("global:"))
                continue
            variable = file[source]
            last = variable.dimensions[-1:]
            string = variable.dtype.kind == "S" and last and last[0] not in counted
            assert column.findtext("dataType") == (
                "String" if string else TYPES[variable.dtype.str[1:]]
            )
            shapes.append(variable.dimensions[: -1 if string else None])
    # ERDDAP crosses all the dimensions that it meets, so one variable must have them all, in order.
    widest = max(shapes, key=len)
    assert all(shape == tuple(name for name in widest if name in shape) for shape in shapes)
    if kind == "Other":
        return columns
    roles = {added(it).get("cf_role"): name for name, it in columns.items()}
    outer = "timeseries" if kind == SERIES else "trajectory"
    assert roles[f"{outer}_id"] in said[f"cdm_{outer}_variables"].split(", ")
    assert {roles["profile_id"], "time"} <= set(said["cdm_profile_variables"].split(", "))
    assert "latitude" in said[f"cdm_{outer if outer == 'timeseries' else 'profile'}_variables"]
    assert {"time", "latitude", "longitude", said.get("cdm_altitude_proxy", "depth")} <= set(
        columns
    )
    assert "altitude" not in columns
    return columns


@pytest.mark.parametrize("average", ["none", "5 min"])
@pytest.mark.parametrize("profile", PROFILES)
def test_a_published_mooring(profile, average):
    path = publish(profile, RECORDING, DECLINED, f"publish: {{average: {average}}}")
    columns = assert_servable(path, SERIES)
    assert added(columns["u" if profile == "ncei" else "UCUR"])["ioos_category"] == "Currents"
    assert "depth" in columns


def test_a_glider_published_and_archived():
    more = SAMPLE.with_name("synthetic-dive-ncei.yaml")
    pd0nc("publish", "--profile", "ncei", "-m", SAMPLE_METADATA, "-m", more, "-o", "p.nc", SAMPLE)
    assert "w_error" in assert_servable(Path("p.nc"), TRAJECTORY)
    archive = convert(SAMPLE, "--currents", "-m", SAMPLE_METADATA)
    columns = assert_servable(archive, TRAJECTORY)
    assert columns["depth"].findtext("sourceName") == "cell_depth" and "velocity_beam1" in columns


def test_an_archive_without_metadata():
    assert "velocity_east" in assert_servable(convert(RECORDING), "Other")
    assert "lacks institution, infoUrl" in pd0nc("erddap", "out.nc").stderr


def test_waves_are_no_part_of_the_table_even_if_they_alone_have_cells():
    columns = assert_servable(convert(pd0.recording(3, cells=0) + waves.ALONE), "Other")
    assert "time" in columns and "wave_pressure" not in columns


def test_users_text_stays_text():
    title = '</att></dataset> ]]> <!-- & &amp; "\u00e9\U0001f30a'
    path = publish("ncei", RECORDING, DECLINED, f"title: '{title}'")
    with netCDF4.Dataset(path, "a") as file:
        file.summary = "a\x01b\r\n"
    moved = write("a <&> b/x(1)+ \u00e9.nc", path.read_bytes())
    assert_servable(moved, SERIES)
    said = added(datasets(moved)[0])
    assert (said["title"], said["summary"]) == (title, "a\ufffdb\r\n")


def test_mixed_data_has_a_letter_in_each_row():
    columns = assert_servable(publish("oceansites", RECORDING, DECLINED, "data_mode: M"), SERIES)
    assert columns["UCUR_DM"].findtext("dataType") == "char"


def run_script(script, row):
    """The one form of ERDDAP's scripts that we write, with the precedence of Java."""
    first, test, result = re.fullmatch(
        r"=var head=(.*); return (?:(.*)\? NaN : )?(.*);", script
    ).groups()
    names = {"row": SimpleNamespace(columnDouble=row.get)}
    names["head"] = eval(first, names)
    return np.nan if test and eval(test.replace("&&", " and "), names) else eval(result, names)


@pytest.mark.parametrize(("up", "fill"), [(True, "999999"), (False, "-99"), (True, "")])
def test_the_depth_of_the_instruments_own_cells_is_each_cells(up, fill):
    source = mooring(range(0, 600, 60), up=up)
    text = (ROOT / "metadata" / "profiles" / "imos.yaml").read_text()
    own = write("own.yaml", text.replace("_FillValue: 999999", f"_FillValue: {fill}"))
    pd0nc("publish", "--profile", own, *layers("imos", DECLINED), "-o", "p.nc", write("in", source))
    script = assert_servable(Path("p.nc"), SERIES)["depth"].findtext("sourceName")
    with netCDF4.Dataset("p.nc") as file:
        heads = [*file["DEPTH"][:], file["DEPTH"]._FillValue]
        heights = file["HEIGHT_ABOVE_SENSOR"][:]
    # ERDDAP rounds a float to seven digits.
    rows = [{"DEPTH": float(f"{h:.7g}"), "HEIGHT_ABOVE_SENSOR": z} for h in heads for z in heights]
    found = np.reshape([run_script(script, row) for row in rows], (len(heads), -1))
    expected = archived("imos", source, DECLINED)["cell_depth"]
    np.testing.assert_allclose(found[:-1], expected, atol=1e-3)
    assert np.isnan(found[-1]).all()


@pytest.mark.parametrize("up", [True, False])
def test_a_distance_is_no_depth_and_a_second_name_is_no_axis(up):
    source = mooring(range(0, 600, 60), up=up)
    path = publish("ios", source, DECLINED)
    columns = assert_servable(path, SERIES)
    for name in ("time", "latitude", "longitude"):
        assert columns[name].findtext("sourceName") == name
    with netCDF4.Dataset(path) as file:
        row = {name: float(file[name][-1]) for name in ("PPSAADCP", "distance")}
    found = run_script(columns["depth"].findtext("sourceName"), row)
    assert found == pytest.approx(archived("ios", source, DECLINED)["cell_depth"][-1, -1], abs=1e-3)
    expected = {
        "DTUT8601": "Time",
        "CMAGZZ01": "Quality",
        "LCEWAP01": "Currents",
        "ALATZZ01": "Location",
    }
    assert {name: added(columns[name])["ioos_category"] for name in expected} == expected


def test_categories_go_by_meaning_and_not_by_spelling():
    columns = assert_servable(convert(SAMPLE, "--currents", "-m", SAMPLE_METADATA), TRAJECTORY)
    expected = {
        "Currents": "current_east velocity_beam1 relative_velocity_up",
        "Location": "latitude depth instrument_depth range",
        "Time": "time",
        "Identifier": "ensemble_number",
        "Temperature": "temperature",
        "Pressure": "pressure",
        "Quality": "bt_evaluation_amplitude_beam1 correlation_beam2 current_qc current_error",
        "Other": "time_between_pings echo_intensity_beam1 heading bt_velocity_beam1",
    }
    for category, names in expected.items():
        for name in names.split():
            assert added(columns[name])["ioos_category"] == category, name


def place(*paths):
    """The ID and the pattern of their one dataset."""
    (dataset,) = datasets(*paths)
    return dataset.get("datasetID"), dataset.findtext("fileNameRegex")


def without_template(path):
    """As version 1.1.0 wrote it."""
    with netCDF4.Dataset(path, "a") as file:
        file.delncattr("pd0nc_name_template")
    return path


OWN_PROFILE = """
name: own
file_name: "{date_created}+{time_last_good}({data_codes}){instrument_mean_depth}_{time_first_good}.nc"
fixed:
  shape: station
  variables: {t: {holds: time}, z: {holds: level}, y: {holds: latitude}, x: {holds: longitude},
    u: {holds: east, code: v}, v: {holds: north}, p: {holds: pressure, code: p}}
"""


def growth(profile, seed):
    """Metadata, and the states of a recording. The first bursts and dives are cut short."""
    draw = random.Random(seed)
    if profile == "dives":
        mission = Mission(dives(3))
        write("fixes.csv", mission.track(mission.surface_times()))
        given = "deployment: {platform: glider, track: fixes.csv, magnetic_declination: 0}"
        frames = pd0.split(mission.recording())
        ends = [draw.randrange(300, 500), len(frames)]
        return ["-m", write("m.yaml", given)], [b"".join(frames[:end]) for end in ends]
    times = [3600 * burst + 10 * k for burst in range(30) for k in range(8)]
    average = f"publish: {{average: {['burst', 'none', '1 h'][seed % 3]}}}"
    metadata = layers(profile if profile in PROFILES else "ncei", DECLINED, average)
    return metadata, [
        mooring(times[:end]) for end in (draw.randint(1, 7), draw.randint(9, 99), 240)
    ]


@pytest.mark.parametrize(("seed", "profile"), list(enumerate([*PROFILES, "dives", "own.yaml"])))
def test_a_recording_that_grows_keeps_its_id_and_matches_its_pattern(profile, seed, monkeypatch):
    write("own.yaml", OWN_PROFILE)
    metadata, states = growth(profile, seed)
    places, names = [], []
    for step, state in enumerate(states):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(1700000000 + 40000000 * step))
        write("in/a", state)
        ingest(*metadata, "--publish", profile)
        (path,) = set(Path("out").glob("*.nc")) - {Path("out/a.nc")}
        places.append((place(path), place("out/a.nc")))
        names.append(path.name)
    assert len({(published[0], archive) for published, archive in places}) == 1
    assert len(set(names)) > 1 or profile == "oceansites"
    for published, archive in places:
        assert published[0] != archive[0] and archive[1] == r"a\.nc"
        assert all(re.fullmatch(published[1], name) for name in names)
        for stranger in ("a.nc", f"{path.name}.kept-1", f".pd0nc-{path.name}"):
            assert not re.fullmatch(published[1], stranger)
    if profile != "own.yaml":
        assert place(without_template(path)) == places[-1][0]


def named(profile, source, *texts):
    options = ("--profile", profile, "-d", "out", *layers(profile, DECLINED, *texts))
    return Path(pd0nc("publish", *options, as_file(source)).stdout.strip())


def test_a_variable_that_appears_changes_neither():
    before = without_template(named("imos", mooring(range(20), gauge=False, lift=0)))
    first = place(before)
    before.unlink()
    after = named("imos", RECORDING)
    assert "pressure" in holdings(after) and place(after) == first
    assert re.fullmatch(first[1], after.name.replace("_AETVZ_", "_ETV_"))


def test_the_pieces_of_a_deployment_share_a_dataset():
    first = named("imos", mooring(range(20), gauge=False, lift=0))
    alone = place(first)
    second = named("imos", mooring(range(90000, 90020)))
    (dataset,) = datasets(first, second, first)
    assert dataset.get("datasetID") == alone[0] == place(second)[0]
    assert not re.fullmatch(alone[1], second.name)
    assert all(re.fullmatch(dataset.findtext("fileNameRegex"), p.name) for p in (first, second))
    columns = [it.findtext("destinationName") for it in dataset.iter("dataVariable")]
    assert columns.count("PRES_REL") == columns.count("UCUR") == 1
    assert "serve both" not in pd0nc("erddap", first, second, first).stderr


@pytest.mark.parametrize(
    ("times", "other", "grows"),
    [
        (range(30), "id: another", True),
        (range(60, 90), "instrument: another", True),
        (range(30), "instrument: another", False),
    ],
)
def test_two_deployments_share_no_id_and_no_file(times, other, grows):
    first = named("ncei", mooring(range(20)))
    alone = place(first)[0]
    second = named("ncei", mooring(times), other)
    ours, theirs = datasets(first, second)
    assert alone == ours.get("datasetID") != theirs.get("datasetID")
    for dataset, own in ((ours, first), (theirs, second)):
        pattern = dataset.findtext("fileNameRegex")
        assert [p for p in Path("out").iterdir() if re.fullmatch(pattern, p.name)] == [own]
    assert ("will not match" in pd0nc("erddap", first).stderr) != grows


def test_archives_without_an_id_have_a_dataset_each():
    paths = [convert(RECORDING, output=name) for name in ("a.nc", "b.nc")]
    assert [it.get("datasetID") for it in datasets(*paths)] == [place(p)[0] for p in paths]
    assert place(paths[0])[0] != place(paths[1])[0]


def test_an_earlier_edition_that_is_left_lying_is_named():
    old, new = named("ncei", mooring(range(20))), named("ncei", mooring(range(40)))
    for given in ([new], [new, old]):
        said = pd0nc("erddap", *given).stderr
        assert old.name in said and "serve both" in said


def test_a_bad_file_prints_nothing():
    good = publish("ncei", RECORDING, DECLINED)
    netCDF4.Dataset("foreign.nc", "w").close()
    cut = write("cut.nc", good.read_bytes()[:3000])
    for path, code in (("foreign.nc", 1), (cut, 1), ("in.pd0", 1), ("absent.nc", 2), (".", 2)):
        result = pd0nc("erddap", good, path, code=code)
        assert result.stdout == "" and str(path) in result.stderr
