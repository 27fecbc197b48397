"""Cells whose echo is not the water's, and a heading that scatters."""

import netCDF4
import numpy as np
import pytest

from scenes import derive, failed, ping, warning_of

COUNT, CELLS = 96, 12
EVEN = np.ones(CELLS)
QUIET = 150 - 3 * np.arange(CELLS)
MOORING = "platform: mooring, magnetic_declination: 0"
VESSEL = "platform: vessel, magnetic_declination: 0"


def recording(forward, echo=lambda i: QUIET, heading=lambda i: 0, sideways=lambda i: 0, **given):
    """Each function is of the ensemble's number. The water's velocities are in m/s."""
    draw, frames = np.random.default_rng(1), []
    for i in range(COUNT):
        velocity = draw.normal(0, 10, (CELLS, 4))
        velocity[:, 0] += 1000 * sideways(i)
        velocity[:, 1] += 1000 * forward(i)
        frames.append(
            ping(i, cells=CELLS, velocity=velocity, echo=echo(i), heading=heading(i), **given)
        )
    return b"".join(frames)


def under_way(shares):
    """At 4 m/s over still water, of which each cell hears its share."""
    return recording(lambda i: -4 * shares(i), bottom=(0, -4000, 0, 0), ranges=(60,) * 4)


def kept_out(source, deployment, qc=""):
    """The cells of each ensemble that do not pass."""
    assert not failed(derive(source, deployment, qc=qc))
    with netCDF4.Dataset("out.nc") as file:
        return [list(np.flatnonzero(row != 1)) for row in file["current_qc"][:]]


def first(*shares):
    return np.r_[shares, EVEN[len(shares) :]]


@pytest.mark.parametrize("shares", [(0.3,), (0.95,), (0.02, 0.4), (0.1, 0.96), (0, 0, 0.5)])
def test_the_cells_in_which_a_ships_head_rings_do_not_pass(shares):
    found = kept_out(under_way(lambda i: first(*shares)), VESSEL)
    assert found == [list(range(len(shares)))] * COUNT


def test_nor_do_a_moorings_unless_the_test_is_off():
    source = recording(lambda i: 0.5 * first(0.3))
    assert kept_out(source, MOORING) == [[0]] * COUNT
    assert kept_out(source, MOORING, "echo_intensity: false") == [[]] * COUNT


def test_shear_is_not_taken_for_ringing():
    by_the_wall = 0.25 * np.log((2 + np.arange(CELLS)) / 0.01)
    assert kept_out(recording(lambda i: by_the_wall), MOORING) == [[]] * COUNT
    assert kept_out(under_way(lambda i: 1 + 0.03 * np.arange(CELLS)), VESSEL) == [[]] * COUNT


def test_bubbles_under_one_ping_take_only_its_first_cells():
    source = under_way(lambda i: first(0.3, 0.5, 0.8, 0.9) if i == 40 else EVEN)
    found = kept_out(source, VESSEL, "spike: false")
    assert found == [[0, 1, 2, 3] if i == 40 else [] for i in range(COUNT)]


@pytest.mark.parametrize(
    ("counts", "moving", "expected"),
    [(20, [5, 6, 7], [5, 6, 7]), (20, [], []), (0, [5, 6, 7], []), (20, range(5, CELLS), [])],
    ids=["school", "drifting layer", "jet", "layer at a front"],
)
def test_a_patch_is_kept_out_if_it_is_loud_and_moves_by_itself(counts, moving, expected):
    cells = np.arange(CELLS)
    source = recording(
        lambda i: 0.4 + 0.3 * np.isin(cells, moving),
        lambda i: QUIET + counts * np.isin(cells, [5, 6, 7]),
    )
    assert kept_out(source, MOORING) == [expected] * COUNT


def test_a_heading_that_scatters_fails_unless_the_head_turns_with_it():
    headings = np.random.default_rng(2).normal(0, 15, COUNT)
    report = derive(recording(lambda i: 0.6, heading=lambda i: headings[i]), MOORING)
    assert failed(report) == {"attitude"}
    assert "the heading scatters" in warning_of(report, "attitude")

    turned = np.radians(headings)
    spinning = recording(
        lambda i: 0.6 * np.cos(turned[i]),
        heading=lambda i: headings[i],
        sideways=lambda i: -0.6 * np.sin(turned[i]),
    )
    assert kept_out(spinning, MOORING) == [[]] * COUNT
