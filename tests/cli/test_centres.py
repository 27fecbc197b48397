"""What AODN's aggregators and OceanSITES' manual ask of a file, beyond the checkers."""

import struct
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import pd0
from publishing import DECLINED, archived, holdings, layers, mooring, publish
from support import as_file, attributes, pd0nc

UNTESTED = "Instrument data that has been converted to geophysical values"


def seconds(stamp):
    assert stamp.endswith("Z") and len(stamp) == 20
    return np.datetime64(stamp[:-1]).astype(int)


def blind(source):
    """The same ensembles of six cells, without any velocity."""
    bad = struct.pack("<24h", *[pd0.BAD] * 24)
    frames = []
    for frame in pd0.split(source):
        at = struct.unpack_from("<H", frame, 10)[0] + 2
        body = frame[:at] + bad + frame[at + len(bad) : -2]
        frames.append(body + struct.pack("<H", sum(body) & 0xFFFF))
    return b"".join(frames)


@pytest.mark.parametrize("average", ["none", "1 min"])
@pytest.mark.parametrize(("gauge", "up"), [(True, True), (True, False), (False, True)])
def test_an_imos_file_has_all_that_the_aggregators_read(gauge, up, average):
    source = mooring(range(0, 600, 10), gauge=gauge, lift=0.7 * gauge, up=up)
    given = "instrument_nominal_depth: 48\ndeployment_code: 7\ninstrument_serial_number: 1234"
    metadata = layers("imos", DECLINED, given, f"publish: {{average: {average}}}")
    path = Path(pd0nc("publish", "--profile", "imos", *metadata, as_file(source)).stdout.strip())
    assert ("Z" in path.name.split("_")[2]) == gauge
    with netCDF4.Dataset(path) as file:
        assert file.site_code == "EXAMPLE" and "Level 1" in file.file_version
        # They join these three as texts.
        assert (file.deployment_code, file.instrument_serial_number) == ("7", "1234")
        assert file.instrument.startswith("Teledyne")
        # They keep what lies between these two, by times that are up to a microsecond off.
        times = (file["TIME"][:] - 7305) * 86400
        assert seconds(file.time_deployment_start) < times[0] - 1e-3
        assert seconds(file.time_deployment_end) > times[-1] + 1e-3
        depths = file["DEPTH"][:][:, None] - file["HEIGHT_ABOVE_SENSOR"][:]
        span = file.geospatial_vertical_min, file.geospatial_vertical_max
        np.testing.assert_allclose(span, (depths.min(), depths.max()), atol=1e-4)
        for name in ("LATITUDE", "LONGITUDE", "NOMINAL_DEPTH"):
            assert file[name].shape == ()
        for name in ("UCUR", "VCUR", "WCUR", "DEPTH", "TEMP"):
            axes = ("TIME", "HEIGHT_ABOVE_SENSOR")[: 1 + name.endswith("CUR")]
            flags = file[f"{name}_quality_control"]
            assert file[name].dimensions == flags.dimensions == axes
            assert flags.quality_control_conventions == "IMOS standard flags"
        # The hourly product masks any flag above 2, and 1 would claim a test.
        assert (file["DEPTH_quality_control"][:] == 0).all()
        assert ("nominal depth throughout" in file["DEPTH"].comment) != gauge
        assert ("nominal" in file["DEPTH"].long_name) != gauge
        assert (file["DEPTH"][:] == 48).all() != gauge
        # With a featureType, IMOS's checker would hold the vertical span against one variable.
        assert "featureType" not in file.ncattrs()


def test_the_deployment_runs_from_the_first_good_data_to_the_last():
    good = mooring([second + 0.25 for second in range(30, 90, 10)], first=4)
    source = blind(mooring([0, 10, 20])) + good + blind(mooring([90, 100], first=10))
    said = attributes(publish("imos", source, DECLINED))
    start = seconds(said["time_coverage_start"])
    assert seconds(said["time_deployment_start"]) - start == 30
    assert seconds(said["time_deployment_end"]) - start == 81
    assert said["time_deployment_start_origin"] == "TimeFirstGoodData"
    assert said["time_deployment_end_origin"] == "TimeLastGoodData"

    said = attributes(publish("imos", source, DECLINED, "time_deployment_start: 2022-02-01"))
    assert said["time_deployment_start"] == "2022-02-01T00:00:00Z"
    assert "time_deployment_start_origin" not in said
    assert said["time_deployment_end_origin"] == "TimeLastGoodData"


