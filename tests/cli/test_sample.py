"""The sample in data/, with its surface fixes alone, against the sea that it was made in."""

import numpy as np
import pytest

import dive_model
import make_sample
from support import SAMPLE, SAMPLE_METADATA, pd0nc, values
from true_track import DIVES

PASS = 1
# The limit for a mean current, and for a profile by fixes, on real recordings; in m/s.
TOLERANCE = 0.03
# Metres: twice the error of a fix.
FIX_ERROR = 10
# Metres below the glider, of the middle one of its three nearest cells.
NEAR_CELLS = 3.5


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = tmp_path_factory.mktemp("sample") / "dives.nc"
    sources = SAMPLE, SAMPLE.with_name("synthetic-offshore.pd0")
    said = pd0nc("convert", "--currents", "-m", SAMPLE_METADATA, "-o", path, *sources).stderr
    assert "warning" not in said
    return values(path)


def true_current(depth, glider):
    return complex(*dive_model.current_at(depth, glider.offshore))


def seconds(glider):
    return make_sample.START.timestamp() + glider.time


def test_the_files_are_those_of_the_model():
    for name, content in make_sample.files().items():
        assert SAMPLE.with_name(name).read_bytes() == content, name


def test_each_stay_at_the_surface_has_fixes_and_no_dive_has(data):
    rows = SAMPLE.with_suffix(".csv").read_text().splitlines()[1:]
    times = np.array([row.partition("Z")[0] for row in rows], "datetime64[s]").astype(float)
    ends = [seconds(glider) for dive in DIVES for glider in (dive[0], dive[-1])]
    assert set(np.searchsorted(ends, times)) == {0, 2, 4, 6}
    found = np.column_stack([data["dive_start"], data["dive_end"]]).ravel()
    np.testing.assert_allclose(found, ends, rtol=0, atol=dive_model.INTERVAL)


def test_offshore_no_cell_has_a_current_of_its_own(data):
    assert data["dive_locked_share"][0] > 0.4 and not data["dive_locked_share"][1:].any()
    assert np.isnan(data["current_east"][len(DIVES[0]) :]).all()


@pytest.mark.parametrize("dive", range(len(DIVES)))
def test_the_mean_current_is_recovered(data, dive):
    true = np.mean([true_current(glider.depth + NEAR_CELLS, glider) for glider in DIVES[dive]])
    found = complex(data["dive_current_east"][dive], data["dive_current_north"][dive])
    print(f"dive {dive + 1}: {abs(found - true):.3f} m/s off")
    assert data["dive_current_qc"][dive] == PASS and abs(found - true) < TOLERANCE


@pytest.mark.parametrize("dive", range(len(DIVES)))
def test_the_profile_is_recovered(data, dive):
    depths = data["dive_depth"]
    true = [true_current(depth, DIVES[dive][0]) for depth in depths]
    miss = abs(data["dive_profile_east"][dive] + 1j * data["dive_profile_north"][dive] - true)
    flown = (depths >= 10) & (depths <= max(glider.depth for glider in DIVES[dive]))
    assert (data["dive_profile_qc"][dive, flown] == PASS).all()
    print(f"dive {dive + 1}: {np.sqrt(np.nanmean(miss**2) / 2):.3f} m/s rms")
    assert np.nanmax(miss) < TOLERANCE


@pytest.mark.parametrize("dive", range(len(DIVES)))
def test_the_reckoned_positions_follow_the_glider(data, dive):
    gliders = DIVES[dive]
    rows = np.searchsorted(data["time"], [seconds(glider) for glider in gliders])

    def miss(prefix):
        east = (data[f"{prefix}longitude"][rows] - make_sample.LONGITUDE) * make_sample.METRES_EAST
        north = (data[f"{prefix}latitude"][rows] - make_sample.LATITUDE) * make_sample.METRES_NORTH
        return abs(east + 1j * north - [complex(glider.east, glider.north) for glider in gliders])

    # The first ensemble is not yet part of the dive.
    reckoned, straight = miss("reckoned_")[1:], miss("")[1:]
    print(f"dive {dive + 1}: up to {reckoned.max():.0f} m off; a line, {straight.max():.0f} m")
    assert reckoned.max() < FIX_ERROR < straight.max() / 3


def test_a_beam_with_one_rejected_ping_loses_half(data):
    """As a real Pathfinder's does. The seabed is not heard offshore."""
    gains = []
    for row, glider in enumerate([*DIVES[1], *DIVES[2]], len(DIVES[0])):
        for number, beam in enumerate(dive_model.beams_of(glider), 1):
            for cell in np.flatnonzero(data[f"percent_good_beam{number}"][row] == 90):
                true = beam.water_velocity(data["range"][cell])
                if abs(true) > 0.1:
                    gains.append(data[f"velocity_beam{number}"][row, cell] / true)
    assert len(gains) > 200 and abs(np.mean(gains) - 0.5) < 0.06
