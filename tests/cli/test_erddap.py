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
from publishing import DECLINED, PROFILES, archived, layers, mooring, publish
from support import ROOT, SAMPLE, SAMPLE_METADATA, as_file, attributes, convert, pd0nc, write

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
            # A piece that lacks the column must not take away what its values mean.
            stated = added(column)
            assert stated.get("units") in (getattr(variable, "units", None), "m")
            if "_FillValue" in variable.ncattrs():
                fill = column.find("addAttributes/att[@name='_FillValue']")
                assert fill.get("type") == column.findtext("dataType")
                assert variable.dtype.type(fill.text) == variable._FillValue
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


@pytest.mark.parametrize(
    ("profile", "average"),
    [("ncei", "none"), ("ncei", "5 min"), ("imos", "5 min"), ("oceansites", "5 min")],
)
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
    assert columns["depth"].findtext("sourceName") == "cell_depth"
    # Categories go by meaning, and not by spelling.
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


def place_of(dataset):
    return dataset.get("datasetID"), dataset.findtext("fileNameRegex")


def place(*paths):
    """The ID and the pattern of their one dataset."""
    (dataset,) = datasets(*paths)
    return place_of(dataset)


def without_template(path):
    """As version 1.1.0 wrote it."""
    with netCDF4.Dataset(path, "a") as file:
        file.delncattr("pd0nc_name_template")
    return path


OWN_PROFILE = r"""
name: own
file_name: "{date_created}+{time_last_good}({data_codes}){instrument_mean_depth}\
  _{time_first_good}.nc"
fixed:
  shape: station
  variables: {t: {holds: time}, z: {holds: level}, y: {holds: latitude}, x: {holds: longitude},
    u: {holds: east, code: v}, v: {holds: north}, p: {holds: pressure, code: p}}
"""


def growth(case, seed):
    """A profile, metadata, and two states of a recording, whose published start differs."""
    draw = random.Random(seed)
    if case == "dives":
        mission = Mission(dives(2))
        write("fixes.csv", mission.track(mission.surface_times()))
        given = "deployment: {platform: glider, track: fixes.csv, magnetic_declination: 0}"
        frames = pd0.split(mission.recording())
        ends = [draw.randrange(300, 500), len(frames)]
        return case, ["-m", write("m.yaml", given)], [b"".join(frames[:end]) for end in ends]
    if case in PROFILES:
        # Weeks pass on deck, so the month changes too.
        deck = mooring(range(0, 60 * draw.randint(5, 9), 60), depth=0.2, lift=0.1, up=False)
        launch = 86400 * draw.randint(7, 30)
        water = mooring(range(launch, launch + 3600, 60), first=10, up=False)
        trusted = "deployment: {depth_source: pressure}"
        return case, layers(case, DECLINED, trusted), [deck, deck + water]
    # These names lack the deployment's. The first burst's middle passes into the next month.
    times = [
        5 * 86400 - 5 * 3600 - 20 + 3600 * burst + 10 * k for burst in range(3) for k in range(8)
    ]
    given = "site_code: A\nplatform_code: B\ndata_mode: P\npublish: {average: burst}"
    placed = "deployment: {platform: mooring, latitude: 48, longitude: 0, magnetic_declination: 10}"
    metadata = ["-m", write("m.yaml", f"{given}\n{placed}")]
    return case.removesuffix(" without a code"), metadata, [mooring(times[:3]), mooring(times)]


GROWING = [*PROFILES, "dives", "own.yaml", "oceansites without a code"]


@pytest.mark.parametrize(("seed", "case"), list(enumerate(GROWING)))
def test_a_recording_that_grows_keeps_its_id_and_matches_its_pattern(case, seed, monkeypatch):
    write("own.yaml", OWN_PROFILE)
    profile, metadata, states = growth(case, seed)
    places, starts = [], set()
    for step, state in enumerate(states):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(1700000000 + 40000000 * step))
        write("in/a", state)
        ingest(*metadata, "--publish", profile)
        (path,) = set(Path("out").glob("*.nc")) - {Path("out/a.nc")}
        places.append([place_of(dataset) for dataset in datasets(path, "out/a.nc")])
        starts.add(attributes(path)["time_coverage_start"][: None if case == "dives" else 7])
    assert len(starts) == 2 or case == "dives"
    ((name, pattern), archive), (grown, grown_archive) = places
    assert name == grown[0] != archive[0] and archive == grown_archive and archive[1] == r"a\.nc"
    assert re.fullmatch(pattern, path.name)
    for stranger in ("a.nc", f"{path.name}.kept-1", f".pd0nc-{path.name}"):
        assert not re.fullmatch(pattern, stranger)
    # A later deployment could be told only by its time, unless the name has this one's.
    assert bool(re.fullmatch(pattern, path.name.replace("2022", "2023"))) == (case in PROFILES)
    if case != "own.yaml":
        assert place(without_template(path)) == grown


def named(profile, source, *texts):
    options = ("--profile", profile, "-d", "out", *layers(profile, DECLINED, *texts))
    return Path(pd0nc("publish", *options, as_file(source)).stdout.strip())


def test_the_pieces_of_a_deployment_share_a_dataset():
    first = without_template(named("imos", mooring(range(20), gauge=False, lift=0)))
    alone = place(first)
    second = named("imos", mooring(range(90000, 90020)))
    assert "_AETV_" in first.name and "_AETVZ_" in second.name
    (dataset,) = datasets(second, first, second)
    assert place_of(dataset) == alone == place(second)
    assert re.fullmatch(alone[1], second.name)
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


def test_without_an_id_the_files_of_one_instrument_at_one_site_share_a_dataset():
    Path("tree/a/x").mkdir(parents=True)
    Path("tree/ab").mkdir()
    first = convert(RECORDING, output="tree/a/x/1.nc")
    second = convert(mooring(range(900, 920)), output="tree/ab/2.nc")
    elsewhere = "deployment: {platform: mooring, latitude: 1, longitude: 2}"
    moved = convert(mooring(range(2000, 2020)), metadata=elsewhere, output="tree/ab/3.nc")
    shared, own = datasets(second, moved, first)
    assert place_of(shared) == (place(first)[0], r"2\.nc|1\.nc")
    assert len({place(second)[0], place_of(shared)[0], place_of(own)[0]}) == 3
    tree = Path("tree").resolve()
    assert (shared.findtext("fileDir"), shared.findtext("recursive")) == (f"{tree}/", "true")
    # ERDDAP enters only the folders that match, each with a slash at its end.
    for folder, entered in (("a", True), ("a/x", True), ("ab", True), ("b", False)):
        assert bool(re.fullmatch(shared.findtext("pathRegex"), f"{tree}/{folder}/")) == entered
    write("tree/a/2.nc", moved.read_bytes())
    assert "matches that too" in pd0nc("erddap", first, second).stderr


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
