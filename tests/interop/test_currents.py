"""Currents against DOLfYN's rotation, flags against ioos_qc, and the file against the checker.

`pytest -s` prints the figures of docs/currents.md.
"""

import numpy as np
import pytest
from ioos_qc import qartod
from mhkit import dolfyn

import pd0
from checker import findings
from scenes import FACING_UP, FIXED, boat, edited, ping, vmdas
from support import SAMPLE, SAMPLE_METADATA, attributes, convert, values, write

PARTS = ("east", "north", "up", "error")
SUSPECT, FAIL, MISSING = 3, 4, 9


def ensembles(data, facing_up):
    """The intact ensembles of a recording, turned the given way up, and nothing else."""
    return edited(data, FIXED, 5, "B", lambda old: old & ~FACING_UP | facing_up * FACING_UP)


def greatest_difference(ours, theirs):
    """In mm/s. DOLfYN makes no three-beam solutions, and may drop the last ensemble."""
    dolfyn.rotate2(theirs, "earth")
    expected = theirs["vel"].values.transpose(0, 2, 1)
    rows = expected.shape[1]
    assert rows >= len(ours["time"]) - 1
    found = np.array([ours[f"current_{part}"][:rows] for part in PARTS])
    four_beams = np.isfinite(found[3])
    np.testing.assert_equal(np.isfinite(expected).all(axis=0), four_beams)
    assert four_beams.sum() > 500
    return 1000 * abs(found - expected)[:, four_beams].max()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("facing_up", [True, False])
@pytest.mark.parametrize("name", ["RDI_test01.000", "9991wh000.000", "sentinelv_b5.pd0"])
def test_rotation_agrees_with_dolfyn(recordings, name, facing_up):
    source = write(name, ensembles((recordings / "moored" / name).read_bytes(), facing_up))
    metadata = "deployment: {platform: mooring, bin_mapping: false}"
    ours = values(convert(source, "--currents", metadata=metadata))
    theirs = dolfyn.read(str(source))
    assert (theirs.coord_sys, theirs.orientation) == ("beam", "up" if facing_up else "down")
    if "beam_matrix_x_beam1" in ours:
        # DOLfYN skips the unit's calibration, and uses the nominal matrix unless it is given one.
        nominal = greatest_difference(ours, theirs.copy(deep=True))
        print(f"{name} with the nominal matrix: {nominal:.0f} mm/s")
        assert nominal > 1
        theirs["beam2inst_orientmat"].values[:] = [
            [ours[f"beam_matrix_{row}_beam{beam}"] for beam in (1, 2, 3, 4)]
            for row in ("x", "y", "z", "error")
        ]
    difference = greatest_difference(ours, theirs)
    print(f"{name} facing {theirs.orientation}: {difference:.4f} mm/s")
    assert difference < 1


def only(source, test, limits):
    """The values with one test turned on, and the thresholds that the file records."""
    path = convert(source, "--currents", metadata="deployment: {platform: mooring}")
    names = attributes(path, "current_qc_tests")["flag_meanings"].split()
    qc = {name: "false" for name in names} | {test: limits}
    lines = "".join(f"  {name}: {setting}\n" for name, setting in qc.items())
    path = convert(
        source, "--currents", metadata=f"deployment: {{platform: mooring}}\nqc:\n{lines}"
    )
    recorded = attributes(path, "current_qc")
    return values(path), float(recorded[f"{test}_suspect"]), float(recorded[f"{test}_fail"])


def worse_of_east_and_north(data, test):
    flags = [np.apply_along_axis(test, 0, data[f"current_{part}"]) for part in ("east", "north")]
    return np.maximum(*flags)


def assert_same_flags(ours, theirs):
    assert {1, SUSPECT, FAIL} <= set(np.unique(ours))
    np.testing.assert_array_equal(ours, theirs)


@pytest.fixture(params=["9991wh000.000", "RDI_withBT.000"])
def moored(recordings, request):
    return recordings / "moored" / request.param


