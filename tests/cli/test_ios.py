"""The `ios` profile, against the file that the Institute of Ocean Sciences made of a recording."""

from datetime import UTC, datetime
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from publishing import DECLINED, attempt, example, mooring, publish
from support import attributes, pd0nc, values, write

NAME = "a1_20050503_20050504_0221m"
# What the owner took from the log sheet, and the period that the owner kept. Its first cell
# is that of the first ensemble, on deck; in the water the instrument reports 5.97 m.
METADATA = """
serial_number: WH2281
instrumentModel: RDI WH Long Ranger ADCP 300kHz (WH2281)
geographic_area: Southern-Vancouver-Island-Shelf-(Stations-B-and-D)
deployment:
  platform: mooring
  latitude: 48.5293
  longitude: -126.2026
  magnetic_declination: 18.75
  end: 2005-05-04 15:25
publish:
  first_cell: 6.03
"""
DRY = np.r_[:27, 201]

# Float rounding, unless it is named here. The owner rounds depths to centimetres, and takes them
# by TEOS-10, which is within 2 cm of the UNESCO formula there. It cuts seconds off days that it
# holds as floating-point numbers, so a time may be one short.
ROUNDING = {"rtol": 2e-7, "atol": 1e-7}
TOLERANCES = {"PPSAADCP": {"atol": 0.025}, "time": {"atol": 1}, "ELTMEP01": {"atol": 1}}


def read(path):
    """Each variable with time first, and NaN where it is missing."""
    found = {}
    with netCDF4.Dataset(path) as file:
        for name, variable in file.variables.items():
            data = variable[...]
            if np.asarray(data).dtype.kind in "fi":
                data = np.ma.filled(np.ma.asarray(data).astype(float), np.nan)
            data = np.asarray(data)
            found[name] = data.T if variable.dimensions == ("distance", "time") else data
    return found


def test_it_has_all_of_the_owners_variables_with_their_values(recordings):
    source = recordings / f"moored/{NAME}.000"
    path = pd0nc("publish", "--profile", "ios", "-m", write("m.yaml", METADATA), source).stdout
    ours = read(path.strip())
    theirs = read(recordings.parent / f"answers/{NAME}.L1.nc")
    assert len(theirs) == 40 and set(ours) == {*theirs, "LERRAP01_QC"}

    # Out of the water the owner blanks three of the currents. We keep them beside their flags.
    for name in ("LCEWAP01", "LCNSAP01", "LRZAAP01"):
        assert np.isnan(theirs[name][DRY]).all()
        ours[name][DRY] = np.where(ours[f"{name}_QC"][DRY] == 4, np.nan, ours[name][DRY])

    for name in theirs.keys() - {"DISTTRAN", "DTUT8601"}:
        if name.endswith("_QC"):
            # The owner tests nothing in the water, so its flags there are all 0, the fill value.
            assert np.isnan(np.delete(theirs[name], DRY, 0)).all()
            assert (theirs[name][DRY] == 4).all() and np.isin(ours[name][DRY], (4, 9)).all()
            missing = (ours[name] == 9) == np.isnan(theirs[name[:-3]])
            assert np.delete(missing, DRY, 0).all(), name
        elif theirs[name].dtype.kind == "f":
            limits = {"rtol": 0, **TOLERANCES.get(name, ROUNDING)}
            np.testing.assert_allclose(ours[name], theirs[name], **limits, err_msg=name)
        else:
            assert str(ours[name]).strip() == str(theirs[name]).strip()
    assert (ours["LCEWAP01_QC"] == 4).any()

    # The recording's clock has whole multiples of ten minutes.
    assert not (ours["time"] % 600).any()
    times = [datetime.fromtimestamp(time, UTC) for time in ours["time"]]
    assert list(ours["DTUT8601"]) == [f"{time:%Y-%m-%d %H:%M:%S}" for time in times]
    same = ours["time"] == theirs["time"]
    assert same.any() and (ours["DTUT8601"] == theirs["DTUT8601"])[same].all()

    # The owner's mean depth takes in the hours on deck, and is 27 m above its own least depth.
    assert theirs["DISTTRAN"][0] - theirs["distance"][0] < np.nanmin(theirs["PPSAADCP"]) - 26
    depths = np.nanmean(theirs["PPSAADCP"]) + theirs["distance"]
    np.testing.assert_allclose(ours["DISTTRAN"], depths, atol=0.025, rtol=0)

    # The owner says that this heading is true, but it is the compass's.
    assert attributes(path.strip(), "HEADCM01")["north_reference"] == "magnetic"
    with netCDF4.Dataset(recordings.parent / f"answers/{NAME}.L1.nc") as owner:
        for name in (
            *("orientation", "magnetic_variation", "firmware_version", "number_of_beams"),
            *("numberOfCells", "cellSize", "bin1Distance", "blank", "pings_per_ensemble"),
            *("n_codereps", "valid_correlation_range", "false_target_reject_values"),
        ):
            assert attributes(path.strip())[name] == owner.getncattr(name), name


