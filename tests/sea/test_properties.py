"""The quick run: sound scenarios, each fault alone, some pairs and some long recordings."""

from itertools import count, islice
from pathlib import Path

import pytest

import page
from faults import FAULTS
from judging import judge
from simulation import case
from support import ROOT

# Many a drawn fault is too small to matter, or falls on a sensor that is not used. With these
# seeds, as with 0 for most others, it spoiled the result of release 1.1.0.
# fmt: off
TELLING_SEEDS = {
    "pressure-fades": 1, "pressure-stuck": 2, "pressure-steps": 1, "pressure-spikes": 3,
    "draught-missing": 1, "draught-given": 2, "stale-bias": 6, "declination-missing": 1,
    "compass-offset": 10, "deviation": 11, "soft-iron": 9, "heading-slips": 1, "heading-late": 8,
    "heading-noisy": 2, "turning-averages": 1, "wrong-way-up": 1, "tilts-frozen": 5,
    "tilt-offset": 3, "tilts-clipped": 3, "leaning": 1, "bottom-spikes": 1, "fixes-rounded": 1,
    "fixes-noisy": 3, "fixes-on-ensembles": 1, "stamps-jitter": 1, "fixes-jump": 4,
    "fixes-frozen": 1, "fixes-reckoned": 8, "called-a-mooring": 2, "beam-noisy": 2, "beam-zero": 1,
    "beam-biased": 3, "opposites-swapped": 5, "interference": 7, "fish": 2, "clear-water": 1,
    "bubbles": 1, "wrapped": 2, "rings-in-air": 1,
    "tilts-twice": 18, "fixes-sparse": 12, "all-angles-wrong": 1, "first-clock-wild": 2,
    "year-from-1900": 2, "clock-in-zone": 2, "clock-steps": 5, "clock-drifts": 1,
}
# fmt: on
MOST_CASES = 3
# These still break a rule with that seed, although the recording could reveal the fault.
SHORTFALLS = {
    "fish": "Fish in single beams spoil a little over 2 % of the cells that pass.",
    "soft-iron": "A deviation of one cycle settles the legs, and leaves the turns wrong.",
}
PAIRS = (
    ("misaligned", "fixes-rounded"),
    ("stale-bias", "pressure-dead"),
    ("deviation", "lock-gaps"),
    ("fixes-late", "misaligned"),
    ("beam-dead", "lock-shallows"),
    ("pressure-drifts", "on-deck"),
    ("heading-frozen", "fixes-noisy"),
    ("year-from-1900", "last-clock-wild"),
)


def assert_holds(chosen):
    verdict, _ = judge(chosen, Path())
    assert not verdict.violation, str(verdict)
    return verdict


def assert_first_holds(names, start=0, hidden=False, long=False):
    """The first case in which the faults can be seen; or cannot. One without a cell to judge is
    followed by another, but some faults rightly never leave one."""
    cases = (case(seed, names, long) for seed in count(start))
    for chosen in islice((each for each in cases if each.hidden == hidden), MOST_CASES):
        verdict = assert_holds(chosen)
        if verdict.outcome != "empty":
            break
    return verdict


@pytest.mark.parametrize("seed", range(24))
def test_a_sound_recording_passes_and_is_right(seed):
    assert assert_holds(case(seed)).outcome == "right"


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name,
            marks=pytest.mark.xfail(
                name in SHORTFALLS, reason=SHORTFALLS.get(name, ""), raises=AssertionError
            ),
        )
        for name in FAULTS
    ],
)
def test_a_fault_lets_nothing_wrong_pass(name):
    fault = FAULTS[name]
    verdict = assert_first_holds([name], TELLING_SEEDS.get(name, 0), fault.never_seen)
    if verdict.outcome == "limit":
        pytest.xfail(fault.limit.reason)


@pytest.mark.parametrize("names", PAIRS, ids="+".join)
def test_nor_do_two(names):
    assert_first_holds(names)


@pytest.mark.parametrize("name", ["heading-slips", "pressure-dies"])
def test_nor_does_a_short_spell_in_a_long_recording(name):
    assert_first_holds([name], long=True)
    assert Path("sea.pd0").stat().st_size > 4e6


def test_the_manual_has_the_table():
    written = (ROOT / "docs" / "faults.md").read_text(encoding="utf-8")
    assert written == page.markdown(), "run tests/sea/trials.py --page > docs/faults.md"