def test_spikes_agree_with_ioos_qc(moored):
    data, suspect, fail = only(moored, "spike", "{suspect: 0.02, fail: 0.05}")
    theirs = worse_of_east_and_north(data, lambda series: qartod.spike_test(series, suspect, fail))
    # Where the head is turned over, its cells move, and have no neighbour on that side.
    way_up = np.broadcast_to(data["system_configuration"].astype(int) & FACING_UP, len(theirs))
    steady = np.pad((way_up[:-2] == way_up[1:-1]) & (way_up[2:] == way_up[1:-1]), 1, "edge")
    assert_same_flags(data["current_qc"][steady], theirs[steady])


def test_flat_lines_agree_with_ioos_qc(moored):
    data, suspect, fail = only(moored, "flat_line", "{tolerance: 0.03125}")
    seconds = np.arange(len(data["time"])).astype("datetime64[s]")
    theirs = worse_of_east_and_north(
        data, lambda series: qartod.flat_line_test(series, seconds, suspect, fail, 0.03125)
    )
    # ioos_qc leaves missing values out of a window, so to it a lone value after a gap is flat.
    gaps = np.isnan(data["current_east"])
    unbroken = np.ones_like(gaps)
    for back in range(1, int(fail) + 1):
        unbroken[back:] &= ~gaps[:-back]
    assert_same_flags(data["current_qc"][unbroken], theirs[unbroken])
    assert (data["current_qc"] <= theirs).all()


@pytest.mark.parametrize(
    ("test", "suspect", "fail"),
    [("speed", 0.05, 0.1), ("vertical_velocity", 0.005, 0.01), ("error_velocity", 0.005, 0.01)],
)
def test_ranges_agree_with_ioos_qc(moored, test, suspect, fail):
    data, suspect, fail = only(moored, test, f"{{suspect: {suspect}, fail: {fail}}}")
    east, north = (data[f"current_{part}"].astype(np.float32) for part in ("east", "north"))
    tested = {
        "speed": np.sqrt(east**2 + north**2),
        "vertical_velocity": data["current_up"],
        "error_velocity": data["current_error"],
    }[test]
    theirs = qartod.gross_range_test(tested, (-fail, fail), (-suspect, suspect))
    # A three-beam solution is there, but has no error velocity to test.
    theirs[(theirs == MISSING) & np.isfinite(east)] = 2
    assert_same_flags(data["current_qc"], theirs)


@pytest.mark.parametrize("options", [(), ("--pack",)])
def test_the_sample_meets_cf(options):
    assert findings(convert(SAMPLE, "--currents", "-m", SAMPLE_METADATA, *options)) == []


@pytest.mark.parametrize(
    ("name", "deployment"),
    [
        ("moored/RDI_test01.000", "platform: mooring, latitude: 48, longitude: -123"),
        ("pathfinder/vb231807.pd0", "platform: glider, start: 2022-02-23"),
        ("vessel/RiverPro_test01.PD0", "platform: vessel, magnetic_declination: 15"),
        ("vessel/vmdas02_os.ENR", "platform: vessel"),
    ],
)
def test_real_currents_meet_cf(recordings, name, deployment):
    path = convert(recordings / name, "--currents", metadata=f"deployment: {{{deployment}}}")
    assert findings(path) == []


DRIFT = "clock_drift: [{time: 2022-01-01, ahead: 0}, {time: 2023-01-01, ahead: 5 min}]"
IGRF = "latitude: 45, longitude: -60, magnetic_declination: igrf"


@pytest.mark.parametrize(
    ("source", "deployment"),
    [
        (boat(60, pressure=1), f"platform: vessel, {IGRF}, {DRIFT}, salinity: 0, start: auto"),
        (boat(60, lambda true: true + 20), f"platform: mooring, {IGRF}"),
        (boat(3, cells=0, pressure=9), "platform: lowered"),
        (ping(0, axes=pd0.EARTH, extra=[vmdas(10, (1, 2))]), "platform: vessel"),
    ],
    ids=["corrected", "fixed", "no profile", "gyro"],
)
def test_corrections_meet_cf(source, deployment):
    assert findings(convert(source, "--currents", metadata=f"deployment: {{{deployment}}}")) == []


def test_a_repeating_clock_meets_cf():
    source = pd0.recording(3) * 2
    assert findings(convert(source, "--currents", metadata="deployment: {platform: rov}")) == []
