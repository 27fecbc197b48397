"""Published files of real recordings, under the centres' checkers and in other programs."""

import re
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray

import pd0
from checker import findings
from dives import Mission, dives
from programs import conda, run, system
from publishing import PROFILES, archived, assert_close, assert_equals_numpy, holdings, publish
from readers import READERS, assert_read_alike
from support import RECORDINGS, attributes, pd0nc, write

# IGRF is taken at the middle of the time in the water, which the archive must know too.
IGRF = "magnetic_declination: igrf, start: auto, end: auto"
# Without a draught, each piece of a recording takes the median of its own pressures.
SHIP = "platform: vessel, magnetic_declination: 0, instrument_depth: 1"
# Each has its `deployment`, and a length for its averages. The positions are nominal.
CASES = {
    "mooring": ("moored/test.000", IGRF, "6 h"),
    "long": ("moored/eh2_20060530_20060717_0007m.000", IGRF, "1 d"),
    "ship": ("vessel/wh150.ENS", SHIP, "1 min"),
    "glider": ("pathfinder/TL211518.PD0", "platform: glider, magnetic_declination: 16", "2 min"),
}
PAIRS = [
    *((p, case) for p in PROFILES for case in ("mooring", "long")),
    ("ncei", "ship"),
    ("ncei", "glider"),
]
EVERY_FILE = pytest.mark.parametrize(
    ("profile", "case", "average"),
    [(*pair, average) for pair in PAIRS for average in (False, True)],
)
NCEI = {
    "timeSeriesProfile": "ncei-timeseries-profile-orthogonal:2.0",
    "trajectoryProfile": "ncei-trajectory-profile-incomplete:2.0",
}
pytestmark = pytest.mark.usefixtures("recordings")


def texts(case, average):
    _, deployment, length = CASES[case]
    return f"deployment: {{{deployment}}}", f"publish: {{average: {length if average else 'none'}}}"


def published(profile, case, average):
    source = RECORDINGS / CASES[case][0]
    return publish(profile, source, *texts(case, average), output=f"{profile}-{case}-{average}.nc")


def publish_dives(output, source, deployment):
    metadata = write(
        "dives.yaml", f"deployment: {{{deployment}}}\npublish: {{depth_min: 0, depth_max: 70}}"
    )
    pd0nc("publish", "--profile", "dives", "-m", metadata, "-o", output, source)
    return Path(output)


