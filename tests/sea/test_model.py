"""Holds the model against outside witnesses, and shows that its judge can object."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest

import heads
import instrument
import judging
import releases
import support
from simulation import case, simulate


@pytest.mark.parametrize(
    ("up", "expected"),
    [(False, (1139.138, -250.629, 243.891, 20.674)), (True, (886.764, 793.468, -63.183, 20.674))],
)
def test_the_firmware_turns_beams_as_other_programs_do(up, expected):
    """The figures were worked out apart from the model, by the formulas that other programs use."""
    s = case(0).scenario
    s.head = heads.WORKHORSE_600
    matrix = heads.attitude(s.head, up, 45, 30, 4.924415, -10)
    found = instrument.transform(s, np.array([[250.0, -130, -310, 410]]), matrix)
    assert found[0] == pytest.approx(expected, abs=0.01)


def test_an_earlier_release_finds_the_truth_in_clean_cells(monkeypatch):
    """It was written before the model, and agrees with other programs on real recordings."""
    program = releases.program("1.1.0") or pytest.skip("1.1.0 cannot be built")
    monkeypatch.setattr(support, "PROGRAM", program)
    seen = set()
    for seed in range(100, 120):
        chosen = case(seed)
        s, truth = chosen.scenario, simulate(chosen, Path())
        if judging.convert(Path(), s, truth, []).kept is None:
            continue
        speed, depth = judging.errors(s, truth, *judging.read("sea.nc"))
        assert np.nanmedian(speed[truth.clean]) < 0.06, s
        assert np.nanmedian(depth[truth.clean]) < 0.5, s
        seen |= {s.frame, s.up, s.fixes}
    assert seen >= {"beam", "instrument", "ship", "earth", True, False, "track", "vmdas", "nmea"}


@pytest.mark.parametrize(
    ("variable", "change", "outcome"),
    [
        ("current_north", 0, "right"),
        ("current_north", 0.3, "WRONG"),
        ("cell_depth", 5, "WRONG"),
        ("time", 1e6, "WRONG"),
        ("current_qc", 2, "LOST"),
    ],
)
def test_the_judge_objects_to_a_spoiled_result(variable, change, outcome):
    chosen = case(2)
    truth = judging.judge(chosen, Path())[1]
    with netCDF4.Dataset("sea.nc", "a") as file:
        file[variable][:150] += change
    result = judging.Result()
    judging.compare(result, chosen.scenario, truth, "sea.nc")
    assert judging.outcome(chosen, result, result) == outcome


def test_a_remedy_that_leaves_no_cell_has_settled_nothing():
    chosen = case(0, ["stale-bias"])
    alarmed = judging.Result(checks=[{"name": "heading_bias", "verdict": "fail"}])
    assert judging.outcome(chosen, alarmed, judging.Result(passed=900, kept=0.9)) == "settled"
    assert judging.outcome(chosen, alarmed, judging.Result(passed=100, kept=0.1)) == "flagged"
    assert judging.outcome(chosen, alarmed, judging.Result()) == "empty"


@pytest.mark.parametrize(
    ("warning", "remedy"),
    [
        ("'track_offset: 45 s' or 'salinity: 3' would", {"track_offset": "45 s"}),
        ("the ship's 'a: {b: 1}' with 'c: up'", {"a": {"b": 1}, "c": "up"}),
        ("give 'instrument_depth: N'", {"instrument_depth": 7}),
        ("give 'pressure_offset: N'", {}),
        ("no key can settle it", {}),
    ],
)
def test_a_warning_s_offer_is_read(warning, remedy):
    assert judging.offer(warning, {"instrument_depth": 7}) == remedy