def test_an_instrument_that_records_no_serial_number_has_one_for_the_aggregators():
    said = attributes(publish("imos", mooring(range(5), serial=0), DECLINED))
    assert said["instrument_serial_number"] == "unknown"


@pytest.mark.parametrize("gauge", [True, False])
def test_every_oceansites_series_has_the_instruments_depth(gauge):
    source = mooring(range(30), gauge=gauge, lift=0.7 * gauge)
    texts = DECLINED, "instrument_nominal_depth: 48"
    expected = archived("oceansites", source, *texts)["instrument_depth"] if gauge else 48
    with netCDF4.Dataset(publish("oceansites", source, *texts)) as file:
        for name in ("TEMP", "TEMP_QC", *["PRES"] * gauge):
            assert file[name].coordinates == "TIME LATITUDE LONGITUDE INSTRUMENT_DEPTH"
        depth = file["INSTRUMENT_DEPTH"]
        assert (depth.standard_name, depth.positive) == ("depth", "down")
        assert depth.coordinates == "TIME LATITUDE LONGITUDE"
        assert ("nominal" in depth.long_name) != gauge
        assert (
            ("sensor_model" in depth.ncattrs()) == ("processing_level" in depth.ncattrs()) == gauge
        )
        np.testing.assert_allclose(depth[:].ravel(), expected, atol=1e-4)
        assert not [name for name in file.variables if name.endswith("_DM")]


@pytest.mark.parametrize("average", ["none", "10 s"])
def test_mixed_data_has_a_mode_for_each_value(average):
    given = (
        f"data_mode: M\nvariables: {{TEMP: {{DM_indicator: P}}}}\npublish: {{average: {average}}}"
    )
    with netCDF4.Dataset(publish("oceansites", mooring(range(30)), DECLINED, given)) as file:
        for name in ("UCUR", "VCUR", "WCUR", "TEMP", "PRES", "ECHO", "INSTRUMENT_DEPTH"):
            modes = file[f"{name}_DM"]
            assert "flag_values" not in modes.ncattrs()  # CF's checker would want numbers
            assert modes.dimensions == file[name].dimensions
            assert modes.name in file[name].ancillary_variables.split()
            assert set(modes[:].ravel()) == {b"P" if name == "TEMP" else b"M"}


@pytest.mark.parametrize("profile", ["imos", "oceansites"])
def test_no_flag_claims_a_test_that_was_not_made(profile):
    with netCDF4.Dataset(publish(profile, mooring(range(30)), DECLINED)) as file:
        for held in ("temperature", "pressure", "instrument_depth"):
            (value,) = file.get_variables_by_attributes(pd0nc_holds=held)
            (flags,) = file.get_variables_by_attributes(pd0nc_holds=f"{held} flags")
            assert (flags[:] == 0).all() and flags.comment.startswith("Not evaluated")
            assert ("valid range" in flags.comment) == ("valid_max" in value.ncattrs())
            assert getattr(value, "processing_level", UNTESTED) == UNTESTED
        (flags,) = file.get_variables_by_attributes(pd0nc_holds="east flags")
        assert file.processing_level != UNTESTED
        off = ", ".join(f"{test}: false" for test in flags.tests_run.split())
    with netCDF4.Dataset(publish(profile, mooring(range(30)), DECLINED, f"qc: {{{off}}}")) as file:
        assert (
            file.processing_level == getattr(file["UCUR"], "processing_level", UNTESTED) == UNTESTED
        )
        assert set(np.unique(holdings(file.filepath())["east flags"])) <= {0, 9}