def files_of_dives():
    """Three dives of which the second has no profile; a later one alone with none; a real cast."""
    mission = Mission(dives(4))
    write("fixes.csv", mission.track(mission.surface_times()))
    data = mission.recording(cells=lambda t, depth: 1 if t // 1040 % 2 and depth > 20 else 8)
    frames = pd0.split(data)
    glider = "platform: glider, track: fixes.csv, magnetic_declination: 0"
    paths = [
        publish_dives(name, write("in.pd0", b"".join(part)), glider)
        for name, part in (("three.nc", frames[:810]), ("empty.nc", frames[810:]))
    ]
    track = RECORDINGS.parent / "deliveries" / "dives" / "AB1705_004-fixes.csv"
    if track.exists():
        cast = RECORDINGS / "lowered" / "AB1705_004_01m.000"
        paths.append(
            publish_dives("cast.nc", cast, f"platform: lowered, salinity: 35, track: {track}")
        )
    return paths


@pytest.mark.filterwarnings("error:Deprecated standard_name")
def test_the_checkers_pass_dives():
    for path in files_of_dives():
        assert findings(path, "cf:1.11") == []
        (older,) = findings(path, "cf:1.6")
        assert "Conventions" in older
        left = [line for line in findings(path, "acdd:1.3") if not line.endswith("not present")]
        assert left == ['variable "deepest" missing the following attributes:: standard_name']


def test_files_of_dives_join(monkeypatch):
    first, second, *_ = files_of_dives()
    run(system("ncrcat"), "-O", first, second, "nco.nc")
    monkeypatch.setenv("IGNORE_ATT_COORDINATES", "1")
    run(system("cdo"), "-O", "mergetime", second, first, "cdo.nc")
    by_xarray = xarray.open_mfdataset([second, first], join="exact", data_vars="all")
    for joined in (by_xarray, xarray.open_dataset("nco.nc"), xarray.open_dataset("cdo.nc")):
        with joined:
            assert joined["dive"].values[0] == np.datetime64("2022-02-24T05:10:40")
            for name, held in (("u", "mean_east"), ("profile_east", "east")):
                parts = [holdings(path)[held] for path in (first, second)]
                np.testing.assert_array_equal(joined[name], np.concatenate(parts))


@EVERY_FILE
def test_the_checkers_find_only_the_unavoidable(profile, case, average):
    path = published(profile, case, average)
    found = findings(path, "cf:1.6")
    if profile == "imos":
        assert '"standard" is preferred over "gregorian"' in found.pop()
    if profile == "ncei":
        found += findings(path, NCEI[attributes(path)["featureType"]])
        found += [line for line in findings(path, "ioos:1.2") if "GTS" not in line]
    assert found == []


@pytest.mark.parametrize(("case", "average"), [("mooring", True), ("long", False)])
def test_the_checker_passes_ios_and_xarray_reads_its_texts(case, average):
    path = published("ios", case, average)
    assert findings(path, "cf:1.8") == []
    with xarray.open_dataset(path) as file:
        assert file["geographic_area"].item() == "Example Shelf"
        written = file["DTUT8601"].values.astype("datetime64[s]")
        np.testing.assert_array_equal(written, file["ELTMEP01"].values.astype("datetime64[s]"))


def test_the_checker_passes_oceansites_modes():
    source = RECORDINGS / CASES["long"][0]
    path = publish("oceansites", source, *texts("long", True), "data_mode: M")
    assert findings(path, "cf:1.6") == []


def test_the_manuals_command_passes():
    path = published("ncei", "ship", True)
    suites = ["-t", "cf:1.6", "-t", "ioos:1.2", "-t", NCEI["trajectoryProfile"]]
    checker = Path(sys.executable).with_name("compliance-checker")
    said = run(checker, "-c", "strict", *suites, "-s", "check_gts_ingest_requirements", path)
    assert said.count("All tests passed!") == 3


@EVERY_FILE
def test_means_and_grids_equal_numpys(profile, case, average):
    archive = archived(profile, RECORDINGS / CASES[case][0], *texts(case, average))
    times = holdings(published(profile, case, False))["time"]
    used = np.isin(np.round(archive["time"], 2), np.round(times, 2))
    if case == "long":
        # It has no pressure sensor: 7 m was typed in, and the head faces down in the water.
        down = np.where(archive["system_configuration"].astype(int) & 0x80, -1, 1)
        archive["cell_depth"] = np.float32(
            7 + down[:, None] * (archive["first_cell_distance"][:, None] + 2 * np.arange(27))
        ).astype(float)
    good = np.isin(archive["current_qc"], (1, 3))
    assert used.sum() == len(times) and good[used].sum() > 0.95 * good.sum()
    assert_equals_numpy(published(profile, case, average), archive, used)


def test_netcdf_java_finds_the_features():
    cases = [(case, average) for case in ("mooring", "ship", "glider") for average in (False, True)]
    paths = [published("ncei", *case) for case in cases]
    kinds = ["STATION_PROFILE" if case == "mooring" else "TRAJECTORY_PROFILE" for case, _ in cases]
    paths += files_of_dives()
    kinds += ["PROFILE"] * (len(paths) - len(cases))
    java, jar = conda("readers", "bin/java"), conda("readers", "lib/java/toolsUI.jar")
    said = run(java, "-cp", jar, Path(__file__).with_name("Feature.java"), *paths)
    expected = []
    for kind, path in zip(kinds, paths, strict=True):
        east = holdings(path)["east"]
        expected.append(f"{kind} {len(east)} {np.isfinite(east).sum()}")
    assert [line for line in said.splitlines() if "PROFILE " in line] == expected


@pytest.mark.parametrize("reader", READERS)
def test_every_reader_opens_them(reader):
    cases = [*((profile, "mooring", True) for profile in PROFILES), ("ncei", "glider", False)]
    cases.append(("ios", "mooring", True))
    assert_read_alike(reader, [published(*case) for case in cases] + files_of_dives())


def assert_like_header(path, name, apart):
    """All that the reference header's variables have, but for `apart`."""
    header = RECORDINGS.parent / "format" / "headers" / f"{name}.cdl"
    if not header.exists():
        pytest.skip(f"no {header.name} beside the recordings")
    run(system("ncgen"), "-k", "nc7", "-o", "header.nc", header)
    with netCDF4.Dataset("header.nc") as model, netCDF4.Dataset(path) as file:
        for variable in model.variables.values():
            own = file[variable.name]
            assert (own.dimensions, own.dtype) == (variable.dimensions, variable.dtype)
            assert set(variable.ncattrs()) <= set(own.ncattrs())
            for key in set(variable.ncattrs()) - apart:
                np.testing.assert_array_equal(own.getncattr(key), variable.getncattr(key), key)
        return model.__dict__, file.__dict__


@pytest.mark.parametrize("average", [False, True])
def test_imos_rules(average):
    path = published("imos", "mooring", average)
    # WCUR has the narrower range of IMOS's table of parameters.
    apart = {"long_name", "valid_min", "valid_max", *["ancillary_variables"] * average}
    model, said = assert_like_header(path, "imos", apart)
    assert set(model) <= set(said)
    for key in ("Conventions", "project", "naming_authority", "data_centre", "data_centre_email"):
        assert said[key] == model[key]
    for key in ("license", "disclaimer", "file_version", "instrument_serial_number"):
        assert said[key] == model[key]
    assert "IMOS is enabled by the National Collaborative Research" in said["acknowledgement"]
    for key in ("date_created", "time_coverage_start", "time_coverage_end"):
        assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", said[key])
    with netCDF4.Dataset(path) as file:
        variables = file.variables
        linked = " ".join(getattr(it, "ancillary_variables", "") for it in variables.values())
        for owner in (file, *variables.values()):
            assert all(value for value in owner.__dict__.values() if isinstance(value, str))
        for name, variable in variables.items():
            assert variable.long_name
            if name.endswith("_quality_control"):
                assert name in linked.split()
                parent = variables[name.removesuffix("_quality_control")]
                assert variable.standard_name == f"{parent.standard_name} status_flag"
            else:
                assert "quality flag" not in variable.long_name
            if variable.dimensions == (name,):
                assert "_FillValue" not in variable.ncattrs()
                assert abs(np.sign(np.diff(variable[:])).sum()) == variable.size - 1
            elif variable.dimensions and name not in linked.split():
                assert variable.units and set(variable.coordinates.split(" ")) <= set(variables)


def test_oceansites_rules():
    path = published("oceansites", "mooring", False)
    model, said = assert_like_header(path, "oceansites", {"long_name"})
    for key in (
        "Conventions",
        "format_version",
        "data_type",
        "update_interval",
        "naming_authority",
    ):
        assert said[key] == model[key]
    assert {key for key in model if re.match("geospatial|time_coverage", key)} <= set(said)
    assert re.fullmatch(r"OS_EXAMPLE-1_01_P_[^_]+", said["id"])
    assert len(holdings(path)["time"]) == 334


def pieces(profile, case, average):
    """The whole of a recording, and two pieces that meet at the edge of a window."""
    frames = pd0.split(
        (RECORDINGS / CASES[case][0]).read_bytes()[: 264654 if case == "mooring" else None]
    )
    time = archived(profile, b"".join(frames), *texts(case, False))["time"]
    edges = np.flatnonzero(np.diff(time // (21600 if case == "mooring" else 60))) + 1
    cut = edges[len(edges) // 2]
    axis = f"publish: {{depth_min: 2, depth_max: {300 if case == 'mooring' else 100}}}"
    fixed = "deployment: {magnetic_declination: 16}" if case == "mooring" else ""
    return [
        publish(
            profile,
            write("in.pd0", b"".join(part)),
            *texts(case, average),
            fixed,
            axis,
            output=name,
        )
        for name, part in (("whole.nc", frames), ("a.nc", frames[:cut]), ("b.nc", frames[cut:]))
    ]


@pytest.mark.parametrize("average", [False, True])
@pytest.mark.parametrize(
    ("profile", "case"), [*((p, "mooring") for p in PROFILES), ("ncei", "ship")]
)
def test_pieces_join(profile, case, average):
    whole, first, second = pieces(profile, case, average)
    east = "u" if profile == "ncei" else "UCUR"
    parts = np.concatenate([holdings(path)["east"] for path in (first, second)])
    joined = {"xarray": xarray.open_mfdataset([second, first], join="exact", data_vars="all")}
    if profile != "ncei":
        run(system("ncrcat"), "-O", first, second, "nco.nc")
        joined["ncrcat"] = xarray.open_dataset("nco.nc")
        run(system("cdo"), "-O", "mergetime", second, first, "cdo.nc")
        joined["cdo"] = xarray.open_dataset("cdo.nc")
    with xarray.open_dataset(whole) as expected:
        time = "time" if profile == "ncei" else "TIME"
        for program, file in joined.items():
            late = file[time].values - expected[time].values
            assert abs(late).max() < np.timedelta64(1, "ms"), program
            found = file[east].values.reshape(len(parts), -1)
            np.testing.assert_array_equal(found, parts, program)
            file.close()
    # Only the spike and flat line tests look past an ensemble, and so past the end of a piece.
    seam = len(holdings(first)["time"])
    apart = np.r_[: seam - 1, seam + 5 : len(parts)]
    assert_close(parts[apart], holdings(whole)["east"][apart])