@pytest.mark.parametrize("average", ["none", "10 min"])
def test_a_recording_along_the_beams_has_their_percent_good(recordings, average):
    source = recordings / "moored/9991wh000.000"
    path = publish("ios", source, f"publish: {{average: {average}}}")
    assert attributes(path, "PCGDAP04")["long_name"] == "percent good, beam 4"
    assert attributes(path, "distance")["positive"] == "up"
    found = read(path)
    np.testing.assert_allclose(
        found["DISTTRAN"], np.nanmean(found["PPSAADCP"]) - found["distance"], atol=0.02, rtol=0
    )


def test_without_pressure_the_nominal_depth_stands_in():
    recording = mooring(range(0, 600, 60), depth=0, lift=0, gauge=False, up=False)
    assert "PCGDAP00 (percent_good_beam1)" in attempt("ios", recording, DECLINED).stderr
    assert not {"PRESPR01", "PPSAADCP", "DISTTRAN"} & read("published.nc").keys()
    found = read(publish("ios", recording, DECLINED, "instrument_nominal_depth: 20"))
    assert (found["PPSAADCP"] == 20).all()
    np.testing.assert_array_equal(found["DISTTRAN"], 21.5 + 2 * np.arange(6))


def test_ensembles_out_of_the_water_fail_and_shut_out_no_other():
    # The first three come from a clock that was set ahead, to a time after the end.
    recording = mooring(range(3000, 3180, 60)) + mooring(range(0, 1200, 60), first=4)
    period = (
        "deployment: {start: 2022-02-24 05:05, end: 2022-02-24 05:14}\nqc: {out_of_water: false}"
    )
    found = read(publish("ios", recording, DECLINED, period))
    np.testing.assert_array_equal(np.diff(found["time"]), [60] * 19)
    dry = np.r_[:5, 15:20]
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(found["TEMPPR01"])), dry)
    measured = ~np.isnan(found["LCEWAP01"][dry])
    assert measured.any() and (found["LCEWAP01_QC"][dry][measured] == 4).all()
    assert not np.isnan(found["TNIHCE01"]).any()
    means = read(publish("ios", recording, DECLINED, period, "publish: {average: 5 min}"))
    assert len(means["time"]) == 2


def test_init_and_ingest_take_it():
    Path("incoming").mkdir()
    source = write("incoming/m1.000", mooring(range(0, 600, 60)))
    assert "\ngeographic_area:" in pd0nc("init", "--profile", "ios", source).stdout
    pd0nc(
        "ingest", "--settle", "0", "--publish", "ios", "-m", example("ios"), "incoming", "archive"
    )
    (path,) = Path("archive").rglob("*.L1.nc")
    assert path.name == "m1.adcp.L1.nc" and read(path)["filename"] == "m1.adcp.L1"
    assert values("archive/m1.000.nc")["time"][0] == read(path)["time"][0]
    again = pd0nc("publish", "--profile", "ios", "archive/m1.000.nc")
    assert again.stdout == "m1.adcp.L1.nc\n"
